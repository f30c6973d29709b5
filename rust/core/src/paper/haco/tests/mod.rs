mod construction;
mod operators;
mod runs;

use crate::model::Charging;
use crate::paper::fixtures::*;
use crate::paper::network::Network;

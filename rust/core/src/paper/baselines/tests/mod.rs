mod parts;
mod runs;

use crate::model::Place;
use crate::paper::fixtures::*;
use crate::paper::network::Network;

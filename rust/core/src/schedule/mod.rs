//! All vehicles: who gets which plug or pack when.

pub mod rescheduler;

//! Marks a setting that is being tuned.

macro_rules! knob {
    ($name:literal, $default:expr) => {{
        let value: f64 = $default;
        value
    }};
}

//! Why a customer is left out, or a route cannot be driven.

/// From the furthest from being served to the nearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    NoVehicle,
    Skill,
    UnderWay,
    Sequence,
    Load,
    MaxStops,
    NoRoad,
    MaxKm,
    MaxDriving,
    Range,
    Window,
    Shift,
    Duration,
    Break,
    Fleet,
    Station,
    NoRoom,
    SkipPenalty,
    Stopped,
}

impl Cause {
    /// Programs rely on these, so none is ever renamed.
    pub fn code(self) -> &'static str {
        match self {
            Self::NoVehicle => "no-vehicle",
            Self::Skill => "skill",
            Self::UnderWay => "under-way",
            Self::Sequence => "sequence",
            Self::Load => "load",
            Self::MaxStops => "max-stops",
            Self::NoRoad => "no-road",
            Self::MaxKm => "max-km",
            Self::MaxDriving => "max-driving",
            Self::Range => "range",
            Self::Window => "window",
            Self::Shift => "shift",
            Self::Duration => "duration",
            Self::Break => "break",
            Self::Fleet => "fleet",
            Self::Station => "station",
            Self::NoRoom => "no-room",
            Self::SkipPenalty => "skip-penalty",
            Self::Stopped => "stopped",
        }
    }

    pub fn because(self, text: impl Into<String>) -> Reason {
        Reason { cause: self, text: text.into() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Reason {
    pub cause: Cause,
    pub text: String,
}

/// To two decimals at most.
pub fn figure(value: f64) -> String {
    format!("{value:.2}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

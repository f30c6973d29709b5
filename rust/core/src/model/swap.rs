//! What a swap station asks for a swap, and the packs that it has.

use super::{Steps, VehicleType, Window};

/// The paper's BSI.
#[derive(Clone, Debug, PartialEq)]
pub struct Swap {
    pub swap_min: f64,
    pub price_per_swap: f64,
    /// By minute. What a swap adds to the battery is paid at the price at its start.
    pub price_per_kwh: Steps,
    /// A vehicle takes from the first that fits it, and the last fits all. Empty: packs are unlimited.
    pub stocks: Vec<Stock>,
    pub recharge: Recharge,
}

/// The packs of one kind at a station.
#[derive(Clone, Debug, PartialEq)]
pub struct Stock {
    /// As a vehicle type's `pack`. `None`: for any vehicle.
    pub kind: Option<usize>,
    pub packs: usize,
    /// Each span holds one of them.
    pub busy: Vec<Window>,
}

/// How long after its swap a pack that was handed in is charged again.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Recharge {
    pub fixed_min: f64,
    pub min_per_kwh: f64,
}

impl Recharge {
    /// For a pack that lacks so much.
    #[inline]
    pub fn minutes(self, kwh: f64) -> f64 {
        self.fixed_min + self.min_per_kwh * kwh
    }
}

impl Swap {
    /// The stock that a vehicle takes from, with its index. `None` where packs are unlimited.
    pub fn stock_for(&self, vehicle: &VehicleType) -> Option<(usize, &Stock)> {
        let fits = |stock: &Stock| stock.kind.is_none() || stock.kind == vehicle.pack;
        self.stocks.iter().enumerate().find(|(_, stock)| fits(stock))
    }

    /// Whether the level of the pack handed in changes the price, or when the pack is back.
    pub fn minds_level(&self) -> bool {
        self.price_per_kwh.0.iter().any(|step| step.1 != 0.0)
            || (self.recharge.min_per_kwh > 0.0 && !self.stocks.is_empty())
    }

    pub fn has_busy_packs(&self) -> bool {
        self.stocks.iter().any(|stock| !stock.busy.is_empty())
    }
}

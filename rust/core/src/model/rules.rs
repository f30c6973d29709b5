//! Which of the rules beyond the paper's an instance uses.
//!
//! A method that does not honour one of them refuses it by the name found here.

use super::{Amount, Customer, Instance, Place, Site, Station, Swap, Travel, VehicleType};

/// A rule counts as used where leaving it out could change which plans are legal, or where a
/// price is negative.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UsedRule {
    /// The field that brings it in.
    pub field: &'static str,
    /// For a message: the rule, and the first item that uses it.
    pub words: String,
}

impl Instance {
    /// Each rule once.
    pub fn used_rules(&self) -> Vec<UsedRule> {
        let at = |kind: &str, place: Place| format!("{kind} {:?}", self.ids[place]);
        let customer = |uses: &dyn Fn(&Customer) -> bool| {
            let place = self.customer_places().find(|&place| uses(self.customer(place)));
            place.map(|place| at("customer", place))
        };
        let vehicle = |uses: &dyn Fn(&VehicleType) -> bool| {
            let vehicle = self.vehicle_types.iter().find(|vehicle| uses(vehicle));
            vehicle.map(|vehicle| format!("vehicle type {:?}", vehicle.id))
        };
        let is_lacking = |skills: &[usize]| self.vehicle_types.iter().any(|v| !v.has(skills));
        let station = |uses: &dyn Fn(&Station) -> bool| {
            let place = self.station_places().find(|&place| uses(self.station(place)));
            place.map(|place| at("station", place))
        };
        let site = |uses: &dyn Fn(&Site) -> bool| station(&|s| s.site.as_deref().is_some_and(uses));
        let yard = self.depots.iter().position(|depot| !depot.chargers.is_empty());
        let size = self.place_count();
        let has_slopes = matches!(&self.travel, Travel::Matrix { cells, km, energy_km: Some(own), .. }
            if cells.among(0..size, size).any(|cell| own[cell] != km[cell]));
        let has_traffic = self.vehicle_types.iter().any(|v| !self.traffic_of(v).periods.is_empty());
        let may_be_late = |c: &Customer| c.late_min > 0.0 && c.windows[0].latest.is_finite();
        let is_some = |amount: &Amount| amount.iter().any(|&figure| figure > 0.0);
        let shifts = self.vehicle_types.iter().map(|vehicle| vehicle.shift.earliest);
        let first_departure = shifts.fold(f64::INFINITY, f64::min);

        let users = [
            ("deliver_to", customer(&|c| c.deliver_to.is_some())),
            ("pickup", customer(&|c| is_some(&c.pickup))),
            ("windows", customer(&|c| c.windows.len() > 1).or(station(&|s| s.windows.len() > 1))),
            ("release_min", customer(&|c| c.release_min > first_departure)),
            (
                "skills",
                customer(&|c| is_lacking(&c.skills)).or(station(&|s| is_lacking(&s.skills))),
            ),
            ("traffic", has_traffic.then(|| "travel".to_owned())),
            ("profile", vehicle(&|v| v.profile.is_some())),
            ("speed_factor", vehicle(&|v| v.speed_factor != 1.0)),
            ("late_cost_per_min", customer(&|c| may_be_late(c) && c.late_cost_per_min > 0.0)),
            ("late_min", customer(&|c| may_be_late(c) && c.late_cost_per_min == 0.0)),
            ("priority", customer(&|c| c.priority > 0 && c.skip_penalty.is_none())),
            ("max_driving_min", vehicle(&|v| v.max_driving_min.is_finite())),
            ("end_depot", vehicle(&|v| v.end_depot.is_some_and(|end| end != v.depot))),
            ("returns", vehicle(&|v| v.end_depot.is_none())),
            ("end_kwh", vehicle(&|v| v.end_kwh > v.reserve_kwh)),
            ("reload_depots", vehicle(&|v| !v.reload_depots.is_empty())),
            ("breaks", vehicle(&|v| !v.breaks.is_empty())),
            ("max_km", vehicle(&|v| v.max_km.is_finite())),
            ("max_stops", vehicle(&|v| v.max_stops < self.customers.len())),
            ("energy_km", has_slopes.then(|| "travel".to_owned())),
            ("load_kwh_per_km", vehicle(&|v| is_some(&v.load_kwh_per_km))),
            ("setup_min", station(&|s| s.setup_min > 0.0)),
            ("site_kw", station(&|s| s.room_kw().is_some())),
            ("peak_cost_per_kw", site(&|site| site.peak_cost_per_kw > 0.0)),
            ("efficiency", station(&|s| s.efficiency < 1.0)),
            ("max_ac_kw", vehicle(&|v| self.stations.iter().any(|s| v.most_kw_at(s).is_finite()))),
            ("leave_kwh", vehicle(&|v| v.leave_kwh > v.initial_kwh && v.start_at.is_none())),
            ("shifts", vehicle(&|v| v.shifts.len() > 1)),
            ("charger", yard.map(|depot| at("depot", depot))),
            ("start_at", vehicle(&|v| v.start_at.is_some())),
            ("initial_load", vehicle(&|v| is_some(&v.initial_load))),
            ("back_min", yard.and(vehicle(&|v| v.back_min > 0.0))),
            ("driven_km", vehicle(&|v| v.driven_km > 0.0)),
            ("stops_done", vehicle(&|v| v.stops_done > 0)),
            ("on_board", customer(&|c| c.on_board.is_some())),
            ("busy", station(&|s| !s.busy.is_empty())),
            ("busy_packs", station(&|s| s.swap().is_some_and(Swap::has_busy_packs))),
        ];
        let found = users.into_iter().filter_map(|(field, user)| {
            user.map(|user| UsedRule { field, words: format!("`{field}` ({user})") })
        });
        let dimensions = (self.dimensions.len() > 1).then(|| UsedRule {
            field: "dimensions",
            words: format!("amounts in several dimensions ({})", self.dimensions.join(", ")),
        });
        let paid = station(&Station::has_negative_price).map(|user| UsedRule {
            field: "price_per_kwh",
            words: format!("a negative `price_per_kwh` ({user})"),
        });
        let parking = customer(&|c| c.setup_min > 0.0)
            .map(|user| UsedRule { field: "parking", words: format!("`setup_min` ({user})") });
        let wages = vehicle(&|v| !v.wages.is_constant()).map(|user| UsedRule {
            field: "cost_per_hour",
            words: format!("steps in `cost_per_hour` ({user})"),
        });
        dimensions
            .into_iter()
            .chain(found)
            .chain([paid, parking, wages].into_iter().flatten())
            .collect()
    }
}

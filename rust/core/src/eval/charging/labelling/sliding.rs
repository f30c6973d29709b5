//! Moves a whole planned route earlier or later in the day, to where its energy costs least.
//!
//! A label cannot know how long its later charges will take, so it cannot tell how late it may
//! start the present one. Once all amounts are decided, that is plain.

use crate::eval::charging::open_stop::OpenStop;
use crate::eval::{DurationSegment, Network, PRICE_MARGIN, PlannedRoute};
use crate::model::Window;

/// `open` has what was known of each of the route's stops when it was made. The route is on time,
/// and charges at no depot.
pub(super) fn slide(network: &Network, route: &mut PlannedRoute, open: &[OpenStop]) {
    let vehicle = &network.vehicles[route.vehicle_type];
    let times = route.starts(network);
    let (departure, left) = (route.departure(network), times[0]);
    let (mut least, mut most) = (departure.earliest - left, departure.latest - left);
    let mut starts = Vec::new();
    for (visit, rank) in route.visits(network).zip(1..) {
        let (mut allowed, start) = (visit.timing, times[rank]);
        if let Some(at) = visit.stop {
            let free = open[at].starts(allowed.duration);
            allowed = route.in_slot(rank, DurationSegment::stop(free, allowed.duration));
            starts.push(start);
        }
        least = least.max(allowed.earliest - start);
        most = most.min(allowed.latest - start);
    }
    let charges = || route.stops.iter().zip(&starts);
    let price = |shift: f64| -> f64 {
        let prices = charges().map(|(stop, start)| {
            vehicle.profile(stop.station).price(start + shift, stop.levels(), stop.max_kw)
        });
        prices.sum()
    };
    let mut shifts = vec![least, most];
    for (stop, start) in charges() {
        let profile = vehicle.profile(stop.station);
        // How long before a change of price it starts, to lie just after it and just before it.
        let leads = match profile.curve {
            Some(_) => [profile.fixed_min, stop.minutes],
            None => [-PRICE_MARGIN, PRICE_MARGIN],
        };
        for (edge, _) in profile.tariff.iter().flat_map(|tariff| &*tariff.0) {
            shifts.extend(leads.map(|lead| edge - start - lead));
        }
    }
    shifts.retain(|shift| shift.is_finite() && (least..=most).contains(shift));
    let savings = shifts.into_iter().map(|shift| (price(0.0) - price(shift), shift));
    let best = savings.max_by(|a, b| a.0.total_cmp(&b.0));
    let Some((saving, shift)) = best.filter(|best| best.0 > 1e-7) else { return };
    let duration = route.timing(network).duration;
    for (stop, start) in route.stops.iter_mut().zip(starts) {
        stop.window = Window { earliest: start + shift, latest: start + shift };
    }
    route.cost.total -=
        saving + (vehicle.pay(duration) - vehicle.pay(route.timing(network).duration));
}

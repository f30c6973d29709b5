//! What the vehicles outside an excerpt take of its stations.

use std::sync::Arc;

use crate::check::{Draw, RouteReport, Turn};
use crate::model::{
    Instance, Place, Service, Site, Station, Steps, TOLERANCE, VehicleType, Window,
};

/// The checker forgives turns that overlap by less than this, and draws by twice as much.
const AT_ONCE_MIN: f64 = 0.9 * TOLERANCE;

/// One route's part in what the vehicles share.
pub struct Usage {
    pub turns: Vec<Turn>,
    /// The packs that it takes, each by its stock, until the one handed in is charged.
    packs: Vec<(usize, Turn)>,
    /// At the meters of sites.
    draws: Vec<Draw>,
}

impl Usage {
    pub fn new(
        instance: &Instance,
        vehicle: &VehicleType,
        driven: &RouteReport,
        original: impl Fn(Place) -> Place,
    ) -> Self {
        let (mut turns, mut packs) = (Vec::new(), Vec::new());
        for (stop, own) in driven.stops.iter().filter_map(|stop| Some((stop, stop.turn?))) {
            let turn = Turn { station: original(own.station), ..own };
            turns.push(turn);
            if let Some(swap) = instance.station(own.station).swap() {
                let end_min =
                    turn.end_min + swap.recharge.minutes(stop.departure_kwh - stop.arrival_kwh);
                packs.extend(swap.stock_for(vehicle).map(|own| (own.0, Turn { end_min, ..turn })));
            }
        }
        let metered = |draw: &Draw| {
            let station = instance.station(draw.station);
            let kw = draw.kw / station.efficiency;
            station.site.as_ref().map(|site| Draw {
                station: original(site.chargers[0]),
                kw,
                ..*draw
            })
        };
        Self { turns, packs, draws: driven.draws.iter().filter_map(metered).collect() }
    }
}

/// The stations at these places as so many `vehicles` find them beside the `others`. `number` gives
/// a place's in the excerpt.
pub fn stations_beside<'u>(
    instance: &Instance,
    places: &[Place],
    number: impl Fn(Place) -> Place,
    others: impl Iterator<Item = &'u Usage>,
    vehicles: usize,
) -> Vec<Station> {
    let mut stations = Vec::from_iter(places.iter().map(|&place| instance.station(place).clone()));
    let mut drawn = vec![Vec::new(); places.len()];
    let span = |turn: &Turn| Window { earliest: turn.start_min, latest: turn.end_min };
    let rank = |station: Place| places.binary_search(&station).ok();
    for Usage { turns, packs, draws } in others {
        for turn in turns {
            if let Some(at) = rank(turn.station).filter(|&at| stations[at].capacity.is_some()) {
                stations[at].busy.push(span(turn));
            }
        }
        for (stock, turn) in packs {
            if let Some(Service::Swap(swap)) =
                rank(turn.station).map(|at| &mut stations[at].service)
            {
                swap.stocks[*stock].busy.push(span(turn));
            }
        }
        for draw in draws {
            let changes = [(draw.start_min, draw.kw), (draw.end_min, -draw.kw)];
            rank(draw.station).into_iter().for_each(|at| drawn[at].extend(changes));
        }
    }
    for at in 0..stations.len() {
        let station = &mut stations[at];
        if let Some(capacity) = station.capacity {
            // A plug more than there are vehicles is of no use to them.
            let kept = capacity.min(vehicles);
            (station.capacity, station.busy) = (Some(kept), layers(&station.busy, capacity, kept));
        }
        if let Service::Swap(swap) = &mut station.service {
            swap.stocks
                .iter_mut()
                .for_each(|own| own.busy = layers(&own.busy, own.packs, own.packs));
        }
        let Some(site) = instance.station(places[at]).site.as_ref() else { continue };
        if site.chargers[0] == places[at] {
            let chargers = site.chargers.iter().map(|&own| number(own)).collect();
            let site_of_rest = Arc::new(with_load(site, chargers, std::mem::take(&mut drawn[at])));
            let sharers = site.chargers.iter().filter_map(|&own| rank(own));
            sharers.for_each(|own| stations[own].site = Some(site_of_rest.clone()));
        }
    }
    stations
}

/// As other load, the draws leave the same room, and the peak that they make is paid anyway.
fn with_load(site: &Site, chargers: Vec<Place>, changes: Vec<(f64, f64)>) -> Site {
    let own = site
        .load_kw
        .0
        .iter()
        .scan(0.0, |before, &(from, kw)| Some((from, kw - std::mem::replace(before, kw))));
    let mut load = totals(own.chain(changes).collect(), 2.0 * AT_ONCE_MIN);
    // Rounding in the sums would leave steps that are none.
    load.iter_mut().for_each(|step| step.1 = (1e11 * step.1).round() / 1e11);
    load.dedup_by_key(|step| step.1);
    load[0].0 = 0.0;
    let peak = [site.peak_cost_per_kw, site.paid_kw];
    Site::new(chargers, site.limit_kw.clone(), Steps(load.into()), peak)
}

/// The spans in which each of the last `kept` of so many plugs is held, if the first are always taken
/// first. A plug that is handed from one vehicle to the next then leaves no gap to another.
fn layers(spans: &[Window], plugs: usize, kept: usize) -> Vec<Window> {
    let changes = spans.iter().flat_map(|span| [(span.earliest, 1.0), (span.latest, -1.0)]);
    let (mut all, mut open) = (Vec::new(), Vec::new());
    for (minute, held) in
        totals(changes.filter(|change| change.0.is_finite()).collect(), AT_ONCE_MIN)
    {
        let held = (held as usize).saturating_sub(plugs - kept).min(kept);
        while open.len() < held {
            open.push(all.len());
            all.push(Window { earliest: minute, latest: f64::INFINITY });
        }
        open.drain(held..).for_each(|at| all[at].latest = minute);
    }
    all
}

/// The running sum of some changes by minute. Those within `at_once` of another count as made with it.
fn totals(mut changes: Vec<(f64, f64)>, at_once: f64) -> Vec<(f64, f64)> {
    changes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut steps, mut sum) = (Vec::<(f64, f64)>::new(), 0.0);
    for (minute, change) in changes {
        sum += change;
        match steps.last_mut().filter(|last| minute - last.0 <= at_once) {
            Some(last) => last.1 = sum,
            None => steps.push((minute, sum)),
        }
    }
    steps
}

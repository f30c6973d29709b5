//! The step of the labelling that charges in the yard, before the vehicle leaves.
//!
//! That time is neither paid nor part of the shift, so any gap at the plugs and any step of the
//! tariff will do. Each is ranked by what it would ask for all the energy that the route needs, and
//! the best few become labels.

use super::frontier::{Labelling, Offer};
use crate::eval::charging::open_stop::OpenStop;
use crate::eval::{Effort, StationProfile};
use crate::grid::Gap;
use crate::model::{Charging, ROUNDING};

/// How many of the cheapest are kept: with all plugs free, beside the others, and when thorough.
const KEPT: [usize; 3] = [1, 3, 12];

impl<const TIMED: bool> Labelling<'_, TIMED> {
    pub(super) fn charge_in_yard(&mut self, stop: OpenStop, slot: usize) {
        let (vehicle, profile) = (self.vehicle, self.vehicle.profile(stop.station));
        let board = self.request.calendar.filter(|_| profile.limited).map(|all| &all[stop.station]);
        if board.is_none() && profile.tariff.is_none() {
            return self.open(stop, profile, slot);
        }
        let mut gaps = std::mem::take(&mut self.space.gaps);
        gaps.clear();
        match board {
            Some(board) => {
                board.all_gaps(profile.peak_kw.min(self.request.restraint.max_kw), &mut gaps)
            }
            None => gaps.push(stop.gap),
        }
        gaps.iter_mut()
            .for_each(|gap| gap.opens = gap.opens.max(self.request.restraint.not_before));
        let stage = &self.lookahead.stages[0];
        let wanted = match self.network.instance.charging {
            Charging::Partial => {
                stage.needed_kwh(vehicle, stage.direct).min(vehicle.battery_kwh).max(stop.level)
            }
            Charging::Full => vehicle.battery_kwh,
        };
        let most = KEPT[if self.request.effort == Effort::Thorough {
            2
        } else {
            usize::from(board.is_some())
        }];
        let (mut offers, mut kept) = (std::mem::take(&mut self.space.offers), Vec::new());
        // A route that stops again needs the time that a late departure would take from it.
        let early = stop.approach.earliest.min(stop.leave_by);
        for (deadline, count) in [(stop.leave_by, most), (early, most.div_ceil(3))] {
            offers.clear();
            for &gap in gaps.iter().filter(|gap| {
                gap.opens <= profile.window.latest
                    && gap.closes > profile.window.earliest.max(gap.opens)
            }) {
                add_offers(
                    OpenStop { gap, leave_by: deadline, ..stop },
                    profile,
                    [wanted, vehicle.battery_kwh],
                    &mut offers,
                );
            }
            let soonest = offers.iter().min_by(|a, b| a.end_min.total_cmp(&b.end_min));
            kept.extend(soonest.filter(|_| deadline == stop.leave_by).map(|offer| offer.stop));
            let rank = |offer: &Offer| (offer.lacking_kwh, offer.price);
            for _ in 0..count {
                let cheapest = (0..offers.len())
                    .reduce(|a, b| if rank(&offers[b]) < rank(&offers[a]) { b } else { a });
                kept.extend(cheapest.map(|at| offers.remove(at).stop));
            }
        }
        (self.space.gaps, self.space.offers) = (gaps, offers);
        let way = |stop: &OpenStop| (stop.gap, stop.wanted_start, stop.leave_by);
        for (rank, stop) in kept.iter().enumerate() {
            if kept[..rank].iter().all(|other| way(other) != way(stop)) {
                self.open(*stop, profile, slot);
            }
        }
    }
}

/// For each price in the stop's gap: a charge that starts with that price and may run on, and one
/// that ends with it and may start before. Where a price is negative, each is ranked by its best amount.
fn add_offers(
    stop: OpenStop,
    profile: &StationProfile,
    [wanted, full]: [f64; 2],
    offers: &mut Vec<Offer>,
) {
    let Gap { closes, max_kw, .. } = stop.gap;
    let (opens, closes) = (stop.opens(profile), closes.min(stop.leave_by));
    let level = profile.level_after(stop.level, closes - opens, max_kw).clamp(stop.level, wanted);
    let minutes = profile.minutes([stop.level, wanted], max_kw);
    let is_paid = profile.price_per_kwh < 0.0;
    let longest = if is_paid { profile.minutes([stop.level, full], max_kw) } else { minutes };
    let (mut from, mut until) = (opens, profile.price_holds_until(opens));
    loop {
        let may_differ = from > opens && until < closes && from + longest > until;
        for leave_by in [stop.leave_by].into_iter().chain(may_differ.then_some(until)) {
            let stop = OpenStop { wanted_start: from, leave_by, ..stop };
            let mut price = stop.fill(profile, level).price;
            if is_paid {
                let level_by =
                    |start: f64, end: f64| profile.level_after(stop.level, end - start, max_kw);
                let most = level_by(opens, closes).min(full);
                let ends = profile.paid_steps(from).map(|end| level_by(from, end));
                let more = ends
                    .take_while(|&other| other < most)
                    .chain([most])
                    .filter(|&other| other > level);
                price = more.map(|other| stop.fill(profile, other).price).fold(price, f64::min);
            }
            let is_whole = opens + minutes <= stop.gap.closes + ROUNDING;
            offers.push(Offer {
                stop,
                lacking_kwh: if wanted - level > ROUNDING { wanted - level } else { 0.0 },
                price: (price * 1e6).round(),
                end_min: if is_whole { from + minutes } else { f64::INFINITY },
            });
        }
        from = until - profile.fixed_min;
        match &profile.tariff {
            Some(tariff) if until < closes && from <= profile.window.latest => {
                until = tariff.end_of_step(until)
            }
            _ => return,
        }
    }
}

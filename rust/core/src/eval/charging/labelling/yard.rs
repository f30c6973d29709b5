//! The step of the labelling that charges in the yard, before the vehicle leaves.
//!
//! That time is neither paid nor part of the shift, and the charge may pause. So all that a route has
//! to know is how much it can have, and by when. It pays for the cheapest hours until then as if it
//! were alone; the power is shared out once all routes are known.

use super::frontier::Labelling;
use crate::eval::charging::open_stop::OpenStop;
use crate::eval::{Effort, StationProfile};
use crate::grid::{Board, Gap, Need};
use crate::model::{Charging, ROUNDING, Window};

/// For how many steps of a tariff a thorough plan tries to put off its departure.
const DELAYS: usize = 8;

impl<const TIMED: bool> Labelling<'_, TIMED> {
    pub(super) fn charge_in_yard(&mut self, stop: OpenStop, slot: usize) {
        let (vehicle, profile) = (self.vehicle, self.vehicle.profile(stop.station));
        let station = self.network.instance.station(stop.station);
        let Some(opens) = station.next_start(vehicle.start.plugs_from) else { return };
        let stage = &self.lookahead.stages[0];
        let needed = stage.needed_kwh(vehicle, stage.direct).max(vehicle.leave_kwh);
        // With short cuts it may need more than that, and where it is paid, want more.
        let wanted = match self.network.instance.charging {
            Charging::Partial if !self.lookahead.short_cuts => needed.min(vehicle.battery_kwh),
            _ => vehicle.battery_kwh,
        };
        let levels = [stop.level, wanted.max(stop.level)];
        // A route that stops again needs the time that a late departure would take from it.
        let deadlines = [stop.approach.earliest.min(stop.leave_by), stop.leave_by];
        let mut gaps = std::mem::take(&mut self.space.gaps);
        gaps.clear();
        match self.request.board(self.network, profile, stop.station) {
            None => gaps.push(Gap { opens, ..stop.gap }),
            Some(board) if board.site.is_some() => {
                self.offers_of_site(board, stop, levels, deadlines, needed, &mut gaps)
            }
            Some(board) => self.gaps_at_plugs(board, stop, levels, deadlines, &mut gaps),
        }
        for &gap in &gaps {
            let stop = OpenStop { gap, hours: Window::ANY_TIME, wanted_start: opens, ..stop };
            match profile.tariff {
                Some(_) => self.wait_for_prices(stop, profile, levels, deadlines, slot),
                None => self.open(OpenStop { leave_by: 0.0, ..stop }, profile, slot),
            }
        }
        self.space.gaps = gaps;
    }

    /// It leaves when it first could, or stays for hours that are cheaper.
    fn wait_for_prices(
        &mut self,
        stop: OpenStop,
        profile: &StationProfile,
        levels: [f64; 2],
        [early, late]: [f64; 2],
        slot: usize,
    ) {
        self.open(OpenStop { leave_by: early, ..stop }, profile, slot);
        let minutes = profile.minutes(levels, stop.gap.max_kw);
        let priced = |latest: f64| {
            let span = Window { earliest: stop.wanted_start, latest };
            profile.cheapest_hours(span, levels[1] - levels[0], minutes, |_, _| ())
        };
        let first = early.max(stop.gap.opens + minutes);
        let mut dearest = if first < late { priced(first).0 } else { return };
        let steps = profile.tariff.iter().flat_map(|tariff| tariff.onward(first));
        let tried = if self.request.effort == Effort::Thorough { DELAYS } else { 0 };
        let ends = steps.map(|step| step.1).take_while(|&end| end < late).take(tried);
        for (price, leave_by) in ends.chain([late]).map(priced) {
            if price + 1e-7 < dearest {
                dearest = price;
                self.open(OpenStop { leave_by, ..stop }, profile, slot);
            }
        }
    }

    /// For each deadline, and for none, the gap that gives most by then, and is soonest.
    fn gaps_at_plugs(
        &self,
        board: &Board,
        stop: OpenStop,
        levels: [f64; 2],
        deadlines: [f64; 2],
        found: &mut Vec<Gap>,
    ) {
        let (profile, from) = (self.vehicle.profile(stop.station), self.vehicle.start.plugs_from);
        let (station, minutes) =
            (self.network.instance.station(stop.station), profile.minutes(levels, f64::INFINITY));
        let mut all = Vec::new();
        board.all_gaps(profile.tap, &mut all);
        all.retain_mut(|gap| {
            gap.opens = station.next_start(gap.opens.max(from)).unwrap_or(f64::INFINITY);
            gap.opens < gap.closes
        });
        for deadline in deadlines.into_iter().chain([f64::INFINITY]) {
            let lack =
                |gap: &Gap| (minutes - ROUNDING - gap.closes.min(deadline) + gap.opens).max(0.0);
            let best = all
                .iter()
                .min_by(|a, b| lack(a).total_cmp(&lack(b)).then(a.opens.total_cmp(&b.opens)));
            found.extend(best.filter(|gap| !found.contains(gap)));
        }
    }

    /// The same where power is scarce. Each offer is a gap at full power that ends when the real charge
    /// would: that is exact for all of it, and no less of it is ready later than the gap says.
    fn offers_of_site(
        &self,
        board: &Board,
        stop: OpenStop,
        levels: [f64; 2],
        deadlines: [f64; 2],
        needed: f64,
        found: &mut Vec<Gap>,
    ) {
        let (network, vehicle, Some(site)) = (self.network, self.vehicle, &board.site) else {
            return;
        };
        let session = |latest: f64| {
            let span = Window { earliest: vehicle.start.plugs_from, latest };
            network.session(stop.station, Need { vehicle: vehicle.index, levels, span })
        };
        let mut add = |level: f64, closes: f64| {
            let minutes =
                vehicle.profile(stop.station).minutes([levels[0], level], stop.gap.max_kw);
            found.push(Gap { opens: closes - minutes - 1e-10, closes, ..stop.gap });
        };
        let mut reached = levels[0];
        for (rank, deadline) in deadlines.into_iter().chain([f64::INFINITY]).enumerate() {
            if let Some((level, ready)) = site.offer(&session(deadline)).filter(|o| o.0 > reached) {
                reached = level;
                add(level, ready);
            }
            // Less than all is of use only with time for another stop, and all only if it needs none.
            let known = match rank {
                0 if vehicle.can_recharge => Some(reached),
                1 if needed <= levels[1] => Some(reached.max(needed - ROUNDING)),
                _ => None,
            };
            let may_move = self.request.calendar.is_some() && deadline.is_finite();
            let again = |station, need| network.session(station, need);
            if let Some(known) = known.filter(|_| may_move && reached < levels[1])
                && let Some(level) = site.offer_by_moving(session(deadline), known, again)
            {
                reached = level;
                add(level, deadline);
            }
            if reached >= levels[1] {
                break;
            }
        }
    }
}

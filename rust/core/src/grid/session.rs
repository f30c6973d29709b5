//! A charge that may pause and vary its power: what it asks, and what it gets.

use crate::model::{ChargeCurve, Place, Station, Steps, TOLERANCE, Window};

/// Less power than this is none: the end of such a charge would hang on rounding.
const LEAST_KW: f64 = 0.01;
/// Times so near each other count as one, and so little energy as none.
pub(super) const SAME_MIN: f64 = 1e-7;
pub(super) const CRUMB_KWH: f64 = 1e-10;

#[derive(Clone, Copy)]
pub struct Session<'a> {
    pub place: Place,
    pub station: &'a Station,
    pub curve: &'a ChargeCurve,
    /// The battery's level before and after.
    pub levels: [f64; 2],
    /// From when the vehicle is there until it has to leave.
    pub span: Window,
}

/// A stretch at one power, which like the energy is at the battery.
#[derive(Clone, Copy, Debug)]
pub struct Flow {
    pub from: f64,
    pub to: f64,
    pub kw: f64,
    pub kwh: f64,
    /// Whether that is all that the curve takes. On a curve of many steps, `kw` is then the highest.
    pub is_full: bool,
}

/// The plug is held from `start` until the last flow ends.
#[derive(Clone, Debug, Default)]
pub struct Schedule {
    pub start: f64,
    pub end: f64,
    pub flows: Vec<Flow>,
    /// What it falls short of its session by.
    pub lacking_kwh: f64,
}

impl Session<'_> {
    pub fn kwh(&self) -> f64 {
        self.levels[1] - self.levels[0]
    }

    /// At full power.
    pub fn minutes(&self) -> f64 {
        self.station.setup_min + self.curve.minutes(self.levels[0], self.levels[1])
    }

    pub(super) fn least_kw(&self) -> f64 {
        self.station.min_kw.max(LEAST_KW)
    }

    /// The first moment from `minute` on at which someone can plug it in.
    pub fn first_start(&self, minute: f64) -> Option<f64> {
        self.station.next_start(minute.max(self.span.earliest))
    }

    /// The last window that has opened by a minute.
    pub(super) fn window_by(&self, minute: f64) -> Window {
        let windows = &self.station.windows;
        windows[windows.partition_point(|w| w.earliest <= minute + TOLERANCE).max(1) - 1]
    }

    pub fn price(&self, schedule: &Schedule) -> f64 {
        let tariff = self.station.price_per_kwh();
        let price = |flow: &Flow| match tariff.step_at(flow.from) {
            (rate, until) if flow.to <= until => rate * flow.kwh,
            _ => flow.kwh * tariff.integral(flow.from, flow.to) / (flow.to - flow.from),
        };
        schedule.flows.iter().map(price).sum::<f64>() / self.station.efficiency
    }

    /// The fewest steps of a `max_kw` under which it draws as scheduled; none if it needs no throttle.
    pub fn throttle(&self, schedule: &Schedule) -> Vec<(f64, f64)> {
        let unthrottled =
            ((1e12 * self.curve.highest_kw()).round() / 1e12).max(self.station.min_kw);
        let (mut steps, mut clock) = (Vec::new(), schedule.start + self.station.setup_min);
        for flow in schedule.flows.iter().filter(|flow| flow.to - flow.from > SAME_MIN) {
            if flow.from > clock + 2.0 * SAME_MIN {
                steps.push((clock, 0.0));
            }
            let before = steps.last().map_or(0.0, |step| step.1);
            match flow.is_full {
                true if before + 1e-12 >= flow.kw => {}
                true => steps.push((flow.from, unthrottled)),
                false if (before - flow.kw).abs() <= 1e-11 * flow.kw => {}
                false => steps.push((flow.from, flow.kw)),
            }
            clock = flow.to;
        }
        steps.iter_mut().take(1).for_each(|first| first.0 = 0.0);
        if steps == [(0.0, unthrottled)] { Vec::new() } else { steps }
    }

    /// What it draws within a slot under a throttle, with the site to itself.
    pub fn follow(&self, slot: Window, throttle: Option<&Steps>) -> Schedule {
        let cap =
            |clock: f64, _, _| throttle.map_or((f64::MAX, f64::INFINITY), |t| t.step_at(clock));
        self.draw(slot, TOLERANCE, cap)
    }

    /// Charges from the slot's start until it is done, or the slot ends. Given the time, the curve's
    /// power and the energy so far, `cap` says how much power it may take, and until when. It waits
    /// out no pause for less than `crumb_kwh`.
    #[inline(always)]
    pub(super) fn draw(
        &self,
        slot: Window,
        crumb_kwh: f64,
        mut cap: impl FnMut(f64, f64, f64) -> (f64, f64),
    ) -> Schedule {
        let ([mut level, goal], mut flows) = (self.levels, Vec::<Flow>::new());
        let (mut clock, mut is_at_knee) = (slot.earliest + self.station.setup_min, true);
        while level < goal - CRUMB_KWH && clock < slot.latest {
            let (curve_kw, bend) = self.curve.power_at(level);
            let (most_kw, until) = cap(clock, curve_kw, level - self.levels[0]);
            let (kw, mut to) = (most_kw.min(curve_kw), until.min(slot.latest));
            if kw > 0.0 {
                let (target, before) = (bend.min(goal), level);
                let done = clock + 60.0 * (target - level) / kw;
                level = if done <= to { target } else { level + (to - clock) * kw / 60.0 };
                to = to.min(done);
                let flow =
                    Flow { from: clock, to, kw, kwh: level - before, is_full: kw == curve_kw };
                let joins = |last: &&mut Flow| {
                    (last.to, last.is_full) == (clock, flow.is_full)
                        && (last.kw == kw || (flow.is_full && !is_at_knee))
                };
                match flows.last_mut().filter(joins) {
                    Some(last) => {
                        (last.to, last.kw, last.kwh) = (to, last.kw.max(kw), last.kwh + flow.kwh)
                    }
                    None => flows.push(flow),
                }
                is_at_knee = self.curve.is_knee(level);
            } else if level >= goal - crumb_kwh {
                level = goal;
            }
            clock = to;
        }
        let end = flows.last().map_or(slot.earliest + self.station.setup_min, |flow| flow.to);
        let lacking_kwh = if level < goal - CRUMB_KWH { goal - level } else { 0.0 };
        Schedule { start: slot.earliest, end, flows, lacking_kwh }
    }

    /// Plugs it in no sooner than it has to be, and for nothing not at all.
    pub(super) fn trimmed(&self, mut schedule: Schedule) -> Schedule {
        if let Some(first) = schedule.flows.first() {
            let last = first.from - self.station.setup_min;
            schedule.start = last.min(self.window_by(last).latest).max(schedule.start);
        } else {
            schedule.end = schedule.start;
        }
        schedule
    }
}

impl Schedule {
    pub fn kwh(&self) -> f64 {
        self.flows.iter().fold(0.0, |kwh, flow| kwh + flow.kwh)
    }

    /// Lower is better: whole, and ready soon.
    pub(super) fn rank(&self) -> (f64, f64) {
        (self.lacking_kwh, self.end)
    }
}

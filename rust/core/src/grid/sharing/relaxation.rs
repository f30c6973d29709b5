//! The cheapest power for jobs that hold their plugs over given slots, as a flow from the jobs to
//! periods to the connection. It is exact for one power each; curves count by their mean, and
//! `min_kw` not at all.

use std::collections::HashMap;

use super::flow::{Graph, SINK, SOURCE};
use super::{Job, Yard};
use crate::grid::session::{Flow, SAME_MIN};
use crate::grid::supply::Supply;
use crate::model::Window;

/// Prices are whole numbers up to this, so that equal ones are equal.
const DEAREST: f64 = 1e10;
/// What leaving a kWh undelivered costs, as a multiple of that.
const SHORTAGE: f64 = 1e5;
/// About 100 MB.
const MOST_ARCS: usize = 2_000_000;
const MOST_PEAKS: usize = 40;

pub struct Relaxed {
    pub peak_kw: f64,
    /// With the demand charge, and any shortage.
    pub cost: f64,
    pub is_whole: bool,
    /// By how much that grows for each kW more of peak.
    slope: f64,
    /// By job.
    pub flows: Vec<Vec<Flow>>,
}

impl Yard<'_, '_> {
    /// The cost is convex in the peak, so two tangents meet at the next one to try (Kelley 1960).
    /// With `carries`, a vehicle's jobs may take each other's energy. `None` if it would take too long.
    pub(super) fn relax(&self, slots: &[Window], carries: bool) -> Option<Relaxed> {
        let Some(site) = self.priced_site() else {
            return self.relax_below(slots, carries, f64::INFINITY);
        };
        let mut low = self.relax_below(slots, carries, self.peak_of(self.fixed.iter()))?;
        let fastest = |job: &Job| job.session.curve.highest_kw() / job.session.station.efficiency;
        let most = low.peak_kw.max(site.paid_kw) + self.jobs.iter().map(fastest).sum::<f64>();
        if low.slope >= 0.0 {
            return Some(low);
        }
        let mut high = self.relax_below(slots, carries, most)?;
        for _ in 0..MOST_PEAKS {
            let width = high.peak_kw - low.peak_kw;
            let step = (high.cost - low.cost - high.slope * width) / (low.slope - high.slope);
            if high.cost - (low.cost + low.slope * step) < 1e-7 || !(1e-9 < step && step < width) {
                break;
            }
            // A hair more, lest rounding leave it short.
            let Some(next) = self.relax_below(slots, carries, low.peak_kw + step + 1e-8) else {
                break;
            };
            if next.slope < 0.0 { low = next } else { high = next }
        }
        Some(if low.cost < high.cost { low } else { high })
    }

    fn relax_below(&self, slots: &[Window], carries: bool, peak_kw: f64) -> Option<Relaxed> {
        let (site, supply) = (self.priced_site(), self.supply_below(peak_kw));
        let (rate, paid_kw) = site.map_or((0.0, 0.0), |site| (site.peak_cost_per_kw, site.paid_kw));
        let cost = if site.is_some() { rate * (peak_kw - paid_kw) } else { 0.0 };
        let mut all = Relaxed {
            peak_kw,
            cost,
            is_whole: true,
            slope: rate,
            flows: vec![Vec::new(); slots.len()],
        };
        // Nights that share no slot are solved apart.
        let mut order: Vec<usize> = (0..slots.len()).collect();
        order.sort_by(|&a, &b| slots[a].earliest.total_cmp(&slots[b].earliest));
        let (mut first, mut end) = (0, f64::MIN);
        for rank in 0..order.len() {
            end = end.max(slots[order[rank]].latest);
            if order.get(rank + 1).is_none_or(|&next| !carries && slots[next].earliest >= end) {
                let span = Window { earliest: slots[order[first]].earliest, latest: end };
                self.relax_night(
                    &supply,
                    (slots, carries),
                    &mut order[first..=rank],
                    span,
                    &mut all,
                )?;
                first = rank + 1;
            }
        }
        Some(all)
    }

    fn relax_night(
        &self,
        supply: &Supply,
        (slots, carries): (&[Window], bool),
        night: &mut [usize],
        span: Window,
        all: &mut Relaxed,
    ) -> Option<()> {
        let flows_from = |at: usize| slots[at].earliest + self.jobs[at].session.station.setup_min;
        let mut edges: Vec<f64> = supply.power_within(span).map(|level| level.0).collect();
        edges.extend(
            night.iter().flat_map(|&at| [flows_from(at), slots[at].latest, self.jobs[at].leaves]),
        );
        let tariffs = self.chargers.iter().map(|charger| charger.1.price_per_kwh());
        let limits = self.priced_site().and_then(|site| site.limit_kw.as_ref());
        edges.extend(tariffs.clone().chain(limits).flat_map(|steps| &*steps.0).map(|step| step.0));
        edges.retain(|edge| (span.earliest..=span.latest).contains(edge));
        edges.sort_by(f64::total_cmp);
        edges.dedup_by(|next, kept| *next - *kept <= SAME_MIN);
        let period_at = |minute: f64| edges.partition_point(|&edge| edge < minute - SAME_MIN);
        let periods = |at: usize| period_at(flows_from(at))..period_at(slots[at].latest);
        if night.iter().map(|&at| periods(at).len()).sum::<usize>() > MOST_ARCS {
            return None;
        }
        let dearest = tariffs.flat_map(|steps| &*steps.0).map(|step| step.1.abs());
        let dearest =
            dearest.fold(self.priced_site().map_or(1e-9, |site| site.peak_cost_per_kw), f64::max);
        let (unit, first_period) = (dearest / DEAREST, 2 + night.len());

        // Those with the least time to spare choose first, which makes for few changes of power.
        let laxity = |&at: &usize| slots[at].latest - self.jobs[at].session.minutes();
        night.sort_by(|a, b| laxity(a).total_cmp(&laxity(b)));
        let mut graph = Graph::new(first_period + edges.len());
        let mut arcs = Vec::with_capacity(night.len());
        for (node, &at) in (2..).zip(&*night) {
            let (Job { session, leaves, .. }, amounts) = (&self.jobs[at], self.jobs[at].amounts());
            let (efficiency, tariff) =
                (session.station.efficiency, session.station.price_per_kwh());
            let needed =
                graph.add(SOURCE, node, amounts[0] / efficiency, -(SHORTAGE * DEAREST) as i64);
            graph.add(SOURCE, node, (amounts[1] - amounts[0]) / efficiency, 0);
            for period in periods(at) {
                let (from, to) = (edges[period], edges[period + 1]);
                // Of two equal prices, the one that delays no departure.
                let price = (tariff.at(from + SAME_MIN) / unit).round() as i64
                    + i64::from(to > leaves + SAME_MIN);
                let kwh = self.jobs[at].mean_kw() / efficiency * (to - from) / 60.0;
                graph.add(node, first_period + period, kwh, price);
            }
            arcs.push(needed);
        }
        let nodes: HashMap<usize, usize> =
            night.iter().copied().zip(2..).filter(|_| carries).collect();
        for (job, node) in night.iter().map(|&at| &self.jobs[at]).zip(2..) {
            let Some(&next) = job.next.and_then(|next| nodes.get(&next)) else { continue };
            // Its power holds only up to the next bend of its curve.
            let (level, efficiency) = (job.session.levels[1], job.session.station.efficiency);
            let more = job.leeway[1].min(job.session.curve.power_at(level).1 - level);
            graph.add(next, node, more / efficiency, 2);
            graph.add(node, next, job.leeway[0] / efficiency, 2);
        }
        for (node, pair) in (first_period..).zip(edges.windows(2)) {
            let middle = 0.5 * (pair[0] + pair[1]);
            let free =
                supply.power_within(Window { earliest: middle, latest: f64::INFINITY }).next()?.2;
            graph.add(node, SINK, free * (pair[1] - pair[0]) / 60.0, 0);
        }
        graph.minimise(&self.goes_on).then_some(())?;

        for (&at, needed) in night.iter().zip(arcs) {
            let (job, efficiency) = (&self.jobs[at], self.jobs[at].session.station.efficiency);
            let shortage = job.amounts()[0] / efficiency - graph.flow(needed);
            if shortage > 1e-9 {
                (all.cost, all.is_whole) = (all.cost + shortage * SHORTAGE * dearest, false);
            }
            for (period, arc) in periods(at).zip((needed + 4..).step_by(2)) {
                let (from, to, kwh) =
                    (edges[period], edges[period + 1], graph.flow(arc) * efficiency);
                let is_full = kwh + 1e-10 >= job.mean_kw() * (to - from) / 60.0;
                let kw = if is_full { job.mean_kw() } else { 60.0 * kwh / (to - from) };
                if kwh > 0.0 {
                    all.cost +=
                        graph.flow(arc) * job.session.station.price_per_kwh().at(from + SAME_MIN);
                    all.flows[at].push(Flow { from, to, kw, kwh, is_full });
                }
            }
        }
        for (gain, pair) in graph.gains().skip(first_period).zip(edges.windows(2)) {
            let limit = limits.map_or(f64::INFINITY, |limit| limit.at(pair[0] + SAME_MIN));
            all.slope -=
                f64::from(all.peak_kw < limit) * gain as f64 * unit * (pair[1] - pair[0]) / 60.0;
        }
        Some(())
    }
}

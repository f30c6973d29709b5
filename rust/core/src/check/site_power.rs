//! The power that a site draws: against its `site_kw`, and for its demand charge.

use super::{Draw, Kind, Report, Violation};
use crate::model::{Instance, Site, TOLERANCE};

/// Lists each spell over a site's limit once, at its worst, against the last vehicle to start.
pub(super) fn check_sites(instance: &Instance, report: &mut Report) {
    let mut draws: Vec<(&Site, usize, Draw)> = Vec::new();
    for (index, route) in report.routes.iter().enumerate() {
        for &draw in &route.draws {
            let station = instance.station(draw.station);
            let metered = Draw { kw: draw.kw / station.efficiency, ..draw };
            draws.extend(station.site.as_deref().map(|site| (site, index, metered)));
        }
    }
    draws.sort_by(|a, b| {
        a.0.chargers[0].cmp(&b.0.chargers[0]).then(a.2.start_min.total_cmp(&b.2.start_min))
    });
    for own in draws.chunk_by(|a, b| a.0.chargers[0] == b.0.chargers[0]) {
        let site = own[0].0;
        let peak_kw = check_site(site, own, &mut report.violations);
        report.costs.peaks += site.peak_cost_per_kw * (peak_kw - site.paid_kw);
    }
}

/// `draws` are in order of start, each with its route. Returns the peak that is paid for.
fn check_site(site: &Site, draws: &[(&Site, usize, Draw)], violations: &mut Vec<Violation>) -> f64 {
    // The room shrinks only where a draw starts, or the limit or the load steps.
    let steps = site.limit_kw.iter().chain([&site.load_kw]).flat_map(|steps| &*steps.0);
    let starts = draws.iter().map(|(.., draw)| draw.start_min);
    let mut moments: Vec<f64> = starts.chain(steps.map(|step| step.0)).collect();
    moments.sort_by(f64::total_cmp);

    let (mut waiting, mut flowing) = (draws.iter().peekable(), Vec::<&(&Site, usize, Draw)>::new());
    let (mut worst, mut peak_kw): (Option<Violation>, f64) = (None, site.paid_kw);
    for moment in moments {
        // Looking a little later forgives an overlap that is only rounding.
        let probe = moment + TOLERANCE;
        flowing.extend(std::iter::from_fn(|| waiting.next_if(|own| own.2.start_min <= probe)));
        flowing.retain(|(.., draw)| probe < draw.end_min - TOLERANCE);
        let drawn = flowing.iter().map(|(.., draw)| draw.kw).sum::<f64>() + site.load_kw.at(probe);
        let excess = drawn - site.limit_kw.as_ref().map_or(f64::INFINITY, |limit| limit.at(probe));
        peak_kw = peak_kw.max(drawn);
        match flowing.last().filter(|_| excess > TOLERANCE) {
            None => violations.extend(worst.take()),
            Some(_) if worst.is_some_and(|worst| worst.amount >= excess) => {}
            Some(&&(_, route, draw)) => {
                let at = (route, draw.stop, draw.station);
                worst = Some(Violation::at_stop(Kind::OverSitePower, at, excess).due(moment));
            }
        }
    }
    violations.extend(worst);
    peak_kw
}

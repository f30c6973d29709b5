use super::site::Site;
use super::supply::Supply;
use super::{Booking, Flow, Gap, RouteId, Schedule, Tap, Ticket};
use crate::fixtures::{charger, window};
use crate::model::{Station, Steps, Window};

fn site(limit_kw: &Steps, plugs: usize, busy: &[Window]) -> Site {
    let station = Station { busy: busy.to_vec(), ..charger(plugs) };
    Site::new(Supply::new(limit_kw, [(1, &station)].into_iter(), 2))
}

fn book(site: &mut Site, route: RouteId, start: f64, parts: &[(f64, f64)]) -> bool {
    let mut schedule = Schedule { start, end: start, ..Schedule::default() };
    for &(minutes, kw) in parts {
        let (from, kwh) = (schedule.end, kw * minutes / 60.0);
        schedule.end += minutes;
        schedule.flows.push(Flow { from, to: schedule.end, kw, kwh, is_full: false });
    }
    let ticket = Ticket { route, stop: 0 };
    site.book(Booking { ticket, station: 1, max_kw: None, need: None }, 1.0, &schedule)
}

fn gaps(site: &Site) -> Vec<(f64, f64, f64)> {
    let mut found: Vec<Gap> = Vec::new();
    site.all_gaps(Tap::any(1), &mut found);
    found.iter().map(|gap| (gap.opens, gap.closes, gap.max_kw)).collect()
}

#[test]
fn a_tapering_charge_frees_its_power_and_a_release_all_of_it() {
    let [first, second] = [(); 2].map(|()| RouteId::fresh());
    let mut site = site(&Steps([(0.0, 30.0), (100.0, 0.0)].into()), 9, &[]);
    assert!(book(&mut site, first, 10.0, &[(20.0, 25.0), (20.0, 10.0)]));
    assert_eq!(
        gaps(&site),
        [(0.0, 10.0, 30.0), (50.0, 100.0, 30.0), (30.0, 100.0, 20.0), (0.0, 100.0, 5.0)]
    );
    assert!(
        !book(&mut site, second, 29.0, &[(10.0, 20.0)])
            && !book(&mut site, second, 95.0, &[(10.0, 1.0)])
    );
    assert!(book(&mut site, second, 30.0, &[(10.0, 20.0)]));
    [first, second].into_iter().for_each(|route| site.release(|own| own == route));
    assert_eq!(gaps(&site), [(0.0, 100.0, 30.0)]);
}

#[test]
fn a_busy_span_holds_a_plug() {
    let site = site(&Steps::constant(30.0), 1, &[window(10.0, 20.0)]);
    assert_eq!(gaps(&site), [(0.0, 10.0, 30.0), (20.0, f64::INFINITY, 30.0)]);
}

#[test]
fn shares_cannot_together_pass_the_limit() {
    let [first, second] = [(); 2].map(|()| RouteId::fresh());
    let mut site = site(&Steps::constant(30.0), 9, &[]);
    assert!(
        book(&mut site, first, 0.0, &[(10.0, 5.0)]) && book(&mut site, second, 0.0, &[(10.0, 5.0)])
    );
    let mut shares = [0, 1].map(|part| site.share(part, &|route| usize::from(route == second), 0));
    for (share, route) in shares.iter_mut().zip([first, second]) {
        share.release(|own| own == route);
        assert!(
            !book(share, route, 0.0, &[(10.0, 15.1)]) && book(share, route, 0.0, &[(10.0, 15.0)])
        );
    }
    site.absorb(shares.iter());
    assert_eq!(gaps(&site), [(10.0, f64::INFINITY, 30.0)]);
}

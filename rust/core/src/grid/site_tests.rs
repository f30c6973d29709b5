use super::{Charge, Gap, RouteId, Site, Ticket};
use crate::fixtures::window;
use crate::model::Steps;

fn book(site: &mut Site, route: RouteId, start: f64, flows: &[(f64, f64)]) -> bool {
    let charge = Charge { ticket: Ticket { route, stop: 0 }, start, max_kw: f64::INFINITY };
    site.book(charge, flows.iter().copied())
}

fn gaps(site: &Site) -> Vec<(f64, f64, f64)> {
    let mut found: Vec<Gap> = Vec::new();
    site.all_gaps(f64::INFINITY, &mut found);
    found.iter().map(|gap| (gap.opens, gap.closes, gap.max_kw)).collect()
}

#[test]
fn a_tapering_charge_frees_its_power_and_a_release_all_of_it() {
    let [first, second] = [(); 2].map(|()| RouteId::fresh());
    let mut site = Site::new(&Steps([(0.0, 30.0), (100.0, 0.0)].into()), None, &[]);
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
    [first, second].into_iter().for_each(|route| site.release(route));
    assert_eq!(gaps(&site), [(0.0, 100.0, 30.0)]);
}

#[test]
fn a_busy_span_holds_a_plug() {
    let site = Site::new(&Steps::constant(30.0), Some(1), &[window(10.0, 20.0)]);
    assert_eq!(gaps(&site), [(0.0, 10.0, 30.0), (20.0, f64::INFINITY, 30.0)]);
}

#[test]
fn shares_cannot_together_pass_the_limit() {
    let [first, second] = [(); 2].map(|()| RouteId::fresh());
    let mut site = Site::new(&Steps::constant(30.0), None, &[]);
    assert!(
        book(&mut site, first, 0.0, &[(10.0, 5.0)]) && book(&mut site, second, 0.0, &[(10.0, 5.0)])
    );
    let mut shares = [0, 1].map(|part| site.share(part, &|route| usize::from(route == second), 0));
    for (share, route) in shares.iter_mut().zip([first, second]) {
        share.release(route);
        assert!(
            !book(share, route, 0.0, &[(10.0, 15.1)]) && book(share, route, 0.0, &[(10.0, 15.0)])
        );
    }
    site.absorb(shares.iter());
    assert_eq!(gaps(&site), [(10.0, f64::INFINITY, 30.0)]);
}

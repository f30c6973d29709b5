use super::partitioning::Partitioning;
use crate::rng::Rng;

const ITEMS: usize = 9;

/// A cost, a set of items, and whether it counts towards the second limit.
type Column = (f64, u32, bool);

fn by_enumeration(columns: &[Column], covered: u32, [all, scarce]: [usize; 2]) -> f64 {
    if covered.trailing_ones() as usize == ITEMS {
        return 0.0;
    }
    let fits = |&&(_, set, counts): &&Column| {
        set >> covered.trailing_ones() & 1 == 1
            && set & covered == 0
            && all > 0
            && scarce >= usize::from(counts)
    };
    let with = |&(cost, set, counts): &Column| {
        cost + by_enumeration(columns, covered | set, [all - 1, scarce - usize::from(counts)])
    };
    columns.iter().filter(fits).map(with).fold(f64::INFINITY, f64::min)
}

fn drawn(seed: u64) -> (Vec<Column>, [usize; 2], Partitioning) {
    let mut rng = Rng::new(seed, 0);
    let limits = [2 + rng.below(5), rng.below(3)];
    let mut program = Partitioning::new(ITEMS, limits.to_vec(), 1000.0);
    let mut column = |_| {
        let set = (0..1 + rng.below(5)).fold(0_u32, |set, _| set | 1 << rng.below(ITEMS));
        // Whole numbers make ties, and so degenerate pivots.
        let (cost, counts) =
            ((5 + rng.below(6 * set.count_ones() as usize)) as f64, rng.chance(0.4));
        let items = (0..ITEMS as u32).filter(|item| set >> item & 1 == 1);
        program.add(cost, items.chain(ITEMS as u32..=ITEMS as u32 + u32::from(counts)));
        (cost, set, counts)
    };
    ((0..90).map(&mut column).collect(), limits, program)
}

#[test]
fn it_finds_the_cheapest_partition_and_nothing_below_it() {
    let mut feasible = 0;
    for seed in 0..300 {
        let (columns, limits, program) = drawn(seed);
        let least = by_enumeration(&columns, 0, limits);
        let chosen = program.solve(500.0, i64::MAX, &|| false);
        let cost = chosen.map_or(f64::INFINITY, |all| all.iter().map(|&at| columns[at].0).sum());
        assert_eq!(cost, least, "seed {seed}");
        assert_eq!(program.solve(least.min(500.0), i64::MAX, &|| false), None, "seed {seed}");
        feasible += usize::from(least.is_finite());
    }
    assert!((150..300).contains(&feasible), "{feasible}");
}

#[test]
fn it_gives_up_without_work_or_when_told_to() {
    let (_, _, program) = drawn(1);
    assert!(program.solve(500.0, i64::MAX, &|| false).is_some());
    assert_eq!(program.solve(500.0, 100, &|| false), None);
    assert_eq!(program.solve(500.0, i64::MAX, &|| true), None);
}

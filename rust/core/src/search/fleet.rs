//! The vehicle types, sorted into classes.
//!
//! Within a class each type [dominates](Vehicle::dominates) the next.
//! The search looks only at the best spare vehicle of each class,
//! so a fleet listed van by van takes it no longer than one listed by model.

use crate::eval::Vehicle;
use crate::rng::Rng;

pub struct Fleet {
    /// The types of each class, best first.
    pub classes: Vec<Vec<usize>>,
    /// By type: its class, and its rank in it.
    ranks: Vec<(usize, usize)>,
    /// By class: those with the same ends and no fewer skills that carry more, smallest first.
    larger: Vec<Vec<usize>>,
    /// Whether any two vehicles differ in more than their names.
    pub is_mixed: bool,
    /// Whether they differ in their capacities or costs, so that the mix has to be chosen.
    pub has_sizes: bool,
}

impl Fleet {
    pub fn new(vehicles: &[Vehicle]) -> Self {
        let mut order: Vec<usize> = (0..vehicles.len()).collect();
        order.sort_by(|&a, &b| {
            let pairs = vehicles[b].merits().into_iter().zip(vehicles[a].merits());
            pairs.fold(std::cmp::Ordering::Equal, |order, (b, a)| order.then(b.total_cmp(&a)))
        });
        let (mut classes, mut ranks) = (Vec::<Vec<usize>>::new(), vec![(0, 0); vehicles.len()]);
        for index in order {
            let leads = |class: &Vec<usize>| {
                class.last().is_some_and(|&last| vehicles[last].dominates(&vehicles[index]))
            };
            let class = classes.iter().position(leads).unwrap_or_else(|| {
                classes.push(Vec::new());
                classes.len() - 1
            });
            ranks[index] = (class, classes[class].len());
            classes[class].push(index);
        }
        let leader = |class: usize| &vehicles[classes[class][0]];
        let larger = |class: usize| {
            let own = leader(class);
            let carries_more = |&other: &usize| {
                let other = leader(other);
                (other.start.place, other.end, other.roads.index)
                    == (own.start.place, own.end, own.roads.index)
                    && other.capacity > own.capacity
                    && other.has(&own.skills)
                    && !(own.start.is_under_way || other.start.is_under_way)
            };
            let mut larger: Vec<usize> = (0..classes.len()).filter(carries_more).collect();
            larger.sort_by(|&a, &b| leader(a).capacity.total_cmp(&leader(b).capacity));
            larger
        };
        Self {
            larger: (0..classes.len()).map(larger).collect(),
            classes,
            ranks,
            is_mixed: vehicles.iter().any(|vehicle| vehicle.twin != 0),
            has_sizes: vehicles.iter().any(|vehicle| vehicle.size() != vehicles[0].size()),
        }
    }

    /// The best type of each class.
    pub fn leaders(&self) -> impl Iterator<Item = usize> + '_ {
        self.classes.iter().map(|class| class[0])
    }

    /// Deals the spare vehicles of each class out in turn, so that every part gets good ones.
    pub fn deal(&self, spare: &[usize], parts: usize, rng: &mut Rng) -> Vec<Vec<usize>> {
        let mut shares = vec![vec![0; spare.len()]; parts];
        for class in &self.classes {
            let mut next = rng.below(parts);
            for &index in class {
                for turn in 0..parts.min(spare[index]) {
                    shares[(next + turn) % parts][index] = (spare[index] - turn).div_ceil(parts);
                }
                next = (next + spare[index]) % parts;
            }
        }
        shares
    }
}

/// The vehicles that a solution does not use.
pub struct Spare<'a> {
    fleet: &'a Fleet,
    /// By type.
    counts: Vec<usize>,
    /// By class: the rank of its best spare type.
    best: Vec<usize>,
}

impl<'a> Spare<'a> {
    pub fn new(fleet: &'a Fleet, counts: Vec<usize>) -> Self {
        let taken = |class: &Vec<usize>| class.iter().take_while(|&&t| counts[t] == 0).count();
        Self { fleet, best: fleet.classes.iter().map(taken).collect(), counts }
    }

    pub fn counts(&self) -> &[usize] {
        &self.counts
    }

    #[inline]
    pub fn best_of(&self, class: usize) -> Option<usize> {
        self.fleet.classes[class].get(self.best[class]).copied()
    }

    /// The best spare type of each class.
    #[inline]
    pub fn offered(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.best.len()).filter_map(|class| self.best_of(class))
    }

    /// Those of them that could stand in for this type and carry more, smallest first.
    #[inline]
    pub fn larger_than(&self, vehicle_type: usize) -> impl Iterator<Item = usize> + '_ {
        let classes = &self.fleet.larger[self.fleet.ranks[vehicle_type].0];
        classes.iter().filter_map(|&class| self.best_of(class))
    }

    pub fn take(&mut self, vehicle_type: usize) {
        self.counts[vehicle_type] -= 1;
        let class = self.fleet.ranks[vehicle_type].0;
        while self.best_of(class).is_some_and(|best| self.counts[best] == 0) {
            self.best[class] += 1;
        }
    }

    pub fn give_back(&mut self, vehicle_type: usize) {
        self.counts[vehicle_type] += 1;
        let (class, rank) = self.fleet.ranks[vehicle_type];
        self.best[class] = self.best[class].min(rank);
    }
}

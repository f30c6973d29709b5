//! Good plans that are kept apart. The distance that they must keep shrinks as the search goes on,
//! so that they agree only at its end.

use crate::rng::Rng;
use crate::search::problem::Problem;
use crate::search::solution::{Score, Solution};

pub struct Member {
    pub plan: Solution,
    score: Score,
    /// By place: the customers on either side of it, or 0.
    links: Vec<[u32; 2]>,
}

impl Member {
    pub fn new(problem: &Problem, plan: Solution) -> Self {
        let mut links = vec![[0; 2]; problem.instance.place_count()];
        for route in &plan.routes {
            for (from, to) in route.customers(problem).zip(route.customers(problem).skip(1)) {
                (links[from][1], links[to][0]) = (to as u32, from as u32);
            }
        }
        Self { score: plan.score(problem), plan, links }
    }

    /// The broken pairs distance: how many of its links the other lacks.
    fn distance(&self, other: &Self) -> f64 {
        let lacking = |(own, theirs): (&[u32; 2], &[u32; 2])| {
            own.iter().filter(|link| !theirs.contains(link)).count()
        };
        self.links.iter().zip(&other.links).map(lacking).sum::<usize>() as f64
    }
}

#[derive(Default)]
pub struct Population {
    pub members: Vec<Member>,
}

impl Population {
    pub fn mean_distance(&self) -> f64 {
        let pairs = self.members.iter().flat_map(|a| self.members.iter().map(|b| a.distance(b)));
        pairs.sum::<f64>() / self.members.len().pow(2) as f64
    }

    /// Keeps so many: in turn the best that is `apart` from all kept so far, or else the farthest.
    pub fn select(&mut self, size: usize, apart: f64) {
        let mut others: Vec<_> = self.members.drain(..).map(|one| (one, f64::INFINITY)).collect();
        others.sort_by(|(a, _), (b, _)| {
            a.score.partial_cmp(&b.score).unwrap_or(std::cmp::Ordering::Equal)
        });
        while self.members.len() < size {
            let enough = others.iter().map(|other| other.1).fold(0.0, f64::max).min(apart.max(1.0));
            let Some(at) = others.iter().position(|other| other.1 >= enough) else { return };
            let (kept, _) = others.remove(at);
            others.iter_mut().for_each(|(other, near)| *near = near.min(other.distance(&kept)));
            self.members.push(kept);
        }
    }

    /// One that was likely kept early, and any other.
    pub fn parents(&self, rng: &mut Rng) -> [&Solution; 2] {
        let count = self.members.len();
        let first = rng.below(count).min(rng.below(count));
        [first, (first + 1 + rng.below(count - 1)) % count].map(|at| &self.members[at].plan)
    }
}

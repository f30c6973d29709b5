//! Finds the routes of least reduced cost, one customer more in each round.
//!
//! Each place keeps its most promising labels. The estimate of the best one dropped limits what
//! was missed, so a narrow or interrupted search still gives a valid answer.

use std::collections::HashMap;

use super::completion_bound::CompletionBound;
use super::extraction::{ColumnExtractor, Priced};
use super::front::Front;
use super::label::Label;
use super::least;
use super::network::Network;
use super::set::Set;
use super::vehicle::{CandidateStation, Vehicle};
use crate::control::{Control, side_by_side};
use crate::model::{Instance, Place};

/// About 300 MB.
const MOST_LABELS: usize = 800_000;
/// How many customers each one may follow in heuristic pricing.
const PREDECESSORS: usize = 16;
/// Fewer extensions than this take less time than starting a thread.
const WORTH_A_THREAD: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Good routes, quickly and without proof: each customer follows only its nearest predecessors.
    Heuristic,
    /// The best ng-routes (Baldacci, Mingozzi and Roberti): a route remembers a customer only
    /// while it stays in its neighbourhood.
    Exact,
    /// Every set of customers that a route can serve, each customer once.
    Enumeration,
}

#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    pub mode: Mode,
    pub vehicle_type: usize,
    /// Multiplies every cost; 0 asks only what can be driven.
    pub weight: f64,
    /// For each customer, what serving it takes off a route's reduced cost.
    pub duals: &'a [f64],
    /// Only routes of a lower reduced cost are wanted.
    pub below: f64,
    /// Labels kept for each place and round.
    pub width: usize,
    pub most_columns: usize,
}

#[derive(Clone, Copy)]
struct PartialPath {
    label: Label,
    memory: Set,
    at: u32,
    path: u32,
}

/// The labels that have been at one place.
struct Bucket<'a> {
    place: Place,
    station: Option<&'a CandidateStation>,
    /// In enumeration, by their customers.
    kept: HashMap<u64, Front>,
    /// The estimate of the best label for which there was no room.
    dropped: f64,
}

struct Labelling<'a> {
    request: &'a Request<'a>,
    vehicle: &'a Vehicle<'a>,
    completion_bound: CompletionBound,
    control: &'a Control,
}

/// The instance must be one that [`Network::fits_labels`].
pub fn price(instance: &Instance, net: &Network, request: &Request, control: &Control) -> Priced {
    let vehicle = &mut Vehicle::new(instance, net, request.vehicle_type, request.weight);
    if request.mode == Mode::Heuristic {
        vehicle.confine(PREDECESSORS);
    }
    let mut extractor = ColumnExtractor::new();
    let complete_below = match CompletionBound::new(vehicle, request.duals, control) {
        Some(completion_bound) => {
            Labelling { request, vehicle, completion_bound, control }.run(&mut extractor)
        }
        None => f64::NEG_INFINITY,
    };
    extractor.answer(
        request,
        if request.mode == Mode::Heuristic { f64::NEG_INFINITY } else { complete_below },
    )
}

impl Labelling<'_> {
    /// Returns the reduced cost below which no route was missed.
    fn run(&self, extractor: &mut ColumnExtractor) -> f64 {
        let (vehicle, instance) = (self.vehicle, self.vehicle.instance);
        let bucket = |place, station| Bucket {
            place,
            station,
            kept: HashMap::new(),
            dropped: f64::INFINITY,
        };
        let mut customers: Vec<_> = instance.customer_places().map(|c| bucket(c, None)).collect();
        let mut stations: Vec<_> =
            vehicle.stations.iter().map(|s| bucket(s.place, Some(s))).collect();
        let (label, memory) = (Label::departure(vehicle), Set::default());
        let estimate = self.completion_bound.at_departure(&label, vehicle.spec.depot);
        let at = vehicle.spec.depot as u32;
        let mut round = vec![PartialPath { label, memory, at, path: 0 }];
        let (mut below, mut stored) = (self.request.below, 0);

        for served in 0..=customers.len() {
            let mut chained = 0;
            while chained < round.len() {
                let room = MOST_LABELS.saturating_sub(stored + round.len());
                let further = self.extend(&round[chained..], &mut stations, below, room);
                chained = round.len();
                round.extend(further);
            }
            for partial in round.iter().filter(|_| served > 0) {
                let reduced_cost = partial.label.finish(vehicle, partial.at as usize);
                if let Some(reduced_cost) =
                    reduced_cost.filter(|&reduced_cost| reduced_cost < below)
                {
                    extractor.finish(partial.path, reduced_cost);
                }
            }
            if round.is_empty() || served == customers.len() {
                break;
            }
            stored += round.len();
            if self.request.mode == Mode::Enumeration {
                below = below.min(least(customers.iter().chain(&stations).map(|s| s.dropped)));
                customers.iter_mut().chain(&mut stations).for_each(|bucket| bucket.kept.clear());
                stored = round.len();
            } else if served == 0 {
                // These labels may not drive home, so they must not dominate any that may.
                stations.iter_mut().for_each(|bucket| bucket.kept.clear());
            }
            round = self.extend(&round, &mut customers, below, MOST_LABELS.saturating_sub(stored));
            for partial in &mut round {
                let customer = partial.at as usize - instance.customer_places().start;
                partial.path = extractor.extend(partial.path, customer);
            }
        }
        let dropped = least(customers.iter().chain(&stations).map(|bucket| bucket.dropped));
        below.min(dropped.max(estimate))
    }

    /// Takes the labels on to each of the buckets, making at most `room` new ones.
    fn extend(
        &self,
        from: &[PartialPath],
        to: &mut [Bucket],
        below: f64,
        room: usize,
    ) -> Vec<PartialPath> {
        let width = self.request.width.min(room / to.len().max(1));
        let threads = self.control.limits.threads.min(1 + from.len() * to.len() / WORTH_A_THREAD);
        let tasks = to.chunks_mut(to.len().div_ceil(threads).max(1)).map(|buckets| {
            move || {
                buckets.iter_mut().map(|bucket| self.arrive(from, bucket, below, width)).collect()
            }
        });
        side_by_side::<Vec<Vec<PartialPath>>>(tasks).into_iter().flatten().flatten().collect()
    }

    fn arrive(
        &self,
        from: &[PartialPath],
        bucket: &mut Bucket,
        below: f64,
        width: usize,
    ) -> Vec<PartialPath> {
        if self.control.must_stop() {
            bucket.dropped = f64::NEG_INFINITY;
            return Vec::new();
        }
        let mut queue: Vec<(f64, &PartialPath)> = (from.iter())
            .filter(|partial| self.vehicle.may_follow(partial.at as usize, bucket.place))
            .filter_map(|partial| {
                let label = self.step(partial, bucket)?;
                let estimate =
                    self.completion_bound.estimate(&label, bucket.place, &partial.memory);
                (estimate < below).then_some((estimate, partial))
            })
            .collect();
        queue.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));

        let mut arrivals = Vec::new();
        let turns = if self.request.mode == Mode::Heuristic { 3 * width } else { usize::MAX };
        for (turn, (estimate, partial)) in queue.into_iter().take(turns).enumerate() {
            if arrivals.len() == width || (turn % 256 == 255 && self.control.must_stop()) {
                bucket.dropped = bucket.dropped.min(estimate);
                break;
            }
            let Some(label) = self.step(partial, bucket) else { continue };
            let memory = self.remembered(partial.memory, bucket);
            let key = if self.request.mode == Mode::Enumeration { memory.digest() } else { 0 };
            if bucket.kept.entry(key).or_default().admit(&label, &memory, self.vehicle) {
                let (at, path) = (bucket.place as u32, partial.path);
                arrivals.push(PartialPath { label, memory, at, path });
            }
        }
        arrivals
    }

    #[inline]
    fn step(&self, partial: &PartialPath, bucket: &Bucket) -> Option<Label> {
        let from = partial.at as usize;
        if let Some(station) = bucket.station {
            return partial.label.recharge(self.vehicle, from, station);
        }
        let customer = bucket.place - self.vehicle.instance.customer_places().start;
        if partial.memory.contains(customer) {
            return None;
        }
        partial.label.serve(self.vehicle, from, bucket.place, self.request.duals[customer])
    }

    fn remembered(&self, mut memory: Set, bucket: &Bucket) -> Set {
        if bucket.station.is_none() {
            let customer = bucket.place - self.vehicle.instance.customer_places().start;
            if self.request.mode != Mode::Enumeration {
                memory.keep(&self.vehicle.network.neighbours[customer]);
            }
            memory.insert(customer);
        }
        memory
    }
}

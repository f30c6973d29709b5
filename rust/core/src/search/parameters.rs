//! Every tuned number of the search, by the part that reads it. One set serves all instances.
//!
//! Costs are in *hops*, the mean cost of driving to one of a customer's nearest neighbours, and
//! *effort* is in iterations per customer. A share or a chance is between 0 and 1.

pub mod budget {
    /// With no limit given, the search takes so long.
    pub const SECONDS_PER_CUSTOMER: f64 = 0.05;
    pub const MOST_SECONDS: f64 = 120.0;
    /// More iterations a second than any thread does.
    pub const UNREACHED_SPEED: f64 = 5e6;
    /// The share of the time that is kept for planning the charging thoroughly at the end.
    pub const POLISH_SHARE: f64 = 0.01;
    /// The same where the power in a yard has to be shared out, or a price is negative.
    pub const YARD_SHARE: f64 = 0.03;
    /// So many seconds are kept for the reason of each missing customer, up to this share.
    pub const REASONS: (f64, f64) = (5e-4, 0.05);
    /// The share of the grace within which paid energy is still taken.
    pub const PAID_GRACE: f64 = 0.6;
    /// With no limit given, the last passes end by so many times that time, plus these seconds.
    pub const LAST_PASSES: (f64, f64) = (1.1, 1.0);
}

pub mod edit {
    /// Of an order's positions in one route, so many are planned after the first that can be driven,
    /// among so many that seem on time and late: in a quick edit, and in a thorough one.
    pub const POSITIONS: [(usize, [usize; 2]); 2] = [(5, [9, 4]), (12, [16, 8])];
    /// So many of them try to book their turns.
    pub const BOOKED_POSITIONS: usize = 4;
    /// Each stop of a pair tries so many arcs, ranked with a minute late at this weight.
    pub const PAIR_ARCS: usize = 32;
    pub const LATE_WEIGHT: f64 = 1e6;
    /// How often several vehicles try to book their turns.
    pub const BOOKINGS: usize = 4;
    /// So many positions are tried alone before a rule is blamed.
    pub const EXPLAINED: usize = 2;
    /// A hop's share of the drive between any two stops of a route, and the planner's first guess
    /// beyond the estimate.
    pub const HOP_SHARE: f64 = 0.5;
    pub const GUESS_HOPS: f64 = 3.0;
}

pub mod scales {
    /// A missing customer costs so many times the dearest route that it could need.
    pub const MISSING: f64 = 10.0;
    /// Each point of its priority adds as much as so many without any. One whose goods are on board
    /// costs as much as so many of the highest priority.
    pub const OUTRANKS: f64 = 30.0;
    /// A vehicle that costs more than this outweighs all else.
    pub const DEAR_VEHICLE_HOPS: f64 = 1000.0;
}

pub mod penalties {
    /// The weights at first, at least and at most, in multiples of their natural size.
    pub const FIRST: f64 = 10.0;
    pub const LEAST: f64 = 0.3;
    pub const MOST: f64 = 1e12;
    /// They move every so many iterations.
    pub const PERIOD: usize = 100;
    /// The change in the logarithm of a weight, per unit by which the legal share is off.
    pub const STEP: f64 = 0.12;
    /// The same while customers are missing, since only a legal plan looks for room for them.
    pub const URGENT_STEP: f64 = 0.5;
    pub const LEGAL_SHARE: f64 = 0.65;
    /// Lateness that is dearer than the first weight counts as time warp for this share of the budget:
    /// if the first plan has none, and if it has.
    pub const FIRM_SHARES: [f64; 2] = [0.85, 0.4];
}

pub mod rents {
    /// Every so many iterations they move by this share of the fixed cost, up to this multiple.
    pub const PERIOD: usize = 25;
    pub const STEP: f64 = 0.01;
    pub const MOST: f64 = 3.0;
}

pub mod iteration {
    /// The share of changes that may break no rule and look for room for unassigned customers, and
    /// the chance that such a change starts at one.
    pub const RECALL: f64 = 0.4;
    pub const SEEK_UNASSIGNED: f64 = 0.3;
    /// The most customers that one change recalls: usually, and where it may be far too late.
    pub const RECALLS: usize = 8;
    pub const DARING_RECALLS: usize = 30;
    /// Any change recalls a customer that costs no more than this to leave out.
    pub const CHEAP_RECALL_HOPS: f64 = 20.0;
    /// While someone is left out, the chance that high priorities are inserted first.
    pub const BY_PRIORITY: f64 = 0.8;
    /// The chance that skip penalties count for more in the insertion, and by how much at most.
    pub const INFLATE: f64 = 0.3;
    pub const INFLATION: f64 = 2.0;
    /// The chance that a ruin starts in a route that breaks a rule, under guided penalties.
    pub const SEEK_FAULT: f64 = 0.75;
    /// The chance of chaining where roads are sparse, and elsewhere at a customer that cannot be
    /// served alone.
    pub const CHAINS_SPARSE: f64 = 0.25;
    pub const CHAINS_DENSE: f64 = 0.2;
    pub const TAIL_EXCHANGE: f64 = 0.05;
    /// The chance that a ruin joins trips whatever their load.
    pub const MERGE_TRIPS: f64 = 0.03;
    /// The chance that a route or a trip is opened for free: where one was emptied, and elsewhere.
    pub const REOPEN: f64 = 0.75;
    pub const OPEN: f64 = 0.025;
    /// The chance that a customer whose neighbours offer only dear positions looks at all routes.
    pub const FAR_ROUTES: f64 = 0.5;
    /// The chance that only one class may open routes.
    pub const FAVOURITE: f64 = 0.3;
    /// The chances that insertions may upgrade a vehicle, that a ruined route gets one at random,
    /// that the routes choose theirs again at the end, and then also before they are refilled.
    pub const UPGRADE: f64 = 0.3;
    pub const SHAKE_VEHICLE: f64 = 0.1;
    pub const REASSIGN: f64 = 0.2;
    pub const REASSIGN_RUINED: f64 = 0.8;
    /// The chance that a position which lacks energy is put to the planner, and how many at most.
    pub const VERIFY: f64 = 0.5;
    pub const MOST_VERIFICATIONS: usize = 5;
    /// The chance that those late by a hop are too: so many over the customers, within two limits.
    pub const HOPEFUL_CUSTOMERS: f64 = 2.0;
    pub const LEAST_HOPEFUL: f64 = 0.01;
    pub const HOPEFUL: f64 = 0.4;
    /// The chance of giving way in the queues, and among short cuts that of inserting at random, is
    /// the square of this over the customers, up to a limit.
    pub const BLIND_CUSTOMERS: f64 = 3.0;
    pub const MOST_BLIND: f64 = 0.4;
    /// An insertion may cost so much more than the change has left.
    pub const CEILING_HOPS: f64 = 2.0;
    /// Choosing vehicles again is hoped to save a vehicle's fixed cost, and so much more.
    pub const REASSIGN_HOPS: f64 = 20.0;
    /// The optimism of an estimate is a uniform draw to this power.
    pub const OPTIMISM_POWER: i32 = 3;
    pub const MOST_EJECTIONS: usize = 2;
    /// The chance that a change which serves one of the last customers tries hard for room in the yard.
    pub const INSIST: f64 = 0.2;
    /// Insertion minds the queues with so many times the chance that a booking fails, beyond a share
    /// that is tolerated. That chance is a mean over about so many bookings.
    pub const MIND_QUEUES: f64 = 5.0;
    pub const TOLERATED_CONTENTION: f64 = 0.1;
    pub const CONTENTION_MEMORY: f64 = 200.0;
}

pub mod removal {
    /// Customers removed by one ruin on average, and by one string at most.
    pub const USUAL: (f64, f64) = (10.0, 10.0);
    pub const LONG: (f64, f64) = (20.0, 30.0);
    pub const LONG_SHARE: f64 = 0.05;
    pub const MOST_STRINGS: usize = 20;
    /// The chance that the seed's route is removed whole, if it is no longer than this.
    pub const WHOLE_ROUTE: f64 = 0.015;
    pub const LONGEST_WHOLE_ROUTE: usize = 50;
    /// The chance that a string spares its middle, and that this grows by one more.
    pub const SPLIT: f64 = 0.5;
    pub const SPARE_MORE: f64 = 0.7;
    /// The chance that a ruined route's stations are placed anew before it is refilled.
    pub const REPLAN: f64 = 0.03;
    /// The chance that it loses its stations, breaks and chosen windows.
    pub const STRIP: f64 = 0.02;
    /// A route that loses this share of its time at slow chargers always loses its stations.
    pub const SLOW_SHARE: f64 = 0.25;
    /// The chance that two ruined trips become one, if their goods fit.
    pub const MERGE: f64 = 0.3;
}

pub mod tail_exchange {
    /// It skips up to so many neighbours, and then tries so many.
    pub const SKIPPED: usize = 10;
    pub const TRIED: usize = 20;
    /// A new route may be too full or too late by about so many customers.
    pub const LEEWAY: f64 = 1.5;
    /// A shorter stretch is left to the ruin.
    pub const SHORTEST_REVERSAL: usize = 8;
}

pub mod chaining {
    pub const MOST_ROUTES: usize = 3;
    /// The chance that one of them is not near the seed.
    pub const ANY_ROUTE: f64 = 0.3;
    pub const MOST_CUTS: f64 = 40.0;
    /// Where roads are not sparse.
    pub const MOST_UNASSIGNED: usize = 30;
    pub const MOST_TYPES: usize = 6;
    pub const MOST_SUCCESSORS: usize = 10;
    pub const SCARCE_FIRST: f64 = 0.7;
    /// The steps that one search may take, and what asking the planner counts as.
    pub const LEAST_WORK: usize = 200;
    pub const WORK_PER_FRAGMENT: usize = 20;
    pub const PLANNING_WORK: isize = 10;
}

pub mod insertion {
    /// The routes of so many neighbours are tried.
    pub const NEIGHBOURS: usize = 20;
    /// If the best detour among those costs more than this, so many other routes are tried too.
    pub const DEAR_HOPS: f64 = 2.0;
    pub const OTHER_ROUTES: usize = 30;
    /// The chance that what is opened for free is a trip, where vehicles reload.
    pub const OPEN_TRIP: f64 = 0.7;
    /// The chance that the customers whom few vehicles may serve go first.
    pub const SCARCE_FIRST: f64 = 0.3;
    /// One position in so many is overlooked.
    pub const BLINK: usize = 100;
    /// The planner first looks for a plan within so much of the estimate.
    pub const GUESS_HOPS: f64 = 1.5;
    /// How many arcs are walked to place a pair apart in one route: usually, and in a hurry.
    pub const PAIR_WORK: [isize; 2] = [100_000, 10_000];
    /// A route longer than this is trusted to find its stations when it is evaluated.
    pub const LONGEST_VERIFIED: usize = 200;
}

pub mod assignment {
    /// How many untouched routes are asked to exchange vehicles.
    pub const PARTNERS: usize = 3;
    /// For a vehicle at random: the chances that it need not be the best of its class, that it is a
    /// spare one, and that the route is turned round if it is the same.
    pub const ANY_SPARE: f64 = 0.2;
    pub const TAKE_SPARE: f64 = 0.7;
    pub const TURN_ROUND: f64 = 0.3;
}

pub mod evaluation {
    /// The planner first looks for a plan within so much of the estimate, or of one that lacks a
    /// station.
    pub const GUESS_HOPS: f64 = 0.05;
    pub const LACKING_GUESS_HOPS: f64 = 2.0;
    /// A route that is planned anew in mid-change may cost so much more than its estimate.
    pub const REPLAN_HOPS: f64 = 10.0;
    /// The chance that an unchanged route looks for a better place in the queues.
    pub const REBOOK: f64 = 0.3;
    /// A change that saves more than this on fixed costs may break no rule.
    pub const UNFAIR_HOPS: f64 = 100.0;
}

pub mod annealing {
    /// The first and the last temperature: a factor, and a power of the hops that a customer costs.
    pub const TEMPERATURES: [(f64, f64); 2] = [(0.6, 0.8), (0.05, 0.3)];
    /// So many times each is added under windows, which pin customers to their routes, and with
    /// vehicles of several sizes, which pin whole routes.
    pub const WINDOWS_HEAT: [f64; 2] = [3.0, 2.5];
    pub const SIZES_HEAT: [f64; 2] = [6.0, 1.0];
    /// In this last share of a run, the temperature drops further, to this share.
    pub const QUENCH: (f64, f64) = (0.06, 0.1);
    /// The effort that leaves hardly any of that range, and the effort that takes it all.
    pub const COLD_EFFORT: f64 = 10.0;
    pub const HOT_EFFORT: f64 = 3000.0;
    /// Insertion picks among sizes of vehicle so badly that its plan is not worth keeping. The first
    /// runs then start as hot as if they had so many times the effort.
    pub const ROUGH_START: f64 = 8.0;
    /// The first and the last amortisation, and the share of a run after which there is none.
    pub const AMORTISATION: [f64; 2] = [0.7, 0.03];
    pub const MIXING_SHARE: f64 = 0.5;
    /// Skip penalties count for so much more at first, and for no more after this share of a run.
    pub const PRIZE_INFLATION: f64 = 1.0;
    pub const INFLATED_SHARE: f64 = 0.5;
    /// Fixed costs are amortised only up to this size, and if the vehicles are at least so full.
    pub const MOST_AMORTISED_HOPS: f64 = 1000.0;
    pub const LEAST_UTILISATION: f64 = 0.3;
    /// The routes of this first share of a whole run are not pooled.
    pub const UNPOOLED_SHARE: f64 = 0.3;
    /// How often the temperature is set and the iterations are reported.
    pub const BATCH: u64 = 64;
    /// Iterations a second and thread, until there is a measurement.
    pub const GUESSED_SPEED: f64 = 30_000.0;
}

pub mod savings {
    pub const NEIGHBOURS: usize = 20;
    /// The weight of the new arc. Above 1 it makes routes compact (Yellow, 1970).
    pub const SHAPE: f64 = 1.2;
    /// The time that a detour to a station is taken to cost.
    pub const STOP_HOPS: f64 = 2.0;
    /// A short chain looks for partners among so many on either side in distance from the depot.
    pub const RING: usize = 400;
}

pub mod construction {
    pub const AMORTISATION: f64 = 0.7;
    /// Other methods are tried within this share of the time limit.
    pub const EARLY: f64 = 0.33;
    /// Savings is tried again for up to so many smaller vehicles, within this share of it.
    pub const MOST_SIZES: usize = 10;
    pub const SIZES_END: f64 = 0.05;
    /// Of a sequence that cannot be driven.
    pub const KEPT_SHARE: f64 = 0.93;
    /// A long route is planned again after one new customer for every so many that it has.
    pub const SHORTEST_BATCHED_ROUTE: usize = 200;
    pub const CUSTOMERS_PER_BATCHED: usize = 40;
    /// It hurries once it has used this share of the time limit, plus this times the share of the
    /// customers that it has placed. Then a route is planned again after one for every so many.
    pub const HURRY: (f64, f64) = (0.02, 0.15);
    pub const CUSTOMERS_PER_HURRIED: usize = 6;
    /// A given route that no longer holds is mended customer by customer within this share of the time limit.
    pub const REPAIR_END: f64 = 0.3;
    /// So many routes may refuse one customer, and one route so many customers in a row.
    pub const MOST_REFUSALS: usize = 3;
    /// So many customers may look in vain for a free station on a route of their own.
    pub const MOST_LONE_FAILURES: usize = 20;
    /// They leave the rest of the grace to the reasons.
    pub const LONE_GRACE: f64 = 0.4;
    /// Customers are ranked in so many groups by the share of the vehicles that may serve them.
    pub const SKILL_RANKS: f64 = 4.0;
    pub const CHAINING_TRIES: usize = 12;
}

pub mod restarts {
    /// A run takes about so many iterations times the square of the customers.
    pub const RUN_LENGTH: f64 = 7.0;
    pub const SHORTEST_RUN: f64 = 500.0;
    /// Shares of the budget: of the first round, of the longest, where work on the fleet ends, and
    /// where the last round starts, which only polishes.
    pub const FIRST_ROUND: f64 = 0.02;
    pub const LONGEST_ROUND: f64 = 0.2;
    pub const FLEET_END: f64 = 0.7;
    pub const POLISH_START: f64 = 0.95;
    /// Where the fleet is hard, all jobs work on it, in both ways, and stop here.
    pub const HARD_FLEET_END: f64 = 0.55;
    /// With up to so many customers missing, work on the fleet goes on until the last round.
    pub const FEW_MISSING: usize = 3;
    /// Towards the end a run skips up to this share of the temperatures, and the last one this.
    pub const MOST_SKIPPED: f64 = 0.7;
    pub const POLISH_SKIPPED: f64 = 0.6;
    /// The share of runs that leave customers unassigned, instead of routes late.
    pub const STRICT_SHARE: f64 = 0.3;
    /// The share of runs that start from nothing is the square of this over the customers, up to a limit.
    pub const FRESH_CUSTOMERS: f64 = 6.0;
    pub const MOST_FRESH: f64 = 0.7;
    /// The share of runs that decide the fleet's mix anew.
    pub const REMIX_SHARE: f64 = 0.5;
    /// Once so many tries at the fleet have failed, only half of the jobs try, this share of them by
    /// route elimination.
    pub const FAILURES: usize = 2;
    pub const ELIMINATION_SHARE: f64 = 0.7;
    /// All jobs try that once it has come within so many hops of a legal plan.
    pub const NEAR_MISS: f64 = 0.5;
}

pub mod decomposition {
    /// Twice as many where the fleet is hard, since parts can seldom spare a vehicle.
    pub const LEAST_CUSTOMERS: usize = 180;
    /// From so many customers on, less effort than this is also best spent on one run.
    pub const FEW_CUSTOMERS: usize = 60;
    pub const LITTLE_EFFORT: f64 = 1000.0;
    /// A part has about so many customers, so that it stays in the processor's cache, and so many
    /// routes. To give every thread one, it may have as few as the last.
    pub const PART_CUSTOMERS: usize = 250;
    pub const PART_ROUTES: usize = 16;
    pub const LEAST_PART_ROUTES: usize = 4;
    /// The effort of a round, unless that makes too few rounds.
    pub const ROUND_EFFORT: f64 = 20.0;
    pub const LEAST_ROUNDS: f64 = 20.0;
    /// Shares of the budget: for a first run, for one round of fleet minimisation, and where that
    /// ends, unless so many rounds in a row fail first.
    pub const WARM_UP: f64 = 0.05;
    pub const FLEET_ROUND: f64 = 0.03;
    pub const FLEET_END: f64 = 0.5;
    pub const FLEET_FAILURES: usize = 3;
    /// The share of the temperatures that the first run skips.
    pub const WARM_UP_SKIPPED: f64 = 0.3;
    /// With less effort, no route is dropped on purpose.
    pub const LEAST_FLEET_EFFORT: f64 = 300.0;
}

pub mod evolution {
    /// It needs so many routes and customers, and an effort of so many times the customers.
    pub const LEAST_ROUTES: usize = 3;
    pub const LEAST_CUSTOMERS: usize = 30;
    pub const MOST_CUSTOMERS: usize = 1000;
    pub const EFFORT_PER_CUSTOMER: f64 = 5.0;
    /// The population is so many times the root of the effort, within two limits.
    pub const SIZE: f64 = 0.18;
    pub const SIZES: [f64; 2] = [4.0, 40.0];
    /// The share of its budget for the first plans. Their runs start as hot as if they had so many
    /// times the effort, which makes them differ.
    pub const FOUNDING: f64 = 0.4;
    pub const BOLDNESS: f64 = 30.0;
    /// The share of their mean distance that members keep at first.
    pub const APART: f64 = 0.5;
    pub const MOST_EXCHANGED: usize = 10;
    pub const EXCHANGE_TRIES: usize = 3;
    /// A child's iterations for each customer on a changed route, as a multiple of the population's
    /// size, and the least and the most of the temperatures that it skips.
    pub const CHILD_EFFORT: f64 = 1.0;
    pub const SKIPPED: [f64; 2] = [0.45, 0.9];
    /// A thread's round has room for so many children in which all routes have changed.
    pub const ROUND_CHILDREN: f64 = 2.0;
    /// Set partitioning runs so many times, the last at this share of the children. In all it gets
    /// so many multiplications for each iteration of the search: up to a tenth of the time.
    pub const PARTITIONS: f64 = 7.0;
    pub const LAST_PARTITION: f64 = 0.96;
    pub const PARTITION_WORK: f64 = 900.0;
    /// These bound the steps of a very long search, which may be stopped at any time.
    pub const MOST_FOUNDERS: usize = 100;
    pub const MOST_FOUNDER_EFFORT: f64 = 1000.0;
    pub const MOST_PARTITION_WORK: f64 = 5e9;
    /// The fewest and the most routes that it looks among, and a member's weight in the pool.
    pub const COLUMNS: [f64; 2] = [2000.0, 20_000.0];
    pub const MEMBER_WEIGHT: f32 = 5.0;
}

pub mod instalments {
    /// A call with more iterations, or with a whole run's effort, searches as any other does.
    pub const MOST_ITERATIONS: f64 = 5000.0;
    /// The run on the copy has this effort, but takes so many calls at most, as new orders spoil it. It
    /// uses this part of the temperatures.
    pub const RUN_EFFORT: f64 = 40.0;
    pub const MOST_CALLS: f64 = 20.0;
    pub const RUN_TEMPERATURES: [f64; 2] = [0.45, 0.85];
    /// The share of a call that tidies the plan itself, in runs of up to so many iterations, which skip
    /// this share of the temperatures.
    pub const TIDYING_SHARE: f64 = 0.1;
    pub const TIDYING_ITERATIONS: f64 = 300.0;
    pub const TIDYING_SKIPPED: f64 = 0.8;
    /// Their ruins start at so many neighbours, and so often at those of the newest customer.
    pub const NEIGHBOURS: usize = 30;
    pub const AT_NEWEST: f64 = 0.5;
}

pub mod balancing {
    /// The share of the budget that first looks for the cheapest plan.
    pub const CHEAPEST_SHARE: f64 = 0.6;
    /// A run has an effort of so many times the customers, unless that makes too few runs.
    pub const RUN_LENGTH: f64 = 10.0;
    pub const LEAST_RUNS: f64 = 8.0;
    /// A day's burden starts so far along from the mean day to the shortest.
    pub const BURDENED_FROM: f64 = 0.4;
    /// The burden's severity at first, at least and at most. After each run its logarithm rises by the
    /// share of the allowance that is left, or falls by up to 1.
    pub const FIRST_SEVERITY: f64 = 3.0;
    pub const SEVERITIES: [f64; 2] = [0.01, 100.0];
    /// A run is hotter by so many times the severity. Towards the end it skips up to this share of the
    /// temperatures.
    pub const HEAT: f64 = 0.25;
    pub const MOST_SKIPPED: f64 = 0.6;
    /// The least and the most of a run that is kept for tidying and for handovers.
    pub const LEVELLING_SHARES: [f64; 2] = [0.2, 0.5];
    /// One hands over up to so many customers, among so many neighbours.
    pub const MOST_HANDED: usize = 4;
    pub const HANDED_NEIGHBOURS: usize = 20;
    /// The chance that it does so in the most even plan, and not in any that is kept.
    pub const FROM_MOST_EVEN: f64 = 0.5;
    /// Copying a plan for that takes an iteration's time for so many customers.
    pub const COPIED_PER_ITERATION: usize = 50;
    /// A vehicle's work is tidy after this effort without a gain. So much is kept for it.
    pub const TIDYING_PATIENCE: usize = 10;
    pub const TIDYING_EFFORT: f64 = 20.0;
    /// The most even plan within each of these shares of the allowance gets the last passes.
    pub const FINALISTS: [f64; 3] = [1.0, 0.9, 0.5];
}

pub mod route_pool {
    /// It grows to twice so many places on all its routes, and is then cut back.
    pub const KEPT_PLACES: usize = 250_000;
    /// A round adds this power of the times that it met a route, and each ranking keeps this share.
    pub const MET_POWER: f32 = 0.3;
    pub const FADE: f32 = 0.7;
}

pub mod partitioning {
    /// So many nodes are kept open, with no more entries than this in all their inverses.
    pub const MOST_OPEN: usize = 40;
    pub const OPEN_ENTRIES: usize = 2_000_000;
    /// Each round of pricing adds so many columns for each row.
    pub const ADDED: f64 = 0.3;
}

pub mod fleet_minimisation {
    /// The cost of an unassigned customer: at first, and its rise per iteration.
    #[derive(Clone, Copy)]
    pub struct Pressure {
        pub first: f64,
        pub rise: f64,
    }

    pub const MINIMISING: Pressure = Pressure { first: 10.0, rise: 0.1 };
    pub const ANNEALING: Pressure = Pressure { first: 5.0, rise: 0.02 };
    /// While annealing, every so many iterations the costs keep this share of what they have risen.
    pub const EASING: (u64, f64) = (100, 0.997);
    /// The part of the range of temperatures that it uses.
    pub const WARMTH: [f64; 2] = [0.1, 0.4];
    /// A vehicle less is sought where fixed costs and the way out and home make this share of the
    /// cost.
    pub const LEAST_OVERHEAD: f64 = 0.3;
    /// The effort without a gain after which it gives up with one customer left. With more it gives
    /// up sooner, by their square up to the last number. The second holds where the fleet is hard.
    pub const PATIENCE: f64 = 600.0;
    pub const HARD_PATIENCE: f64 = 12_000.0;
    pub const MOST_IMPATIENCE: usize = 30;
}

pub mod route_elimination {
    /// Penalties are so many times their natural size, so that the cost hardly counts beside them.
    /// The numbers below are in units of the penalty for being one hop late.
    pub const SEVERITY: f64 = 50.0;
    pub const TEMPERATURE: f64 = 0.015;
    /// Every so many iterations, each guided penalty shrinks to a share, and rises if the customer's
    /// route breaks a rule. Nearly legal routes would otherwise stay for ever.
    pub const GUIDE_PERIOD: usize = 50;
    pub const GUIDE_KEPT: f64 = 0.9;
    pub const GUIDE_RISE: f64 = 0.025;
    /// It gives up once the effort times the least penalty so far comes to this.
    pub const PATIENCE: f64 = 100.0;
    /// A larger penalty counts as this, so that the first few changes get their chance.
    pub const HOPELESS: f64 = 5.0;
}

pub mod fixed_routes {
    pub const ROUTES_PER_THREAD: usize = 8;
    /// Shares of the time limit: within which the routes are planned alone, and from which they are
    /// booked in a hurry.
    pub const THOROUGH_END: f64 = 0.4;
    pub const PLACING_END: f64 = 0.6;
    /// Where the power has yet to be shared out, it stops trying at this share.
    pub const TRYING_END: f64 = 0.8;
    /// In a hurry, a route is planned for no more vehicle types than this.
    pub const HURRIED_TYPES: usize = 3;
    /// The search ends after so many tries without gain, plus some for each route that has lost out.
    pub const PATIENCE: u64 = 2000;
    pub const PATIENCE_PER_ROUTE: u64 = 200;
    pub const MOST_RIVALS: usize = 5;
    /// With several shifts, it deals the routes out to the vehicles anew until so many deals in a row
    /// gain nothing, or ten times as many while a route is left over.
    pub const DEALS: usize = 20;
}

pub mod shifts {
    /// The chance that the changed routes choose their vehicles again, and that one does so at random.
    pub const CHOOSE_AGAIN: f64 = 0.1;
    pub const CHOOSE_BLINDLY: f64 = 0.3;
    /// How often the range of levels is halved in which a route's least start lies.
    pub const HALVINGS: usize = 12;
}

pub mod retiming {
    /// A plan with more stops is left as it is.
    pub const MOST_STOPS: usize = 40;
    /// It ends after so many programs in a row without gain.
    pub const PATIENCE: usize = 8;
}

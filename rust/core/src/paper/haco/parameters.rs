//! HACO's settings.

/// The defaults are those of the paper's section 5.2. It gives none for the last four.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameters {
    /// m.
    pub ants: usize,
    /// α.
    pub pheromone_weight: f64,
    /// β.
    pub heuristic_weight: f64,
    /// ρ: the share of pheromone lost in each iteration.
    pub evaporation: f64,
    /// q0: how often an ant takes the best move and not a random one.
    pub greediness: f64,
    /// E_th: the state of charge below which stations attract an ant.
    pub low_battery: f64,
    /// γ: the pull of customers on a well-charged vehicle.
    pub customer_pull: f64,
    /// δ: the pull of stations on a nearly empty one.
    pub station_pull: f64,
    /// maxIter. `None`: 300 below 50 customers, else 100.
    pub iterations: Option<u64>,
    /// Iterations in a row without a better plan that end the run. `None`: 30 or 10, as above.
    pub patience: Option<u64>,
    /// Q, as a multiple of the first iteration's best cost, so that the currency does not matter.
    pub deposit: f64,
    /// τ(0).
    pub initial_pheromone: f64,
    /// The granularity threshold: how many nearby customers the operators look at.
    pub neighbours: usize,
    /// Gives each ant the whole descent of section 4.2.3, and not the one step of section 4.2.1.
    pub full_descent: bool,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            ants: 20,
            pheromone_weight: 1.0,
            heuristic_weight: 5.0,
            evaporation: 0.2,
            greediness: 0.6,
            low_battery: 0.3,
            customer_pull: 0.4,
            station_pull: 0.6,
            iterations: None,
            patience: None,
            deposit: 0.01,
            initial_pheromone: 1.0,
            neighbours: 20,
            full_descent: false,
        }
    }
}

impl Parameters {
    /// The most iterations, and the most in a row without a better plan.
    pub(super) fn stopping_rule(&self, customers: usize) -> (u64, u64) {
        let (iterations, patience) = if customers < 50 { (300, 30) } else { (100, 10) };
        (self.iterations.unwrap_or(iterations), self.patience.unwrap_or(patience))
    }

    pub(super) fn validate(&self) -> Result<(), String> {
        let share = |value: f64| ((0.0..=1.0).contains(&value), "from 0 to 1");
        let weight = |value: f64| (value.is_finite() && value >= 0.0, "finite and at least 0");
        let positive = |value: f64| (value.is_finite() && value > 0.0, "finite and above 0");
        let count = |value: Option<u64>| (value != Some(0), "at least 1");
        let rules = [
            ("ants", ((1..=10_000).contains(&self.ants), "from 1 to 10000")),
            ("pheromone_weight", weight(self.pheromone_weight)),
            ("heuristic_weight", weight(self.heuristic_weight)),
            ("evaporation", share(self.evaporation)),
            ("greediness", share(self.greediness)),
            ("low_battery", share(self.low_battery)),
            ("customer_pull", weight(self.customer_pull)),
            ("station_pull", weight(self.station_pull)),
            ("iterations", count(self.iterations)),
            ("patience", count(self.patience)),
            ("deposit", positive(self.deposit)),
            ("initial_pheromone", positive(self.initial_pheromone)),
            ("neighbours", (self.neighbours > 0, "at least 1")),
        ];
        match rules.into_iter().find(|(_, (holds, _))| !holds) {
            Some((name, (_, range))) => Err(format!("haco parameter `{name}` must be {range}")),
            None => Ok(()),
        }
    }
}

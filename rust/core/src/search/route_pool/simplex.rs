//! The dual simplex method for `A x + s = b` with a matrix of zeros and ones, and two bounds on every
//! variable. It has steepest edge pricing and a bound flipping ratio test (Koberstein, 2005).
//!
//! The inverse of the basis is dense and never computed anew, which suits a few hundred rows and a
//! few thousand pivots. Rounding can cost a good answer, so the caller must not trust one unchecked.

const FEASIBLE: f64 = 1e-6;
const LEAST_PIVOT: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Variable<'a> {
    /// The caller's name for it.
    pub id: usize,
    /// Where its column has a one.
    pub rows: &'a [u32],
    pub value: f64,
    pub bounds: [f64; 2],
    pub reduced_cost: f64,
}

#[derive(Clone)]
pub struct Simplex<'a> {
    /// By row.
    pub basic: Vec<Variable<'a>>,
    /// Each is at one of its bounds.
    pub others: Vec<Variable<'a>>,
    pub duals: Vec<f64>,
    pub objective: f64,
    /// Row after row, with the square of the length of each.
    inverse: Vec<f64>,
    norms: Vec<f64>,
}

#[inline]
pub fn sum_at(rows: &[u32], values: &[f64]) -> f64 {
    rows.iter().map(|&row| values[row as usize]).sum()
}

impl<'a> Simplex<'a> {
    /// From the slack of each row, which has that row's right-hand side as its value.
    pub fn new(slacks: Vec<Variable<'a>>) -> Self {
        let size = slacks.len();
        let mut inverse = vec![0.0; size * size];
        inverse.iter_mut().step_by(size + 1).for_each(|one| *one = 1.0);
        let (duals, norms) = (vec![0.0; size], vec![1.0; size]);
        Self { basic: slacks, others: Vec::new(), duals, objective: 0.0, inverse, norms }
    }

    /// A variable between 0 and `most`.
    pub fn add(&mut self, id: usize, rows: &'a [u32], cost: f64, most: f64) {
        let reduced_cost = cost - sum_at(rows, &self.duals);
        self.others.push(Variable { id, rows, value: 0.0, bounds: [0.0, most], reduced_cost });
        if reduced_cost < 0.0 {
            self.shift(self.others.len() - 1, most);
        }
    }

    /// Holds these variables at 0.
    pub fn forbid(&mut self, is_forbidden: impl Fn(&Variable) -> bool) {
        self.basic.iter_mut().filter(|v| is_forbidden(v)).for_each(|v| v.bounds = [0.0; 2]);
        for at in (0..self.others.len()).rev() {
            if is_forbidden(&self.others[at]) {
                self.shift(at, 0.0);
                self.others.swap_remove(at);
            }
        }
    }

    /// Pivots to the optimum, and takes the multiplications off `work`. False if that runs out, or
    /// nothing is feasible.
    pub fn solve(&mut self, work: &mut i64) -> bool {
        let size = self.basic.len();
        let (mut pivot_row, mut slopes, mut steps) = (vec![0.0; size], Vec::new(), Vec::new());
        while *work > 0 {
            let excess = |v: &Variable| v.value - v.value.max(v.bounds[0]).min(v.bounds[1]);
            let infeasible = (0..size).map(|row| (row, excess(&self.basic[row])));
            let steepest = infeasible
                .filter(|(_, excess)| excess.abs() > FEASIBLE)
                .map(|(row, excess)| (excess * excess / self.norms[row], row, excess))
                .max_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, row, excess)) = steepest else { return true };
            pivot_row.copy_from_slice(&self.inverse[row * size..][..size]);
            slopes.clear();
            steps.clear();
            for (at, other) in self.others.iter().enumerate() {
                let slope = sum_at(other.rows, &pivot_row);
                let way = if other.value == other.bounds[0] { 1.0 } else { -1.0 };
                if slope * excess.signum() * way > LEAST_PIVOT {
                    steps.push(((other.reduced_cost / slope).abs(), at));
                }
                slopes.push(slope);
                *work -= 4 * other.rows.len() as i64;
            }
            let Some(entering) = self.ratio_test(&mut steps, &slopes, excess.abs()) else {
                return false;
            };
            let step = self.others[entering].reduced_cost / slopes[entering];
            self.exchange(row, entering, excess > 0.0, &pivot_row, work);
            self.others.iter_mut().zip(&slopes).for_each(|(v, s)| v.reduced_cost -= step * s);
            self.duals.iter_mut().zip(&pivot_row).for_each(|(dual, own)| *dual += step * own);
            self.others[entering].reduced_cost = -step;
            if self.others[entering].bounds[0] == self.others[entering].bounds[1] {
                self.others.swap_remove(entering);
            }
        }
        false
    }

    /// Flips the variables that cannot take up the excess, and returns the one that does.
    fn ratio_test(
        &mut self,
        steps: &mut Vec<(f64, usize)>,
        slopes: &[f64],
        mut excess: f64,
    ) -> Option<usize> {
        loop {
            let shortest = (0..steps.len()).min_by(|&a, &b| steps[a].0.total_cmp(&steps[b].0))?;
            let (_, at) = steps.swap_remove(shortest);
            let Variable { value, bounds: [least, most], .. } = self.others[at];
            excess -= slopes[at].abs() * (most - least);
            if excess <= FEASIBLE {
                return Some(at);
            }
            self.shift(at, least + most - value);
        }
    }

    /// Moves a variable that is not basic.
    fn shift(&mut self, at: usize, value: f64) {
        let other = &mut self.others[at];
        let change = value - std::mem::replace(&mut other.value, value);
        if change != 0.0 {
            self.objective += change * other.reduced_cost;
            for (row, basic) in self.inverse.chunks_exact(self.duals.len()).zip(&mut self.basic) {
                basic.value -= change * sum_at(other.rows, row);
            }
        }
    }

    /// Takes a variable into the basis for that of a row, which goes to its upper or lower bound.
    fn exchange(&mut self, row: usize, at: usize, upper: bool, pivot_row: &[f64], work: &mut i64) {
        let (entering, size) = (self.others[at], pivot_row.len());
        let (pivot, bound) =
            (sum_at(entering.rows, pivot_row), self.basic[row].bounds[usize::from(upper)]);
        let change = (self.basic[row].value - bound) / pivot;
        for (index, own) in self.inverse.chunks_exact_mut(size).enumerate() {
            let entry = sum_at(entering.rows, own) - f64::from(index == row);
            if entry.abs() > 1e-11 {
                self.basic[index].value -= change * entry;
                self.norms[index] = subtract(own, entry / pivot, pivot_row);
                *work -= size as i64;
            }
        }
        *work -= 4 * (size * entering.rows.len()) as i64;
        self.objective += change * entering.reduced_cost;
        self.others[at] = Variable { value: bound, ..self.basic[row] };
        self.basic[row] =
            Variable { value: entering.value + change, reduced_cost: 0.0, ..entering };
    }
}

/// Subtracts a multiple of another row, and returns the square of the new length.
fn subtract(row: &mut [f64], factor: f64, other: &[f64]) -> f64 {
    row.iter_mut().zip(other).for_each(|(own, other)| *own -= factor * other);
    let (chunks, rest) = row.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for chunk in chunks.iter().map(|chunk| &chunk[..]).chain([rest]) {
        sums.iter_mut().zip(chunk).for_each(|(sum, entry)| *sum += entry * entry);
    }
    sums.iter().sum()
}

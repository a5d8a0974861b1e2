//! Anderson acceleration of a map on vectors: the mix of its last few results that would have moved least.

use crate::linalg::vector::{combine_columns, dot};

const DEEPEST: usize = 10;
/// The movements are nearly parallel, so this fraction is added to their squared lengths.
const RIDGE: f64 = 1e-11;

/// Every vector is padded for [`dot`]. Its storage is kept, so a short history allocates nothing after the first.
#[derive(Default)]
pub struct Anderson {
    /// Rings, in which the step of each number has the slot `number % depth`.
    results: Vec<Vec<f64>>,
    movements: Vec<Vec<f64>>,
    products: [[f64; DEEPEST]; DEEPEST],
    steps: usize,
}

impl Anderson {
    pub fn new(depth: usize) -> Self {
        let ring = vec![Vec::new(); depth.clamp(1, DEEPEST)];
        Self { results: ring.clone(), movements: ring, ..Self::default() }
    }

    pub fn forget(&mut self) {
        self.steps = 0;
    }

    fn held(&self) -> usize {
        self.steps.min(self.results.len())
    }

    /// Adds a step that ended at `result`, and gives the squared length of its `movement`. That may leave out entries
    /// that follow from the others, and may be in other units.
    pub fn remember(&mut self, result: &[f64], movement: &[f64]) -> f64 {
        let slot = self.steps % self.results.len();
        self.steps += 1;
        for (kept, given) in [(&mut self.results[slot], result), (&mut self.movements[slot], movement)] {
            kept.clear();
            memory::Grow::make_room(kept, given.len());
            kept.extend_from_slice(given);
        }
        for other in 0..self.held() {
            let product = dot(movement, &self.movements[other]);
            (self.products[slot][other], self.products[other][slot]) = (product, product);
        }
        self.products[slot][slot]
    }

    /// Where the last step ended.
    pub fn last_result(&self) -> &[f64] {
        &self.results[(self.steps - 1) % self.results.len()]
    }

    /// Writes the mix, and says whether there is one. Entries that are equal, or zero, in every result stay so.
    pub fn mix(&self, mixed: &mut [f64]) -> bool {
        let Some(weights) = self.weights() else { return false };
        mixed.fill(0.0);
        combine_columns(mixed, self.held(), |slot| (&self.results[slot], weights[slot]));
        true
    }

    /// They add up to one. The system is too small to be worth a call of faer.
    fn weights(&self) -> Option<[f64; DEEPEST]> {
        let count = Some(self.held()).filter(|&count| count > 1)?;
        let (mut rows, mut weights) = (self.products, [1.0; DEEPEST]);
        (0..count).for_each(|n| rows[n][n] *= 1.0 + RIDGE);
        for n in 0..count {
            let pivot = Some(rows[n]).filter(|row| row[n] > 0.0)?;
            for later in n + 1..count {
                let multiplier = pivot[later] / pivot[n];
                rows[later].iter_mut().zip(pivot).for_each(|(value, above)| *value -= multiplier * above);
                weights[later] -= multiplier * weights[n];
            }
        }
        for n in (0..count).rev() {
            let known: f64 = (n + 1..count).map(|later| rows[n][later] * weights[later]).sum();
            weights[n] = (weights[n] - known) / rows[n][n];
        }
        let total: f64 = weights[..count].iter().sum();
        total.is_normal().then(|| weights.map(|weight| weight / total))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_fixed_point_of_a_slow_linear_map() {
        let (rates, mut anderson, mut point) = ([0.999, 0.9, -0.5], Anderson::new(5), [0.0; 16]);
        for _ in 0..12 {
            let result: [f64; 16] = std::array::from_fn(|i| rates[i % 3] * (point[i] - 1.0) + 1.0);
            anderson.remember(&result, &std::array::from_fn::<_, 16, _>(|i| result[i] - point[i]));
            point = result;
            anderson.mix(&mut point);
        }
        assert!(point.iter().all(|value| (value - 1.0).abs() < 1e-8), "{point:?}");
    }
}

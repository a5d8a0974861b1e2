//! Anderson acceleration of a map on vectors: the mix of its last few results that would have moved least.

use crate::linalg::vector::{dot, vectorised};

const DEEPEST: usize = 30;
/// The movements are nearly parallel, so this fraction is added to their squared lengths.
const RIDGE: f64 = 1e-10;

/// A result may come in several parts, and a movement is padded for [`dot`]. Their storage is kept from one history
/// to the next.
pub struct Anderson {
    /// Rings, in which the step of each number has the slot `number % depth`.
    results: Vec<Vec<f64>>,
    movements: Vec<Vec<f64>>,
    products: Vec<[f64; DEEPEST]>,
    steps: usize,
}

impl Anderson {
    pub fn new(depth: usize) -> Self {
        let ring = vec![Vec::new(); depth.clamp(1, DEEPEST)];
        Self { products: vec![[0.0; DEEPEST]; ring.len()], results: ring.clone(), movements: ring, steps: 0 }
    }

    pub fn forget(&mut self) {
        self.steps = 0;
    }

    pub fn forget_all_but_last(&mut self) {
        let last = (self.steps - 1) % self.results.len();
        self.results.swap(0, last);
        self.movements.swap(0, last);
        (self.products[0][0], self.steps) = (self.products[last][last], 1);
    }

    pub fn held(&self) -> usize {
        self.steps.min(self.results.len())
    }

    /// Adds a step that ended at `result`, and gives the squared length of its `movement`. That may leave out entries
    /// that follow from the others, and may be in other units.
    pub fn remember<'a>(&mut self, result: impl IntoIterator<Item = &'a [f64]>, movement: &[f64]) -> f64 {
        let slot = self.steps % self.results.len();
        self.steps += 1;
        refill(&mut self.results[slot], result);
        refill(&mut self.movements[slot], [movement]);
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

    /// Writes the point that lies this `fraction` of the way from the last result to the mix, and says whether there is
    /// one. Entries that are equal, or zero, in every result stay so.
    pub fn mix<'a>(&self, fraction: f64, parts: impl IntoIterator<Item = &'a mut [f64]>) -> bool {
        let Some(weights) = self.weights() else { return false };
        let mut first = 0;
        for part in parts {
            let last = &self.last_result()[first..][..part.len()];
            part.copy_from_slice(last);
            for (result, weight) in self.results.iter().zip(&weights[..self.held()]) {
                let (terms, weight) = (part.iter_mut().zip(result[first..].iter().zip(last)), fraction * weight);
                vectorised(
                    #[inline(always)]
                    move || {
                        for (mixed, (past, last)) in terms {
                            *mixed += weight * (past - last);
                        }
                    },
                );
            }
            first += part.len();
        }
        true
    }

    /// They add up to one. The system is too small to be worth a call of faer.
    fn weights(&self) -> Option<[f64; DEEPEST]> {
        let count = Some(self.held()).filter(|&count| count > 1)?;
        let (mut rows, mut weights) = (self.products[..count].to_vec(), [1.0; DEEPEST]);
        (0..count).for_each(|n| rows[n][n] *= 1.0 + RIDGE);
        for n in 0..count {
            let pivot = Some(rows[n]).filter(|row| row[n] > 0.0)?;
            for later in n + 1..count {
                let multiplier = pivot[later] / pivot[n];
                rows[later][..count].iter_mut().zip(&pivot).for_each(|(value, above)| *value -= multiplier * above);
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

fn refill<'a>(kept: &mut Vec<f64>, parts: impl IntoIterator<Item = &'a [f64]>) {
    kept.clear();
    for part in parts {
        memory::Grow::make_room(kept, part.len());
        kept.extend_from_slice(part);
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
            anderson.remember([&result[..]], &std::array::from_fn::<_, 16, _>(|i| result[i] - point[i]));
            point = result;
            anderson.mix(1.0, [&mut point[..]]);
        }
        assert!(point.iter().all(|value| (value - 1.0).abs() < 1e-8), "{point:?}");
    }
}

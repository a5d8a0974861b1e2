//! Finishes a lasso exactly, where coordinate descent crawls. It keeps a Cholesky factor of the active block, and
//! each step either adds the worst violator or drops the first coefficient that would change sign.

use super::Bounds;
use super::block_factor::BlockFactor;
use crate::error::Result;
use crate::linalg::matrix::Square;
use crate::linalg::real::Real;
use crate::linalg::vector::multiply;
use crate::runtime::Runtime;

/// Scratch space, which grows to the largest active set that it meets.
#[derive(Default)]
pub struct ActiveSet {
    block: BlockFactor,
    /// The sign of each active coefficient, or zero if it is not penalised.
    signs: Vec<f64>,
}

impl ActiveSet {
    /// Solves the problem of [`Lasso`](super::lasso::Lasso) from `beta`, and leaves `gram * beta` in `fitted`.
    /// Returns false if it met a singular block; `beta` is then no worse than it was.
    pub fn solve(
        &mut self,
        gram: &Square<f64>,
        bounds: Bounds<f64>,
        beta: &mut [f64],
        fitted: &mut [f64],
        runtime: &Runtime,
    ) -> Result<bool> {
        let mut solved = false;
        let is_regular = self.factor_support(gram, bounds, beta);
        multiply(fitted, gram, beta, self.block.members());
        if is_regular {
            let mut newest = None;
            for _ in 0..10 * gram.size() + 10 {
                runtime.check()?;
                let blocking = self.step_to_minimum(bounds, beta, fitted);
                multiply(fitted, gram, beta, self.block.members());
                if let Some(position) = blocking {
                    // Only rounding error makes the newest coefficient leave at once.
                    solved = newest.take() == Some(self.block.members()[position]);
                    self.block.remove(position);
                    self.signs.remove(position);
                } else {
                    let violator = worst_violator(bounds, beta, fitted, self.block.members());
                    solved = violator.is_none();
                    newest = violator.map(|(i, _)| i as u32);
                    self.signs.extend(violator.map(|(_, sign)| sign));
                    if violator.is_some_and(|(i, _)| !self.block.append(gram, i)) {
                        break;
                    }
                }
                if solved {
                    break;
                }
            }
        }
        Ok(solved)
    }

    fn factor_support(&mut self, gram: &Square<f64>, bounds: Bounds<f64>, beta: &[f64]) -> bool {
        let support = || (0..gram.size()).filter(|&i| beta[i] != 0.0);
        self.signs.clear();
        self.signs.extend(support().map(|i| if bounds.lower[i] == bounds.upper[i] { 0.0 } else { beta[i].signum() }));
        self.block.factor(gram, support())
    }

    /// Moves towards the minimum for the current signs. Returns the position that reached zero first, if any did.
    fn step_to_minimum(&mut self, bounds: Bounds<f64>, beta: &mut [f64], fitted: &[f64]) -> Option<usize> {
        let signs = &self.signs;
        let (active, steps) = self
            .block
            .solve(|position, i| if signs[position] > 0.0 { bounds.lower[i] } else { bounds.upper[i] } - fitted[i]);
        let (mut share, mut blocking) = (1.0, None);
        for (position, (&i, &step)) in active.iter().zip(steps).enumerate() {
            let until_zero = -beta[i as usize] / step;
            if step * signs[position] < 0.0 && until_zero <= share {
                (share, blocking) = (until_zero, Some(position));
            }
        }
        active.iter().zip(steps).for_each(|(&i, step)| beta[i as usize] += share * step);
        blocking.inspect(|&position| beta[active[position] as usize] = 0.0)
    }
}

/// The inactive coordinate that is furthest out of bounds, beyond rounding error, and the sign that it should take.
fn worst_violator(bounds: Bounds<f64>, beta: &[f64], fitted: &[f64], active: &[u32]) -> Option<(usize, f64)> {
    let mut worst = f64::EPSILON * active.iter().map(|&i| beta[i as usize].abs()).sum::<f64>();
    let mut found = None;
    for (i, &value) in fitted.iter().enumerate() {
        let shortfall = value.clip(bounds.lower[i], bounds.upper[i]) - value;
        if beta[i] == 0.0 && shortfall.abs() > worst && !active.contains(&(i as u32)) {
            worst = shortfall.abs();
            found = Some((i, if bounds.lower[i] == bounds.upper[i] { 0.0 } else { shortfall.signum() }));
        }
    }
    found
}

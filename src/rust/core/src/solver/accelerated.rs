//! GLASSO with Anderson acceleration. When variables are very strongly related, each sweep moves `W` only a little, in
//! much the same directions. Before a sweep, this jumps to the mix of the last few results that would have moved least,
//! provided that the jump raises the dual objective.

use std::collections::VecDeque;

use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Mat, Par};

use super::Solver;
use super::glasso::Glasso;
use crate::error::Result;
use crate::factor::{DenseFactor, cholesky_in_place};
use crate::kernel::vector::dot;
use crate::matrix::{SparseSymmetric, Square};
use crate::region::DenseBox;
use crate::runtime::Runtime;

/// The memory for past sweeps, and the most that are kept.
const MEMORY_BYTES: usize = 200_000_000;
const DEEPEST: usize = 20;

/// Where a sweep ended, and how far it moved.
struct Past {
    result: Square<f64>,
    movement: Square<f64>,
    /// The inner products of the movement with itself and with those before it, latest first.
    products: Vec<f64>,
}

pub struct Accelerated<'a> {
    region: &'a DenseBox,
    glasso: Glasso<'a, f64>,
    past: VecDeque<Past>,
}

impl<'a> Accelerated<'a> {
    pub fn new(region: &'a DenseBox, glasso: Glasso<'a, f64>) -> Self {
        Self { region, glasso, past: VecDeque::new() }
    }

    /// The weights, which add up to one, of the shortest mix of the past movements.
    fn weights(&self) -> Option<Vec<f64>> {
        let count = self.past.len();
        let product = |a: usize, b: usize| self.past[a].products[a - b];
        // The movements are nearly parallel, so a small ridge keeps this solvable.
        let mut gram = Mat::from_fn(count, count, |a, b| {
            if a < b { 0.0 } else { product(a, b) * if a == b { 1.0 + 1e-10 } else { 1.0 } }
        });
        cholesky_in_place(gram.as_mut()).then(|| {
            let mut weights = Mat::ones(count, 1);
            solve_lower_triangular_in_place(gram.as_ref(), weights.as_mut(), Par::Seq);
            solve_upper_triangular_in_place(gram.transpose(), weights.as_mut(), Par::Seq);
            weights.col(0).iter().map(|weight| weight / weights.sum()).collect()
        })
    }

    fn jump(&mut self, runtime: &Runtime) -> Result<()> {
        let Some(weights) = self.weights() else { return Ok(()) };
        let log_det = |matrix: &Square<f64>| -> Result<f64> {
            Ok(DenseFactor::new(matrix.clone(), runtime)?.map_or(f64::NEG_INFINITY, |factor| factor.log_det()))
        };
        let current = &self.glasso.covariance;
        // Near the solution, the gain is smaller than the rounding error in measuring it.
        let to_beat = log_det(current)? - 1e-13 * current.size() as f64;
        for share in [1.0, 0.5, 0.2] {
            let mut mixed = current.clone();
            for (past, weight) in self.past.iter().zip(&weights) {
                for (mixed, (result, current)) in
                    mixed.values_mut().iter_mut().zip(past.result.values().iter().zip(current.values()))
                {
                    *mixed += share * weight * (result - current);
                }
            }
            self.region.clip(&mut mixed);
            if log_det(&mixed)? > to_beat {
                self.glasso.covariance = mixed;
                return Ok(());
            }
        }
        // The past has misled, most likely because the support has changed since.
        self.past.drain(..self.past.len() - 1);
        Ok(())
    }
}

impl Solver for Accelerated<'_> {
    fn sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        if self.past.len() > 1 {
            self.jump(runtime)?;
        }
        let depth = (MEMORY_BYTES / (16 * self.region.size().pow(2))).min(DEEPEST);
        if depth < 2 {
            return self.glasso.sweep(runtime);
        }
        self.past.drain(..self.past.len().saturating_sub(depth - 1));
        let mut movement = self.glasso.covariance.clone();
        let step = self.glasso.sweep(runtime)?;
        let result = self.glasso.covariance.clone();
        movement.values_mut().iter_mut().zip(result.values()).for_each(|(before, after)| *before = after - *before);
        let others = [&movement].into_iter().chain(self.past.iter().rev().map(|past| &past.movement));
        let products = others.map(|other| dot(movement.values(), other.values())).collect();
        self.past.push_back(Past { result, movement, products });
        Ok(step)
    }

    fn precision(&self) -> SparseSymmetric {
        self.glasso.precision()
    }
}

//! The lassos of a batch of columns, which all read the same `W`.

use crate::kernel::lasso::{Effort, Passes};
use crate::kernel::lasso_lanes::LassoLanes;
use crate::kernel::working_set::{Model, WorkingSet};
use crate::linalg::lanes::Lanes;
use crate::linalg::matrix::{Aligned, SparseColumn, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::vectorised;
use crate::problem::{Centres, LeanBox};

/// One column's lasso, while it waits for the rest of its batch.
pub struct Update<T> {
    /// `W_11 beta`, and then the new column of `W`.
    pub column: Aligned<T>,
    pub passes: Passes,
}

/// One thread's scratch space, which is made when it is first needed.
#[derive(Default)]
pub struct Worker<T> {
    working_set: Option<WorkingSet<T>>,
    lanes: Option<LassoLanes<T>>,
}

pub struct Batch<'a, T> {
    pub dual_box: &'a LeanBox<'a, T>,
    pub centres: &'a Centres<T>,
    pub covariance: &'a Square<T>,
    pub first: usize,
    pub sweep: u64,
}

impl<T: Real> Batch<'_, T> {
    /// A lasso ends when a pass is about a quarter as long as the first, or is lost in the rounding of `terms` numbers.
    fn effort(terms: usize) -> Effort {
        Effort { relative: 0.07, absolute: T::EPSILON.powi(2) * terms as f64, max_passes: 200 }
    }

    fn seed(&self, j: usize) -> u64 {
        (self.sweep << 32) + j as u64
    }

    pub fn solve_column(&self, worker: &mut Worker<T>, j: usize, beta: &mut SparseColumn<T>, update: &mut Update<T>) {
        let kernel = worker.working_set.get_or_insert_with(|| WorkingSet::new(self.covariance.size()));
        let intervals = self.dual_box.column(j, j - self.first, self.centres);
        let model = Model { gram: self.covariance, j, intervals, origin: None };
        update.passes = kernel.solve(model, beta, &mut update.column, Self::effort(1), self.seed(j));
    }

    /// Solves up to sixteen columns from `first` on, side by side.
    pub fn solve_lanes(
        &self,
        worker: &mut Worker<T>,
        first: usize,
        betas: &mut [SparseColumn<T>],
        updates: &mut [Update<T>],
    ) {
        let size = self.covariance.size();
        let kernel = worker.lanes.get_or_insert_with(|| LassoLanes::new(size));
        let lassos = kernel.rows();
        vectorised(
            #[inline(always)]
            || {
                for (i, (lower, upper)) in lassos.lower.iter_mut().zip(lassos.upper.iter_mut()).enumerate() {
                    let (centre, radius) = self.dual_box.row(i, first);
                    *lower = Lanes::from_fn(|lane| centre.0[lane] - radius.0[lane]);
                    *upper = Lanes::from_fn(|lane| centre.0[lane] + radius.0[lane]);
                }
            },
        );
        lassos.beta.fill(Lanes::ZERO);
        for (lane, beta) in betas.iter().enumerate() {
            beta.entries().for_each(|(i, value)| lassos.beta[i].0[lane] = value);
            lassos.lower[first + lane].0[lane] = T::narrow(f64::NEG_INFINITY);
            lassos.upper[first + lane].0[lane] = T::narrow(f64::INFINITY);
        }
        let terms = betas.iter().map(|beta| beta.nonzeros() + 1).sum();
        let passes = kernel.solve(self.covariance, Self::effort(terms), self.seed(first));
        let lassos = kernel.rows();
        let passes = Passes { longest_pass: passes.longest_pass / betas.len() as f64, ..passes };
        for (lane, (beta, update)) in betas.iter_mut().zip(updates).enumerate() {
            beta.fill(size, (0..).zip(lassos.beta.iter().map(|beta| beta.0[lane])));
            update.column.iter_mut().zip(lassos.fitted.iter()).for_each(|(value, fitted)| *value = fitted.0[lane]);
            update.passes = passes;
        }
    }
}

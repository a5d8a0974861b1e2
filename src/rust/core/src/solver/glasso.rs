//! GLASSO, Algorithm 1: block coordinate ascent on the dual. For each column, solve a lasso on `W_11` and set
//! `w_12 = W_11 beta`. Here `beta` holds regression coefficients, `-theta_12 / theta_22`.

use super::Solver;
use crate::component::DenseBox;
use crate::error::Result;
use crate::kernel::BoundsBuffer;
use crate::kernel::active_set::ActiveSet;
use crate::kernel::lasso::{Effort, Lasso};
use crate::kernel::real::Real;
use crate::kernel::vector::{dot, squared_distance, vectorised};
use crate::matrix::{Aligned, SparseSymmetric, Square};
use crate::runtime::Runtime;
use crate::tune;

#[derive(Clone, Copy, PartialEq)]
pub enum Steps {
    /// Inexact, over-relaxed and several columns at once. They are much faster, but nothing is proved about them.
    Quick,
    /// The paper's. From a positive definite `W` in the box, they keep it so and raise its determinant.
    Exact,
}

pub struct Glasso<'a, T> {
    region: &'a DenseBox,
    pub covariance: Square<T>,
    /// Column `j` is the `beta` of variable `j`.
    pub coefficients: Square<T>,
    /// `theta_22` at each column's last update.
    diagonal: Vec<f64>,
    steps: Steps,
    updates: Vec<Update<T>>,
    workers: Vec<Worker<T>>,
    sweeps: u64,
}

/// A new column of `W`, which waits until the rest of its batch has read the old one.
struct Update<T> {
    column: Aligned<T>,
    /// `1 / theta_22`.
    residual_variance: f64,
    squared_step: f64,
    settled: bool,
}

struct Worker<T> {
    bounds: BoundsBuffer<T>,
    lasso: Lasso<T>,
    active_set: ActiveSet,
}

impl<'a, T: Real> Glasso<'a, T> {
    pub fn new(
        region: &'a DenseBox,
        covariance: Square<T>,
        coefficients: Square<T>,
        steps: Steps,
        runtime: &Runtime,
    ) -> Self {
        let size = region.size();
        let batch = if steps == Steps::Exact || size < 64 {
            1
        } else {
            (size / tune!("BDIV", 24.0) as usize).clamp(1, tune!("BATCH", 16.0) as usize)
        };
        let update =
            |_| Update { column: Aligned::zeros(size), residual_variance: 1.0, squared_step: 0.0, settled: true };
        let worker =
            || Worker { bounds: BoundsBuffer::new(size), lasso: Lasso::new(size), active_set: ActiveSet::default() };
        let workers = if batch == 1 { vec![worker()] } else { runtime.scratch(worker) };
        Self {
            region,
            covariance,
            coefficients,
            diagonal: vec![1.0; size],
            steps,
            updates: (0..batch).map(update).collect(),
            workers,
            sweeps: 0,
        }
    }

    /// Updates one batch of columns from `first` on. Returns their squared step, and how many went wrong.
    pub fn update_columns(&mut self, first: usize, runtime: &Runtime) -> Result<(f64, usize)> {
        let count = self.updates.len().min(self.region.size() - first);
        let (region, covariance, steps, sweeps) = (self.region, &self.covariance, self.steps, self.sweeps);
        let columns = (first..).zip(self.coefficients.columns_mut().skip(first)).zip(&mut self.updates[..count]);
        runtime.share(&mut self.workers, columns, |worker, ((j, beta), update)| {
            region.write_column(j, &mut worker.bounds);
            worker.regress(covariance, j, beta, update, steps, (sweeps << 32) + j as u64, runtime)
        })?;

        let (mut moved, mut failures) = (0.0, 0);
        for (j, update) in (first..).zip(&mut self.updates[..count]) {
            if update.residual_variance > 0.0 {
                if tune!("FIX", 0.0) > 0.0 {
                    let beta = self.coefficients.column(j);
                    for i in first..j {
                        let (lower, upper) = region.limits(i, j);
                        if beta[i] == T::ZERO {
                            update.column[i] = T::narrow(dot(self.covariance.column(i), beta).clip(lower, upper));
                        }
                    }
                }
                self.covariance.column_mut(j).copy_from_slice(&update.column);
                self.diagonal[j] = update.residual_variance.recip();
                moved += update.squared_step * self.diagonal[j].powi(2);
            }
            failures += usize::from(!(update.residual_variance > 0.0 && update.settled));
            // Where two columns of the batch meet, the later one stands.
            for i in first..j {
                self.covariance[(j, i)] = self.covariance[(i, j)];
            }
        }
        self.covariance.mirror_columns(first, count);
        Ok((moved, failures))
    }

    /// The paper's working precision, in which each column is from its own last update.
    pub fn working_precision(&self, i: usize, j: usize) -> f64 {
        if i == j { self.diagonal[j] } else { -self.coefficients[(i, j)].widen() * self.diagonal[j] }
    }
}

impl<T: Real> Worker<T> {
    /// Regresses variable `j` on the others, and writes its new column of `W` to `update`.
    #[allow(clippy::too_many_arguments)]
    fn regress(
        &mut self,
        covariance: &Square<T>,
        j: usize,
        beta: &mut [T],
        update: &mut Update<T>,
        steps: Steps,
        seed: u64,
        runtime: &Runtime,
    ) -> Result<()> {
        let (old, new, bounds) = (covariance.column(j), &mut *update.column, self.bounds.view());
        new.copy_from_slice(old);
        let effort = match steps {
            Steps::Quick => {
                Effort { relative: tune!("REL", 0.2f64).powi(2), absolute: T::EPSILON.powi(2), max_passes: 60 }
            }
            Steps::Exact => Effort { relative: 1e-4, absolute: T::EPSILON.powi(2), max_passes: 20 },
        };
        update.settled = self.lasso.solve(covariance, bounds, beta, new, effort, seed).settled;
        if steps == Steps::Exact || !update.settled {
            crate::count(4, 1);
            update.settled = self.active_set.solve(covariance, bounds, beta, new, runtime)?;
        }
        let explained = dot(beta, new);

        let stretch = T::narrow(if steps == Steps::Quick { tune!("OMEGA", 1.4) } else { 1.0 });
        let snap = tune!("SNAP", 1.0);
        new[j] = old[j];
        vectorised(
            #[inline(always)]
            || {
                let size = new.len();
                let (old, beta, lower, upper) =
                    (&old[..size], &beta[..size], &bounds.lower[..size], &bounds.upper[..size]);
                for i in 0..size {
                    let inside = (old[i] + stretch * (new[i] - old[i])).clip(lower[i], upper[i]).flush();
                    let binding = if beta[i] > T::ZERO { lower[i] } else { upper[i] };
                    let binding = if snap == 1.0 {
                        binding
                    } else if snap == 0.0 {
                        new[i]
                    } else {
                        new[i].clip(lower[i], upper[i])
                    };
                    new[i] = if beta[i] == T::ZERO { inside } else { binding };
                }
            },
        );
        // 1 / theta_22 = w_22 - beta' w_12, in the form whose error is of second order in that of beta.
        update.residual_variance =
            old[j].widen() - if tune!("SECOND", 1.0) > 0.0 { 2.0 * dot(beta, new) - explained } else { dot(beta, new) };
        update.squared_step = squared_distance(old, new);
        Ok(())
    }
}

impl<T: Real> Solver for Glasso<'_, T> {
    fn sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        let size = self.region.size();
        let (mut moved, mut failures) = (0.0, 0);
        for first in (0..size).step_by(self.updates.len()) {
            let (step, failed) = self.update_columns(first, runtime)?;
            moved += step;
            failures += failed;
            if failures > size / 16 {
                return Ok(f64::NAN);
            }
        }
        self.sweeps += 1;
        Ok(moved / size as f64)
    }

    fn precision(&self) -> SparseSymmetric {
        let average = |i, j| (self.working_precision(i, j) + self.working_precision(j, i)) / 2.0;
        SparseSymmetric::from_dense(&Square::from_fn(self.region.size(), average))
    }
}

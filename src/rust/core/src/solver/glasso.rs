//! GLASSO, Algorithm 1: block coordinate ascent on the dual. For each column, solve a lasso on `W_11` and set
//! `w_12 = W_11 beta`. Here `beta` holds regression coefficients, `-theta_12 / theta_22`.

use memory::Grow;

use super::Solver;
use super::accelerated::{Mixable, State};
use crate::error::Result;
use crate::kernel::BoundsBuffer;
use crate::kernel::active_set::ActiveSet;
use crate::kernel::lasso::{Effort, Lasso};
use crate::linalg::factor::DenseFactor;
use crate::linalg::matrix::{Aligned, SparseSymmetric, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::{dot, select, squared_distance, vectorised};
use crate::problem::DenseBox;
use crate::runtime::Runtime;

/// The most columns that are updated at once. Threads share them, and their rows are written together.
const LARGEST_BATCH: usize = 16;
const MOST_STRETCH: f64 = 1.35;
/// A column waits for the next batch if its coefficients on this one add up to more, as the two would overshoot.
const MOST_RELIANCE: f64 = 0.2;

#[derive(Clone, Copy, PartialEq)]
pub enum Steps {
    /// Inexact, over-relaxed and several columns at once. They are much faster, but nothing is proved about them.
    Quick,
    /// The paper's. From a positive definite `W` in the box, they keep it so and raise its determinant.
    Exact,
}

pub struct Glasso<'a, T> {
    dual_box: &'a DenseBox,
    pub covariance: Square<T>,
    /// Column `j` is the `beta` of variable `j`.
    pub coefficients: Square<T>,
    /// `theta_22` at each column's last update.
    diagonal: Vec<f64>,
    steps: Steps,
    /// How far a step goes, relative to the optimum for its column.
    stretch: f64,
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

/// One thread's scratch space.
struct Worker<T> {
    bounds: BoundsBuffer<T>,
    lasso: Lasso<T>,
    active_set: ActiveSet,
}

/// The regression coefficients of each column of a precision matrix.
pub fn coefficients_of<T: Real>(precision: &SparseSymmetric) -> Square<T> {
    let mut coefficients = Square::zeros(precision.size());
    for (j, beta) in coefficients.columns_mut().enumerate() {
        let factor = precision.column(j).find(|&(i, _)| i == j).map_or(0.0, |(_, theta)| -theta.recip());
        precision.column(j).for_each(|(i, theta)| beta[i] = T::narrow(factor * theta));
        beta[j] = T::ZERO;
    }
    coefficients
}

impl<'a, T: Real> Glasso<'a, T> {
    pub fn new(
        dual_box: &'a DenseBox,
        covariance: Square<T>,
        coefficients: Square<T>,
        steps: Steps,
        runtime: &Runtime,
    ) -> Self {
        let size = dual_box.size();
        let batch = if steps == Steps::Exact || size < 128 { 1 } else { (size / 24).min(LARGEST_BATCH) };
        let update =
            |_| Update { column: Aligned::zeros(size), residual_variance: 1.0, squared_step: 0.0, settled: true };
        let worker =
            || Worker { bounds: BoundsBuffer::new(size), lasso: Lasso::new(size), active_set: ActiveSet::default() };
        Self {
            dual_box,
            covariance,
            coefficients,
            diagonal: vec![1.0; size],
            steps,
            stretch: 1.0,
            updates: (0..batch).map(update).collect(),
            workers: if batch == 1 { vec![worker()] } else { runtime.scratch(worker) },
            sweeps: 0,
        }
    }

    fn batch_size(&self, first: usize) -> usize {
        let most = self.updates.len().min(self.dual_box.size() - first);
        let reliance =
            |j: usize| self.coefficients.column(j)[first..j].iter().map(|beta| beta.abs().widen()).sum::<f64>();
        (1..most).find(|&count| reliance(first + count) > MOST_RELIANCE).unwrap_or(most)
    }

    /// Updates a batch of columns. Returns their squared step, and how many went wrong.
    pub fn update_columns(&mut self, first: usize, count: usize, runtime: &Runtime) -> Result<(f64, usize)> {
        let (dual_box, covariance, steps, sweeps) = (self.dual_box, &self.covariance, self.steps, self.sweeps);
        let stretch = T::narrow(self.stretch);
        let columns = (first..).zip(self.coefficients.columns_mut().skip(first)).zip(&mut self.updates[..count]);
        runtime.share(&mut self.workers, columns, |worker, ((j, beta), update)| {
            dual_box.write_column(j, &mut worker.bounds);
            update.column.copy_from_slice(covariance.column(j));
            worker.regress(covariance, beta, update, steps, (sweeps << 32) + j as u64, runtime)?;
            worker.form_column(covariance.column(j), j, beta, update, stretch);
            Ok(())
        })?;

        let (mut moved, mut failures) = (0.0, 0);
        for (j, update) in (first..).zip(&mut self.updates[..count]) {
            // The entries of W_11 beta that belong to earlier columns of the batch have gone stale.
            let beta = self.coefficients.column(j);
            for i in (first..j).filter(|&i| beta[i] == T::ZERO) {
                let (fitted, (lower, upper)) = (T::narrow(dot(self.covariance.column(i), beta)), dual_box.limits(i, j));
                update.column[i] = relax(self.covariance[(j, i)], fitted, stretch, T::narrow(lower), T::narrow(upper));
            }
            self.covariance.column_mut(j).copy_from_slice(&update.column);
            (first..j).for_each(|i| self.covariance[(j, i)] = update.column[i]);
            if update.residual_variance > 0.0 {
                self.diagonal[j] = update.residual_variance.recip();
            }
            if steps == Steps::Quick {
                // Going past the optimum saves a third of the sweeps, if any variable is largely explained by others.
                self.stretch = self.stretch.max(1.0 + 2.0 * (1.0 - update.residual_variance)).min(MOST_STRETCH);
            }
            moved += update.squared_step * self.diagonal[j].powi(2);
            failures += usize::from(!(update.residual_variance > 0.0 && update.settled));
        }
        self.covariance.mirror_columns(first, count);
        Ok((moved, failures))
    }

    /// The paper's working precision, in which each column is from its own last update.
    pub fn working_precision(&self, i: usize, j: usize) -> f64 {
        if i == j { self.diagonal[j] } else { -self.coefficients[(i, j)].widen() * self.diagonal[j] }
    }
}

#[inline(always)]
fn relax<T: Real>(old: T, fitted: T, stretch: T, lower: T, upper: T) -> T {
    (old + stretch * (fitted - old)).clip(lower, upper).flush()
}

impl<T: Real> Worker<T> {
    /// Solves the lasso, and leaves `W_11 beta` in the update's column.
    fn regress(
        &mut self,
        covariance: &Square<T>,
        beta: &mut [T],
        update: &mut Update<T>,
        steps: Steps,
        seed: u64,
        runtime: &Runtime,
    ) -> Result<()> {
        // A quick step ends when a pass is about a quarter as long as the first. An exact one only needs the support.
        let (relative, max_passes) = if steps == Steps::Quick { (0.07, 200) } else { (1e-4, 20) };
        let effort = Effort { relative, absolute: T::EPSILON.powi(2), max_passes };
        let taken = self.lasso.solve(covariance, self.bounds.view(), beta, &mut update.column, effort, seed);
        update.settled = (taken.settled && steps == Steps::Quick)
            || self.active_set.solve(covariance, self.bounds.view(), beta, &mut update.column, runtime)?;
        // On the support, W is pinned to the box and only beta shows that there is work left.
        update.squared_step = 0.1 * taken.longest_pass;
        Ok(())
    }

    /// Turns `W_11 beta` into column `j`: on the box where `beta` is not zero, and inside it elsewhere.
    fn form_column(&self, old: &[T], j: usize, beta: &[T], update: &mut Update<T>, stretch: T) {
        let new = &mut *update.column;
        let explained = dot(beta, new);
        new[j] = old[j];
        let entries = new.iter_mut();
        vectorised(
            #[inline(always)]
            move || {
                let bounds = self.bounds.lower.iter().zip(self.bounds.upper.iter());
                for ((new, (&old, &beta)), (&lower, &upper)) in entries.zip(old.iter().zip(beta)).zip(bounds) {
                    let inside = relax(old, *new, stretch, lower, upper);
                    let binding = if beta > T::ZERO { lower } else { upper };
                    *new = if beta == T::ZERO { inside } else { binding };
                }
            },
        );
        // 1 / theta_22 = w_22 - beta' w_12, in the form whose error is of second order in that of beta.
        update.residual_variance = old[j].widen() - 2.0 * dot(beta, new) + explained;
        update.squared_step += squared_distance(old, new);
    }
}

impl<T: Real> Solver for Glasso<'_, T> {
    fn sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        let size = self.dual_box.size();
        let (mut first, mut moved, mut failures) = (0, 0.0, 0);
        while first < size {
            let count = self.batch_size(first);
            let (step, failed) = self.update_columns(first, count, runtime)?;
            (first, moved, failures) = (first + count, moved + step, failures + failed);
            if failures > size / 16 {
                return Ok(f64::NAN);
            }
        }
        self.sweeps += 1;
        Ok(moved / size as f64)
    }

    /// The average of the working precision and its transpose.
    fn precision(&self) -> SparseSymmetric {
        let size = self.dual_box.size();
        let (mut triangle, mut support) = (memory::with_capacity(size * size.min(16)), Vec::with_capacity(size));
        for j in 0..size {
            triangle.append_one((j, j, self.diagonal[j]));
            support.clear();
            select([self.coefficients.column(j)], &mut support, |[beta]| beta != T::ZERO);
            for i in support.iter().map(|&i| i as usize) {
                if i < j || self.coefficients[(j, i)] == T::ZERO {
                    triangle.append_one((i, j, (self.working_precision(i, j) + self.working_precision(j, i)) / 2.0));
                }
            }
        }
        SparseSymmetric::from_triangle(size, || triangle.iter().copied().filter(|&(_, _, theta)| theta != 0.0))
    }
}

/// For exact steps.
impl Mixable for Glasso<'_, f64> {
    const IS_ROUGH: bool = false;

    fn repeat_sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        self.sweep(runtime)
    }

    fn state(&self) -> State {
        vec![self.covariance.clone()]
    }

    fn set_state(&mut self, mut state: State) {
        self.covariance = state.swap_remove(0);
    }

    fn admit(&self, mixed: &mut Square<f64>, runtime: &Runtime) -> Result<f64> {
        self.dual_box.clip(mixed);
        Ok(DenseFactor::new(mixed.clone(), runtime)?.map_or(f64::INFINITY, |factor| -factor.log_det()))
    }
}

//! GLASSO, Algorithm 1: block coordinate ascent on the dual. For each column, solve a lasso on `W_11` and set
//! `w_12 = W_11 beta`. Here `beta` holds regression coefficients, `-theta_12 / theta_22`.
//!
//! These are the paper's exact steps. From a positive definite `W` in the box, they keep it so and raise its
//! determinant. [`QuickGlasso`] takes rougher ones.

mod quick;

use super::Solver;
use super::accelerated::{Mixable, State};
use crate::error::Result;
use crate::kernel::BoundsBuffer;
use crate::kernel::active_set::{ActiveSet, Program};
use crate::kernel::lasso::{Effort, Lasso, Model};
use crate::linalg::factor::DenseFactor;
use crate::linalg::matrix::{Aligned, SparseColumn, SparseSymmetric, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::{dot, squared_distance};
use crate::problem::DenseBox;
use crate::runtime::Runtime;
use quick::{BETA_WEIGHT, COLUMNS_PER_FAILURE};
pub use quick::{Batches, DualState, QuickGlasso};

/// Descent only has to find the support, as the active set method finishes.
const EFFORT: Effort = Effort { relative: 1e-4, absolute: f64::EPSILON * f64::EPSILON, max_passes: 20 };

pub struct Glasso<'a> {
    dual_box: &'a DenseBox,
    pub covariance: Square<f64>,
    /// Column `j` is the `beta` of variable `j`.
    coefficients: Square<f64>,
    /// `theta_22` at each column's last update.
    diagonal: Vec<f64>,
    bounds: BoundsBuffer<f64>,
    lasso: Lasso<f64>,
    active_set: ActiveSet,
    column: Aligned<f64>,
    updates: u64,
}

impl<'a> Glasso<'a> {
    /// Coefficients that are not given start at zero.
    pub fn new(dual_box: &'a DenseBox, covariance: Square<f64>, start: &[SparseColumn<f64>]) -> Self {
        let size = dual_box.size();
        let mut coefficients = Square::zeros(size);
        for (column, beta) in coefficients.columns_mut().zip(start) {
            beta.entries().for_each(|(i, value)| column[i] = value);
        }
        Self {
            dual_box,
            covariance,
            coefficients,
            diagonal: vec![1.0; size],
            bounds: BoundsBuffer::new(size),
            lasso: Lasso::new(size),
            active_set: ActiveSet::default(),
            column: Aligned::zeros(size),
            updates: 0,
        }
    }

    /// Returns the squared step, and whether all went well.
    pub fn update_column(&mut self, j: usize, runtime: &Runtime) -> Result<(f64, bool)> {
        self.dual_box.write_column(j, &mut self.bounds);
        let (gram, bounds) = (&self.covariance, self.bounds.view());
        let (old, beta, new) = (gram.column(j), self.coefficients.column_mut(j), &mut *self.column);
        self.updates += 1;
        let model = Model { gram, j, guess: old, intervals: self.dual_box.column(j), origin: None };
        let passes = self.lasso.solve_dense(model, beta, new, EFFORT, self.updates);
        let solved = self.active_set.solve(gram, Program::Lasso(bounds), beta, new, runtime)?;

        // The column is on the box where beta is not zero, and inside it elsewhere.
        let explained = dot(beta, new);
        for (i, new) in new.iter_mut().enumerate() {
            let binding = if beta[i] > 0.0 { bounds.lower[i] } else { bounds.upper[i] };
            *new = if beta[i] == 0.0 { new.clip(bounds.lower[i], bounds.upper[i]).flush() } else { binding };
        }
        new[j] = old[j];
        // 1 / theta_22 = w_22 - beta' w_12, in the form whose error is of second order in that of beta.
        let residual_variance = old[j] - 2.0 * dot(beta, new) + explained;
        if residual_variance > 0.0 {
            self.diagonal[j] = residual_variance.recip();
        }
        let step = (squared_distance(old, new) + BETA_WEIGHT * passes.longest_pass) * self.diagonal[j].powi(2);
        self.covariance.column_mut(j).copy_from_slice(new);
        self.covariance.mirror_columns(j, 1);
        Ok((step, solved && residual_variance > 0.0))
    }

    /// The paper's working precision, in which each column is from its own last update.
    pub fn working_precision(&self, i: usize, j: usize) -> f64 {
        if i == j { self.diagonal[j] } else { -self.coefficients[(i, j)] * self.diagonal[j] }
    }
}

impl Solver for Glasso<'_> {
    fn sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        let size = self.dual_box.size();
        let (mut moved, mut failures) = (0.0, 0);
        for j in 0..size {
            runtime.check()?;
            let (step, went_well) = self.update_column(j, runtime)?;
            (moved, failures) = (moved + step, failures + usize::from(!went_well));
            if failures > size / COLUMNS_PER_FAILURE {
                return Ok(f64::NAN);
            }
        }
        Ok(moved / size as f64)
    }

    /// The average of the working precision and its transpose.
    fn precision(&self) -> SparseSymmetric {
        SparseSymmetric::averaged(&self.diagonal, |j| {
            let support = (0..self.diagonal.len()).filter(move |&i| self.coefficients[(i, j)] != 0.0);
            support.map(move |i| (i, self.working_precision(i, j)))
        })
    }
}

impl Mixable for Glasso<'_> {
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

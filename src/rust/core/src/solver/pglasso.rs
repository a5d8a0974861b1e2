//! P-GLASSO, Algorithm 2: block coordinate descent on the primal. Each column is a lasso on the inverse of
//! `Theta_11`, which two rank-one updates take from `W` and put back, so that `W` stays the inverse of `Theta`.

use super::Solver;
use super::accelerated::{Mixable, State, admit_precision};
use crate::error::Result;
use crate::kernel::BoundsBuffer;
use crate::kernel::active_set::{ActiveSet, Program};
use crate::kernel::lasso::{Effort, Lasso, Model};
use crate::linalg::factor::DenseFactor;
use crate::linalg::matrix::{Aligned, SparseSymmetric, Square};
use crate::linalg::real::Real;
use crate::linalg::shuffle::ColumnOrder;
use crate::linalg::vector::{dot, squared_distance, vectorised};
use crate::problem::DenseBox;
use crate::runtime::Runtime;

pub struct PGlasso<'a> {
    dual_box: &'a DenseBox,
    pub precision: Square<f64>,
    pub covariance: Square<f64>,
    effort: Effort,
    bounds: BoundsBuffer<f64>,
    lasso: Lasso<f64>,
    active_set: ActiveSet,
    beta: Aligned<f64>,
    fitted: Aligned<f64>,
    old: Aligned<f64>,
    order: ColumnOrder,
    updates: u64,
}

impl<'a> PGlasso<'a> {
    /// `accuracy` is the length of the last pass of each lasso, relative to its first.
    pub fn new(dual_box: &'a DenseBox, precision: Square<f64>, accuracy: f64) -> Self {
        let size = dual_box.size();
        // For an exact step, descent only has to find the support, as the active set method finishes.
        let max_passes = if accuracy > 0.0 { 60 } else { 5 };
        Self {
            dual_box,
            precision,
            covariance: Square::zeros(size),
            effort: Effort { relative: accuracy * accuracy, absolute: f64::EPSILON.powi(2), max_passes },
            bounds: BoundsBuffer::new(size),
            lasso: Lasso::new(size),
            active_set: ActiveSet::default(),
            beta: Aligned::zeros(size),
            fitted: Aligned::zeros(size),
            old: Aligned::zeros(size),
            order: ColumnOrder::new(size),
            updates: 0,
        }
    }

    /// Sets `W` to the inverse of `Theta` afresh, so that rounding errors do not build up. False if there is none.
    pub fn refresh_covariance(&mut self, runtime: &Runtime) -> Result<bool> {
        let Some(factor) = DenseFactor::new(self.precision.clone(), runtime)? else { return Ok(false) };
        self.covariance = factor.inverse(runtime)?;
        Ok(true)
    }

    /// Returns the squared step.
    pub fn update_column(&mut self, j: usize, runtime: &Runtime) -> Result<f64> {
        // Theta_11^-1 = W_11 - w_12 w_21 / w_22.
        self.old.copy_from_slice(self.covariance.column(j));
        add_outer_product(&mut self.covariance, -self.old[j].recip(), &self.old);

        // The lasso is in beta = -alpha = -theta_12.
        self.beta.iter_mut().zip(self.precision.column(j)).for_each(|(beta, theta)| *beta = -theta);
        self.beta[j] = 0.0;
        self.updates += 1;
        let gram = &self.covariance;
        let model = Model { gram, j, guess: &self.old, intervals: self.dual_box.column(j), origin: None };
        if !self.lasso.solve_dense(model, &mut self.beta, &mut self.fitted, self.effort, self.updates).settled {
            self.dual_box.write_column(j, &mut self.bounds);
            self.active_set.solve(
                gram,
                Program::Lasso(self.bounds.view()),
                &mut self.beta,
                &mut self.fitted,
                runtime,
            )?;
        }

        // theta_22 = 1 / w_22 + theta_21 Theta_11^-1 theta_12.
        let column = self.precision.column_mut(j);
        column.iter_mut().zip(self.beta.iter()).for_each(|(theta, beta)| *theta = -beta);
        column[j] = 1.0 + dot(&self.beta, &self.fitted);
        self.precision.mirror_columns(j, 1);

        // W_11 = Theta_11^-1 + w_12 w_21, and w_12 is the fitted values.
        self.fitted[j] = 1.0;
        add_outer_product(&mut self.covariance, 1.0, &self.fitted);
        Ok(squared_distance(&self.old, &self.fitted) * self.precision[(j, j)].powi(2))
    }
}

fn add_outer_product(matrix: &mut Square<f64>, weight: f64, vector: &[f64]) {
    vectorised(
        #[inline(always)]
        || {
            for (column, &across) in matrix.columns_mut().zip(vector) {
                // Products of entries this small would be subnormal, and slow.
                if across.flush() != 0.0 {
                    for (value, down) in column.iter_mut().zip(vector) {
                        *value += weight * across * down;
                    }
                }
            }
        },
    );
}

impl Solver for PGlasso<'_> {
    fn sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        self.order.reshuffle();
        self.repeat_sweep(runtime)
    }

    fn precision(&self) -> SparseSymmetric {
        SparseSymmetric::from_dense(&self.precision)
    }
}

impl Mixable for PGlasso<'_> {
    const IS_ROUGH: bool = false;

    fn repeat_sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        if !self.refresh_covariance(runtime)? {
            return Ok(f64::NAN);
        }
        let mut moved = 0.0;
        for j in self.order.columns() {
            runtime.check()?;
            moved += self.update_column(j, runtime)?;
        }
        Ok(moved / self.dual_box.size() as f64)
    }

    fn state(&self) -> State {
        vec![self.precision.clone()]
    }

    fn set_state(&mut self, mut state: State) {
        self.precision = state.swap_remove(0);
    }

    fn admit(&self, mixed: &mut Square<f64>, runtime: &Runtime) -> Result<f64> {
        admit_precision(self.dual_box, &self.precision, mixed, runtime)
    }
}

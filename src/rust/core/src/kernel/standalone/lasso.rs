//! The lasso on a caller's own problem: alone, or of each variable on the others.

use faer::{MatMut, MatRef};

use super::{KernelSolution, Limits, copy_matrix};
use crate::error::Result;
use crate::kernel::active_set::{ActiveSet, Program};
use crate::kernel::lasso::{Effort, Lasso, Model};
use crate::kernel::{BoundsBuffer, Intervals};
use crate::linalg::matrix::{Aligned, Square};
use crate::runtime::{Host, Runtime};

/// Passes between checks for an interruption, and before the exact finish is tried.
const PASSES_PER_ROUND: usize = 50;

struct Regression {
    penalty: Aligned<f64>,
    beta: Aligned<f64>,
    fitted: Aligned<f64>,
    lasso: Lasso<f64>,
    active_set: ActiveSet,
}

impl Regression {
    fn new(size: usize) -> Self {
        let [penalty, beta, fitted] = [(); 3].map(|()| Aligned::zeros(size));
        Self { penalty, beta, fitted, lasso: Lasso::new(size), active_set: ActiveSet::default() }
    }

    /// Returns the passes taken and whether it converged. Descent finds the support, and the active set finishes.
    fn solve(
        &mut self,
        gram: &Square<f64>,
        target: &[f64],
        limits: Limits,
        runtime: &Runtime,
    ) -> Result<(usize, bool)> {
        let mut magnitude = 0.0_f64;
        for (i, target) in target.iter().enumerate() {
            if gram[(i, i)] <= 0.0 || self.penalty[i].is_infinite() {
                (self.penalty[i], self.beta[i]) = (f64::INFINITY, 0.0);
            } else {
                magnitude = magnitude.max(target * (target / gram[(i, i)]));
            }
        }
        let mut buffer = BoundsBuffer::new(target.len());
        buffer.surround(target, &self.penalty);
        let (bounds, centre) = (buffer.view(), &*Aligned::copy_of(target));
        let intervals = Intervals { centre, radius: &self.penalty, factor: 1.0 };
        let absolute = limits.tolerance.max(4.0 * f64::EPSILON).powi(2) * magnitude;
        let mut passes = 0;
        while passes < limits.max_passes {
            let effort =
                Effort { relative: 0.0, absolute, max_passes: PASSES_PER_ROUND.min(limits.max_passes - passes) };
            let guess = if passes == 0 { centre } else { &Aligned::copy_of(&self.fitted) };
            let model = Model { gram, j: usize::MAX, guess, intervals, origin: None };
            let taken = self.lasso.solve_dense(model, &mut self.beta, &mut self.fitted, effort, passes as u64);
            passes += taken.count;
            if !self.beta.iter().all(|beta| beta.is_finite()) {
                break;
            }
            if self.active_set.solve(gram, Program::Lasso(bounds), &mut self.beta, &mut self.fitted, runtime)?
                || taken.settled
            {
                return Ok((passes, true));
            }
            runtime.check()?;
        }
        Ok((passes, false))
    }
}

/// Minimises `beta' gram beta / 2 - beta' target + sum(penalty * |beta|)`.
pub fn lasso(
    gram: MatRef<f64>,
    target: &[f64],
    penalty: &[f64],
    start: &[f64],
    limits: Limits,
    host: Host,
) -> Result<KernelSolution> {
    let size = target.len();
    let mut regression = Regression::new(size);
    regression.penalty[..size].copy_from_slice(penalty);
    regression.beta[..size].copy_from_slice(start);
    let (_, converged) =
        host.run(size * size / 16, |runtime| regression.solve(&copy_matrix(gram), target, limits, runtime))?;
    let gradient = regression.fitted.iter().zip(target).map(|(fitted, target)| fitted - target).collect();
    Ok(KernelSolution { solution: regression.beta[..size].to_vec(), gradient, converged })
}

/// Writes to column `j` of `coefficients` the lasso of variable `j` on the others. Returns the most passes that any
/// took, and whether they all converged.
pub fn neighbourhoods(
    s: MatRef<f64>,
    penalty: MatRef<f64>,
    limits: Limits,
    coefficients: MatMut<f64>,
    host: Host,
) -> Result<(usize, bool)> {
    let size = s.nrows();
    let (gram, penalty) = (copy_matrix(s), copy_matrix(penalty));
    let mut takens = vec![(0, true); size];
    let columns: Vec<_> = coefficients.col_iter_mut().zip(&mut takens).enumerate().collect();
    host.run(size * size, |runtime| {
        runtime.distribute(
            &mut runtime.scratch(|| Regression::new(size)),
            columns.into_iter(),
            |regression, (j, (column, taken))| {
                let target = &gram.column(j)[..size];
                regression.penalty.copy_from_slice(penalty.column(j));
                regression.penalty[j] = f64::INFINITY;
                regression.beta.fill(0.0);
                *taken = regression.solve(&gram, target, limits, runtime)?;
                column.iter_mut().zip(regression.beta.iter()).for_each(|(value, beta)| *value = *beta);
                Ok(())
            },
        )
    })?;
    Ok(takens.into_iter().fold((0, true), |(most, all), (passes, converged)| (most.max(passes), all && converged)))
}

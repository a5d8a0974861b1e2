//! DP-GLASSO's quick stage, and the way to a start that is near enough for it.
//!
//! From far off, the first columns of a sweep become dense and each changes the inverse wholly, which makes them
//! slow. So the penalty is lowered by degrees, with one sweep at each.

use std::time::Instant;

use super::iteration::Iteration;
use super::{Solution, Start, Task};
use crate::error::Result;
use crate::linalg::matrix::{SparseSymmetric, Square};
use crate::linalg::real::Real;
use crate::problem::{Components, LeanBox};
use crate::runtime::Runtime;
use crate::solver::Solver;
use crate::solver::dpglasso::QuickDpGlasso;

/// Smaller components are as fast with plain steps.
const SMALLEST: usize = 40;
/// So are graphs with more than this share of all pairs, dominant factors or not.
const DENSEST: f64 = 0.3;
/// The most that the logarithm of the penalty falls at once, and the most times that it does.
const LONGEST_FALL: f64 = 0.6;
const MOST_FALLS: f64 = 30.0;

impl Task<'_> {
    /// Gives the covariance that it reached, if it ran.
    pub(super) fn quick_dpglasso<T: Real>(
        &self,
        dual_box: &LeanBox<T>,
        iteration: &mut Iteration,
    ) -> Result<Option<Square<T>>> {
        if self.subproblem.size() < SMALLEST {
            return Ok(None);
        }
        let is_users = self.start.lambda.is_none() && self.primal_start()?.nonzeros() > self.subproblem.size();
        if let Some(from) = self.start.lambda.or(is_users.then_some(self.subproblem.lambda)) {
            let covariance = self.descend_from(self.start, from, dual_box, iteration)?;
            // A user's start may be anywhere. If it leads nowhere, the way from the empty graph is still open.
            if !is_users || iteration.has_got_anywhere() {
                return Ok(covariance);
            }
        }
        let from = self.subproblem.lambda / dual_box.least_share(false, self.runtime)?;
        self.descend_from(&Start::default(), from, dual_box, iteration)
    }

    /// Sweeps once at each of some penalties between `from` and this one, and then at this one, unless the
    /// graph has become too dense.
    fn descend_from<T: Real>(
        &self,
        start: &Start,
        from: f64,
        dual_box: &LeanBox<T>,
        iteration: &mut Iteration,
    ) -> Result<Option<Square<T>>> {
        let (subproblem, runtime, began) = (self.subproblem, self.runtime, Instant::now());
        let fall = (from / subproblem.lambda).ln();
        let falls = if fall.is_finite() { (fall / LONGEST_FALL).ceil().min(MOST_FALLS) } else { 0.0 };
        let mut near: Option<Start> = None;
        for left in (1..falls as usize).rev() {
            let between = subproblem.at(subproblem.lambda * (fall * left as f64 / falls).exp());
            let dual_box = LeanBox::<T>::new(&between, self.layout().0, runtime)?;
            let (precision, covariance) =
                matrices_from(near.take().as_ref().unwrap_or(start), &dual_box, iteration.room, runtime)?;
            let mut solver = QuickDpGlasso::new(&dual_box, &precision, covariance, runtime)?;
            if !solver.sweep(runtime)?.is_finite() {
                return Ok(None);
            }
            let solution = Solution::without_work(solver.precision(), between.scale.clone());
            let solutions = vec![Solution { covariance: Some(solver.into_covariance().into_single()), ..solution }];
            let components = Components::only(subproblem.problem.covariance.size(), subproblem.members);
            near = Some(Start { lambda: Some(between.lambda), components, solutions });
        }
        let has_moved = near.is_some();
        let (precision, covariance) =
            matrices_from(near.take().as_ref().unwrap_or(start), dual_box, iteration.room, runtime)?;
        if iteration.careful_fits() && precision.nonzeros() as f64 > DENSEST * subproblem.size().pow(2) as f64 {
            (iteration.work.is_too_dense, iteration.work.seconds_to_start) = (true, began.elapsed().as_secs_f64());
            // The plain steps start from the best certified precision, if there is one.
            if has_moved {
                iteration.accept(precision)?;
            }
            return Ok(Some(covariance));
        }
        let mut solver = QuickDpGlasso::new(dual_box, &precision, covariance, runtime)?;
        drop(precision);
        iteration.work.seconds_to_start = began.elapsed().as_secs_f64();
        iteration.run(&mut solver, self.quick_patience())?;
        Ok(Some(solver.into_covariance()))
    }
}

fn matrices_from<T: Real>(
    start: &Start,
    dual_box: &LeanBox<T>,
    room: f64,
    runtime: &Runtime,
) -> Result<(SparseSymmetric, Square<T>)> {
    let precision = start.precision(dual_box.subproblem, room, runtime)?;
    let covariance = start.covariance(dual_box, &precision, room, runtime)?;
    Ok((precision, covariance))
}

//! A guess at where a SCAD or MCP reweighting will end, which saves all but one or two of its dozens of steps.
//!
//! This is GLASSO with the weights updated after every sweep. Nothing is proved about it, and nothing need be: the next
//! step solves and certifies the problem with its weights. Most edges settle at once and a few creep, so each weight is
//! taken from a little ahead of its partial correlation, as in Nesterov's momentum.

use crate::error::Result;
use crate::linalg::factor::Factor;
use crate::linalg::matrix::{SparseSymmetric, Square};
use crate::linalg::vector::vectorised;
use crate::problem::{Layout, LeanBox, Reweighting, Settings, Subproblem};
use crate::runtime::Runtime;
use crate::solver::Solver;
use crate::solver::glasso::QuickGlasso;
use crate::strategy::{Solution, Start};

/// After so many, a certified step shows whether anything is left to do.
const MAX_SWEEPS: usize = 200;
/// The first sweeps take long steps, which momentum would carry to a different local minimum.
const PLAIN_SWEEPS: usize = 3;
/// With more, edges overshoot and wander. An edge that has overshot gets none.
const MOMENTUM: f32 = 0.8;
/// The sweeps lag behind the weights, so they go on to this fraction of the drift that is allowed.
const DRIFT_MARGIN: f64 = 0.3;
/// A squared step of this many squared drifts moves no partial correlation by more than the drift.
const STEP_PER_DRIFT: f64 = 10.0;
/// Single precision cannot tell a smaller change from rounding.
pub const LEAST_CHANGE: f64 = 1e-5;
/// The most memory for each entry of a component.
const BYTES_PER_ENTRY: f64 = 48.0;

/// These sweeps are dense. On a large, sparse component they cost more than the steps that they save.
pub fn is_worth_settling(lasso: &Subproblem, settings: &Settings) -> bool {
    let has_room = BYTES_PER_ENTRY * (lasso.size() as f64).powi(2) <= settings.memory_limit;
    lasso.size() > 1 && has_room && (lasso.size() <= 600 || !lasso.is_very_sparse())
}

/// Goes on from the `last` step until no penalty would change by `allowed`. `lasso` has the penalties before any
/// reweighting. `None` if the sweeps break down.
pub fn settle(
    lasso: &Subproblem,
    reweighting: Reweighting,
    last: &Start,
    allowed: f64,
    settings: &Settings,
    runtime: &Runtime,
) -> Result<Option<Solution>> {
    let mut dual_box = LeanBox::<f32>::new(lasso, Layout::choose(lasso, f64::INFINITY), runtime)?;
    let mut precision = last.precision(lasso, f64::INFINITY, runtime)?;
    let covariance = last.covariance(&dual_box, &precision, f64::INFINITY, runtime)?;
    let mut weights = Weights::new(lasso, reweighting, dual_box.radii_mut().clone());
    let mut solver = QuickGlasso::new(&mut dual_box, covariance, &precision, runtime);
    let (small, mut step) = ((DRIFT_MARGIN * allowed).max(LEAST_CHANGE), 0.0);
    for sweep in 0..MAX_SWEEPS.min(settings.max_sweeps) {
        let momentum = if sweep < PLAIN_SWEEPS { 0.0 } else { MOMENTUM };
        let drift = weights.update(&precision, momentum, solver.dual_box.radii_mut());
        if drift <= small && step <= STEP_PER_DRIFT * small * small {
            break;
        }
        step = solver.sweep(runtime)?;
        if step.is_nan() {
            return Ok(None);
        }
        precision = solver.precision();
    }
    let covariance = Some(solver.into_state(false).covariance);
    let is_definite = Factor::new(&precision, runtime)?.is_some();
    Ok(is_definite.then(|| Solution { covariance, ..Solution::without_work(precision, lasso.scale.clone()) }))
}

struct Weights {
    reweighting: Reweighting,
    /// The lasso's.
    penalties: Square<f32>,
    /// One over each variable's standard deviation, in the units of the subproblem.
    per_unit: Vec<f32>,
    /// The sizes of the partial correlations at the last update, and those from which it took the weights.
    last: Square<f32>,
    ahead: Square<f32>,
}

impl Weights {
    fn new(lasso: &Subproblem, reweighting: Reweighting, penalties: Square<f32>) -> Self {
        let unit = |(&j, scale): (&usize, &f64)| (lasso.problem.penalty.unit(j) * scale).recip() as f32;
        let per_unit = lasso.members.iter().zip(&lasso.scale).map(unit).collect();
        Self { reweighting, penalties, per_unit, last: Square::zeros(lasso.size()), ahead: Square::zeros(lasso.size()) }
    }

    /// Sets the `radii` of the box. Gives the most that they differed from those that `precision` calls for, without units.
    fn update(&mut self, precision: &SparseSymmetric, momentum: f32, radii: &mut Square<f32>) -> f64 {
        let scales: Vec<f64> = precision.diagonal().map(|theta| theta.sqrt().recip()).collect();
        let (size, mut sizes, mut drift) = (scales.len(), vec![0.0; scales.len()], 0.0_f32);
        let ramp = self.reweighting.ramp();
        for j in 0..size {
            precision.column(j).for_each(|(i, theta)| sizes[i] = (theta.abs() * (scales[i] * scales[j])) as f32);
            sizes[j] = 0.0;
            let (last, ahead) = (&mut self.last.column_mut(j)[..size], &mut self.ahead.column_mut(j)[..size]);
            let (penalties, radii) = (&self.penalties.column(j)[..size], &mut radii.column_mut(j)[..size]);
            let (per_unit, sizes) = (&self.per_unit[..size], &mut sizes[..size]);
            let most = vectorised(
                #[inline(always)]
                move || {
                    let (mut most, across) = (0_u32, per_unit[j]);
                    for i in 0..size {
                        let (now, penalty, per_unit) =
                            (std::mem::take(&mut sizes[i]), penalties[i], per_unit[i] * across);
                        let radius = |at: f32| ramp.penalty(penalty, at / per_unit);
                        // Numbers that are not negative have the order of their bits, and only that maximum is vectorised.
                        let gap = (radius(now) - radii[i]).abs() * per_unit;
                        most = most.max(if gap > 0.0 { gap } else { 0.0 }.to_bits());
                        let change = now - std::mem::replace(&mut last[i], now);
                        let lead = if change * (now - ahead[i]) > 0.0 { momentum * change } else { 0.0 };
                        ahead[i] = if now > 0.0 { now + lead } else { 0.0 };
                        radii[i] = radius(ahead[i]);
                    }
                    f32::from_bits(most)
                },
            );
            drift = drift.max(most);
        }
        drift.into()
    }
}

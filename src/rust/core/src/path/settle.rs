//! A guess at where a SCAD or MCP reweighting will end, which saves all but one or two of its dozens of steps.
//!
//! This is GLASSO with penalties that follow the partial correlations as it goes. Nothing is proved about it, and nothing
//! need be: the next step solves and certifies the problem with its weights. Whole sweeps settle most edges. A few then
//! creep on, and only the columns that they disturb are visited.

use crate::error::Result;
use crate::kernel::lasso::{Effort, Lasso, Model};
use crate::linalg::factor::Factor;
use crate::linalg::matrix::{Aligned, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::vectorised;
use crate::problem::{Layout, LeanBox, Reweighting, Settings, Subproblem};
use crate::runtime::Runtime;
use crate::solver::Solver;
use crate::solver::glasso::{DualState, QuickGlasso, working_precision};
use crate::strategy::{Solution, Start};

/// The most whole sweeps, and then the most visits to a column on average. A certified step shows what is left to do.
const MAX_SWEEPS: usize = 200;
/// The first sweeps take long steps, which momentum would carry to a different local minimum.
const PLAIN_SWEEPS: usize = 3;
/// Nesterov's, for the whole sweeps alone: with more, or in the visits, some edges overshoot for ever.
const MOMENTUM: f32 = 0.8;
/// The sweeps end when a column has so many moving edges on average. In a dense graph they are the cheaper for longer.
const FEW_IF_SPARSE: f64 = 8.0;
const FEW_IF_DENSE: f64 = 0.4;
/// A penalty stays put while it is within this fraction of the drift that is allowed, and so disturbs no other.
const STILL: f64 = 0.55;
/// A round visits the columns whose disturbance is over this fraction of the largest.
const URGENT: f32 = 0.4;
/// The squared length of a visit's last pass, over its first. Rough lassos damp the visits: with exact ones, the
/// edges among strongly correlated variables overshoot each other in turn.
const LAST_PASS: f64 = 0.2;
/// Single precision cannot tell a smaller change from rounding.
pub const LEAST_CHANGE: f64 = 1e-5;
/// The most memory for each entry of a component.
const BYTES_PER_ENTRY: f64 = 44.0;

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
    let (size, max_sweeps) = (lasso.size(), MAX_SWEEPS.min(settings.max_sweeps));
    let mut dual_box = LeanBox::<f32>::new(lasso, Layout::choose(lasso, f64::INFINITY), runtime)?;
    let mut precision = last.precision(lasso, f64::INFINITY, runtime)?;
    let covariance = last.covariance(&dual_box, &precision, f64::INFINITY, runtime)?;
    let unit = |(&j, scale): (&usize, &f64)| (lasso.problem.penalty.unit(j) * scale) as f32;
    let mut weights = Weights {
        reweighting,
        still: (STILL * allowed).max(LEAST_CHANGE) as f32,
        penalties: dual_box.radii_mut().clone(),
        targets: Square::zeros(size),
        units: lasso.members.iter().zip(&lasso.scale).map(unit).collect(),
        roots: Vec::new(),
        changes: vec![0.0; size],
    };
    let mut solver = QuickGlasso::new(&mut dual_box, covariance, &precision, runtime);
    for sweep in 0..=max_sweeps {
        weights.roots = precision.diagonal().map(|theta| theta.sqrt() as f32).collect();
        let (momentum, mut moving) = (if sweep < PLAIN_SWEEPS { 0.0 } else { MOMENTUM }, 0);
        for j in 0..size {
            let column = precision.column(j).map(|(i, theta)| (i, theta as f32));
            moving += weights.follow(j, column, momentum, solver.dual_box.radii_mut());
        }
        let few = if solver.is_dense() { FEW_IF_DENSE } else { FEW_IF_SPARSE };
        if sweep == max_sweeps || f64::from(moving) < few * size as f64 {
            break;
        } else if solver.sweep(runtime)?.is_nan() {
            return Ok(None);
        }
        precision = solver.precision();
    }
    let mut state = solver.into_state(true);
    if !weights.visit_disturbed(&mut dual_box, &mut state, max_sweeps * size, runtime)? {
        return Ok(None);
    }
    let diagonal: Vec<f64> = weights.roots.iter().map(|root| root.widen().powi(2)).collect();
    let precision = working_precision(&state.coefficients, &diagonal);
    let (is_definite, covariance) = (Factor::new(&precision, runtime)?.is_some(), Some(state.covariance));
    Ok(is_definite.then(|| Solution { covariance, ..Solution::without_work(precision, lasso.scale.clone()) }))
}

struct Weights {
    reweighting: Reweighting,
    /// The least change of a penalty that is made, without units.
    still: f32,
    /// The lasso's, and those that the edges last called for.
    penalties: Square<f32>,
    targets: Square<f32>,
    /// Each variable's standard deviation, in the units of the subproblem, and its `sqrt(theta_jj)`.
    units: Vec<f32>,
    roots: Vec<f32>,
    /// How far each penalty of the last column moved, without units.
    changes: Vec<f32>,
}

impl Weights {
    /// Moves column `j` of the `radii` to the penalties that this `column` of the precision calls for. Counts the moves.
    fn follow(
        &mut self,
        j: usize,
        column: impl Iterator<Item = (usize, f32)>,
        momentum: f32,
        radii: &mut Square<f32>,
    ) -> u32 {
        let (size, ramp, still) = (self.roots.len(), self.reweighting.ramp(), self.still);
        let (changes, units, roots) = (&mut self.changes[..size], &self.units[..size], &self.roots[..size]);
        changes.fill(0.0);
        column.filter(|&(i, _)| i != j).for_each(|(i, theta)| changes[i] = theta);
        let (penalties, targets) = (&self.penalties.column(j)[..size], &mut self.targets.column_mut(j)[..size]);
        let (radii, own_unit, own_root, mut count) = (&mut radii.column_mut(j)[..size], units[j], roots[j], 0);
        vectorised(
            #[inline(always)]
            move || {
                for i in 0..size {
                    let (unit, radius) = (units[i] * own_unit, radii[i]);
                    let target = ramp.penalty(penalties[i], changes[i].abs() / (roots[i] * own_root) * unit);
                    let (moves, trend) = ((target - radius).abs() > still * unit, target - targets[i]);
                    // An edge that has overshot gets no momentum.
                    let lead = if trend * (target - radius) > 0.0 { momentum * trend } else { 0.0 };
                    (radii[i], targets[i]) =
                        (if moves { (target + lead).clip(0.0, penalties[i]) } else { radius }, target);
                    changes[i] = if moves { (target - radius).abs() / unit } else { 0.0 };
                    count += u32::from(moves);
                }
                count
            },
        )
    }

    /// Solves every column, and then those around which most has changed since. False if that breaks down.
    fn visit_disturbed(
        &mut self,
        dual_box: &mut LeanBox<f32>,
        DualState { covariance, coefficients }: &mut DualState<f32>,
        max_visits: usize,
        runtime: &Runtime,
    ) -> Result<bool> {
        let (size, centres) = (dual_box.size(), dual_box.centres(0));
        let (mut kernel, mut fitted, mut disturbances) = (Lasso::new(size), Aligned::zeros(size), vec![1.0_f32; size]);
        let effort = Effort { relative: LAST_PASS, absolute: (self.still.widen() / 10.0).powi(2), max_passes: 30 };
        let (mut visits, mut largest) = (0, 1.0);
        while visits < max_visits && largest > self.still {
            for (j, beta) in coefficients.iter_mut().enumerate() {
                if disturbances[j] < self.still.max(URGENT * largest) {
                    continue;
                }
                runtime.check()?;
                let intervals = dual_box.column(j, 0, &centres);
                let model = Model { gram: covariance, j, guess: covariance.column(j), intervals, origin: None };
                kernel.solve(model, beta, &mut fitted, effort, visits as u64);
                let theta = (1.0 - beta.dot(&fitted)).recip();
                if !(theta > 0.0 && theta.is_finite()) {
                    return Ok(false);
                }
                let entries = covariance.column_mut(j).iter_mut().zip(&mut disturbances).zip(fitted.iter());
                for (((w, moved), fitted), (centre, radius)) in
                    entries.zip(intervals.centre.iter().zip(intervals.radius))
                {
                    let new = fitted.clip(centre - radius, centre + radius).flush();
                    *moved = (new - std::mem::replace(w, new)).abs().clip(*moved, f32::INFINITY);
                }
                (covariance[(j, j)], self.roots[j], disturbances[j], visits) = (1.0, theta.sqrt(), 0.0, visits + 1);
                covariance.mirror_columns(j, 1);

                let radii = dual_box.radii_mut();
                self.follow(j, beta.entries().map(|(i, beta)| (i, beta * theta)), 0.0, radii);
                for (i, &change) in self.changes.iter().enumerate().filter(|&(_, &change)| change > 0.0) {
                    radii[(j, i)] = radii[(i, j)];
                    [disturbances[i], disturbances[j]] = [i, j].map(|end| disturbances[end].max(change));
                }
            }
            largest = disturbances.iter().copied().fold(0.0, f32::max);
        }
        Ok(true)
    }
}

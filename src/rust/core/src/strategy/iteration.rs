//! The loop that every solver runs in: sweep, predict the gap, and pay for the certificate when it should pass.

use std::time::Instant;

use super::careful::careful_bytes;
use crate::certificate::{Certificate, DualBox, certify, distant_gap, objective};
use crate::error::{Error, Result};
use crate::linalg::matrix::{SparseSymmetric, Square};
use crate::problem::{DenseBox, Method, Settings, StopRule, Subproblem, log_det_shift};
use crate::runtime::Runtime;
use crate::solver::Solver;
use crate::strategy::Solution;
use crate::strategy::history::SweepRecord;

/// A gap per variable that is under the rounding error of the objective. It is accepted when sweeps do no better.
const ROUNDING_GAP: f64 = 1e-15;

/// A step that is under so many times that of rounding alone no longer lowers the gap as it should.
const ROUNDED_STEPS: f64 = 5.0;

/// The gap over the squared step, until a certificate has measured it. If that step falls at a steady `rate`, the steps
/// to come add up to a geometric series.
fn guess_gap_per_step(rate: f64) -> f64 {
    let ratio = rate.sqrt().min(0.8);
    (0.3 * (ratio / (1.0 - ratio)).powi(2)).max(0.05)
}

/// Runs solvers on one component, held in one way.
pub struct Iteration<'a> {
    pub subproblem: &'a Subproblem<'a>,
    pub dual_box: &'a dyn DualBox,
    /// The bytes that a certificate may take.
    pub room: f64,
    pub settings: &'a Settings<'a>,
    /// This component's share of the whole call's progress.
    pub share: f64,
    pub runtime: &'a Runtime<'a>,
    /// The gap over the sweep's step at the last certificate.
    pub gap_per_step: Option<f64>,
    pub work: Work,
}

/// What has been done on a component. It carries over from one solver to the next, and from one route to the other.
#[derive(Default)]
pub struct Work {
    /// The certified estimate with the smallest gap so far.
    best: Option<Certificate>,
    converged: bool,
    /// Whether the last solver got as far as single precision goes.
    pub is_rounded: bool,
    /// Whether DP-GLASSO's quick steps were passed over, as slower than plain ones on so dense a graph.
    pub is_too_dense: bool,
    sweeps: usize,
    history: Vec<SweepRecord>,
    /// The precision before the next sweep, if a history is kept.
    previous: Option<SparseSymmetric>,
    /// The time that it took to find the start, which counts towards the next sweep.
    pub seconds_to_start: f64,
    /// The part of the component's progress that has been reported.
    reported: f64,
}

/// How long one solver may go on.
#[derive(Clone, Copy)]
pub struct Patience {
    /// In a row, without shortening the step.
    pub idle_sweeps: usize,
    pub sweeps: usize,
}

impl Patience {
    pub const fn while_improving(idle_sweeps: usize) -> Self {
        Self { idle_sweeps, sweeps: usize::MAX }
    }
}

impl Iteration<'_> {
    pub fn converged(&self) -> bool {
        self.work.converged
    }

    pub fn has_got_anywhere(&self) -> bool {
        self.is_over() || self.work.best.is_some() || !self.work.history.is_empty()
    }

    pub fn has_finite_gap(&self) -> bool {
        self.work.best.as_ref().is_some_and(|best| best.gap.is_finite())
    }

    pub fn is_over(&self) -> bool {
        self.work.converged || self.work.sweeps >= self.settings.max_sweeps
    }

    pub fn best_precision(&self) -> Option<&SparseSymmetric> {
        self.work.best.as_ref().map(|best| &best.precision)
    }

    /// Whether a solver in double precision could go on from here.
    fn can_hand_over(&self) -> bool {
        self.settings.stop_rule == StopRule::Gap && !self.is_over() && self.careful_fits()
    }

    pub fn careful_fits(&self) -> bool {
        careful_bytes(self.subproblem.size()) <= self.settings.memory_limit
    }

    /// Sweeps until the work is over, the solver breaks down, or the patience runs out.
    pub fn run(&mut self, solver: &mut dyn Solver, patience: Patience) -> Result<()> {
        let last_sweep = self.work.sweeps.saturating_add(patience.sweeps);
        if self.settings.stop_rule != StopRule::Gap {
            self.work.previous = Some(solver.precision());
        }
        let (mut shortest, mut idle, mut next_certificate) = (f64::INFINITY, 0, 0);
        let mut last_step = f64::INFINITY;
        while !self.is_over() {
            let started = Instant::now();
            let step = solver.sweep(self.runtime)?;
            let seconds = started.elapsed().as_secs_f64() + std::mem::take(&mut self.work.seconds_to_start);
            let Some(rule_is_met) = self.record(solver, step, seconds)? else { break };
            self.work.sweeps += 1;
            if !(0.0..f64::INFINITY).contains(&step) {
                break;
            }
            let rate = step / std::mem::replace(&mut last_step, step);
            (shortest, idle) = if step < 0.7 * shortest { (step, 0) } else { (shortest, idle + 1) };
            self.report_progress(shortest);

            let predicted = self.gap_per_step.unwrap_or(guess_gap_per_step(rate)) * step;
            self.work.is_rounded = self.can_hand_over() && step < ROUNDED_STEPS * solver.rounding_step();
            // GLASSO goes on from its own state, but a primal method only from a certified one.
            if self.work.is_rounded && predicted > self.settings.tolerance && self.settings.method != Method::DpGlasso {
                break;
            }
            let stalled =
                self.work.is_rounded || idle >= patience.idle_sweeps || self.work.sweeps >= last_sweep || step == 0.0;
            let expected = match self.settings.stop_rule {
                StopRule::Objective(_) => rule_is_met,
                _ => rule_is_met && predicted <= self.settings.tolerance && self.work.sweeps >= next_certificate,
            };
            let overdue = idle > 0 && idle % 16 == 0;
            if expected || overdue || stalled || self.is_over() {
                let gap = self.offer(solver.precision(), solver.dual_point())?;
                self.work.converged = match self.settings.stop_rule {
                    StopRule::Objective(_) => rule_is_met && self.work.best.is_some(),
                    _ => {
                        (rule_is_met && gap <= self.settings.tolerance) || ((overdue || stalled) && gap <= ROUNDING_GAP)
                    }
                };
                if gap.is_finite() && step > 0.0 {
                    self.gap_per_step = Some((gap / step).clamp(1e-3, 1e9));
                }
                // A prediction that keeps failing must not cost a certificate every sweep.
                next_certificate = self.work.sweeps + 1 + self.work.sweeps / 16;
            }
            if stalled {
                break;
            }
        }
        Ok(())
    }

    /// Adds the sweep to the history, if one is kept, and says whether the rule on it is met. A sweep that should
    /// have lowered the objective and has not is dropped instead, and the next solver goes on from before it.
    fn record(&mut self, solver: &dyn Solver, step: f64, seconds: f64) -> Result<Option<bool>> {
        let Some(before) = self.work.previous.take() else { return Ok(Some(true)) };
        let after = solver.precision();
        let mut value = f64::NAN;
        if self.settings.record_objective || matches!(self.settings.stop_rule, StopRule::Objective(_)) {
            value = objective(|i, j| self.subproblem.limits(i, j), &after, self.room, self.runtime)?
                - log_det_shift(&self.subproblem.scale);
        }
        let last = self.work.history.last().map_or(f64::NAN, |last| last.objective);
        let has_risen = value == f64::INFINITY || value > last + 1e-13 * last.abs().max(100.0);
        if solver.may_climb() && (has_risen || !step.is_finite()) {
            self.work.best = None;
            return self.offer(before, None).map(|_| None);
        }
        let record = SweepRecord::between(&before, &after, &self.subproblem.scale, value, seconds);
        self.work.history.push(record);
        self.work.previous = Some(after);
        Ok(Some(match self.settings.stop_rule {
            StopRule::Gap => true,
            StopRule::GapAndChange(limit) => record.relative_change() < limit,
            StopRule::Objective(limit) => last.is_finite() && (value - last).abs() <= limit * last.abs(),
        }))
    }

    /// The step falls geometrically, so its logarithm measures progress.
    fn report_progress(&mut self, step: f64) {
        let done = (step.ln() / self.settings.tolerance.clamp(ROUNDING_GAP, 0.5).ln()).clamp(self.work.reported, 0.9);
        self.runtime.advance(self.share * (done - self.work.reported));
        self.work.reported = done;
    }

    /// Certifies a precision matrix, keeps it if it is the best so far, and returns its gap. One that is not positive
    /// definite is shrunk towards its diagonal until it is, but only if the sweeps have run out.
    fn offer(&mut self, precision: SparseSymmetric, guess: Option<&Square<f64>>) -> Result<f64> {
        let spare = self.is_over().then(|| precision.clone());
        let mut found = certify(self.dual_box, precision, guess, self.room, self.runtime)?;
        for share in [0.999, 0.99, 0.9, 0.7, 0.4, 0.1] {
            let (None, Some(spare)) = (&found, &spare) else { break };
            found = certify(
                self.dual_box,
                spare.scaled(|i, j| if i == j { 1.0 } else { share }),
                None,
                self.room,
                self.runtime,
            )?;
        }
        let Some(certificate) = found else { return Ok(f64::INFINITY) };
        if certificate.objective + certificate.log_det <= 0.0 {
            return Err(Error::Unbounded(Vec::new()));
        }
        let gap = certificate.gap;
        let is_better = |best: &Certificate| {
            gap <= self.settings.tolerance || (gap, certificate.objective) <= (best.gap, best.objective)
        };
        if self.work.best.as_ref().is_none_or(is_better) {
            self.work.best = Some(certificate);
        }
        Ok(gap)
    }

    /// Takes a closed form as the answer, if its certificate passes.
    pub fn accept(&mut self, precision: SparseSymmetric) -> Result<()> {
        self.work.converged = self.offer(precision, None)? <= self.settings.tolerance.max(ROUNDING_GAP);
        Ok(())
    }

    pub fn finish(mut self) -> Result<Solution> {
        if self.work.best.is_none() {
            self.offer(SparseSymmetric::identity(self.subproblem.size()), None)?;
        }
        let size = self.subproblem.size();
        let careful_fits = self.careful_fits();
        let is_distant = |best: &&mut Certificate| best.gap * size as f64 > 0.01 && careful_fits;
        if let Some(best) = self.work.best.as_mut().filter(is_distant) {
            best.gap = best.gap.min(distant_gap(&DenseBox::new(self.subproblem, self.runtime)?, best, self.runtime)?);
            self.work.converged |= self.settings.stop_rule == StopRule::Gap && best.gap <= self.settings.tolerance;
        }
        self.runtime.advance(self.share * (1.0 - self.work.reported));
        let Self { work: Work { best, converged, sweeps, history, .. }, gap_per_step, .. } = self;
        Ok(Solution {
            scale: self.subproblem.scale.clone(),
            covariance: None,
            certificate: best.expect("the identity is positive definite"),
            converged,
            sweeps,
            gap_per_step,
            history,
        })
    }
}

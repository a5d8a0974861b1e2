//! When to pay for a certificate, and when to give up. The gap is roughly a multiple of a step's squared length.

/// Rounds without a shorter step, after which there is no more progress to be had.
const IDLE_ROUNDS: usize = 30;
/// A squared step this short is rounding error.
const ROUNDING_STEP: f64 = 1e-30;
/// After a failed certificate, the step must shrink by a factor in this range before the next.
const SHRINKAGE: (f64, f64) = (1e-4, 0.5);
/// A slow solve is certified this often anyway, since only that shows when there is no solution.
const LONGEST_WAIT: usize = 40;

pub struct Pace {
    tolerance: f64,
    max_rounds: usize,
    /// A certificate is due once the step is this short.
    due_at: f64,
    step: f64,
    shortest: f64,
    idle: usize,
    pub rounds: usize,
    /// How much of the way to the tolerance has been reported.
    pub progress: f64,
}

impl Pace {
    pub fn new(tolerance: f64, max_rounds: usize, gap_per_step: f64) -> Self {
        let (step, due_at) = (f64::INFINITY, tolerance / gap_per_step);
        Self { tolerance, max_rounds, due_at, step, shortest: step, idle: 0, rounds: 0, progress: 0.0 }
    }

    /// Counts a round with this squared `step` per variable, and says whether to certify its result.
    pub fn is_due_after(&mut self, step: f64) -> bool {
        self.idle = if step < 0.99 * self.shortest { 0 } else { self.idle + 1 };
        (self.step, self.shortest, self.rounds) = (step, self.shortest.min(step), self.rounds + 1);
        step <= self.due_at || self.rounds % LONGEST_WAIT == 0 || self.is_over()
    }

    /// Learns from a `gap` that was too large.
    pub fn missed(&mut self, gap: f64) {
        if self.step <= self.due_at {
            self.due_at = self.step * (0.5 * self.tolerance / gap).max(SHRINKAGE.0).min(SHRINKAGE.1);
        }
    }

    /// The step at which the next certificate is due.
    pub fn goal(&self) -> f64 {
        self.due_at
    }

    pub fn is_over(&self) -> bool {
        self.rounds >= self.max_rounds || self.idle >= IDLE_ROUNDS || self.step <= ROUNDING_STEP
    }

    /// The objective has fallen, so the last round was not idle, however long its step.
    pub fn has_gained(&mut self) {
        self.idle = 0;
    }

    /// What the progress has grown by since the last call.
    pub fn new_progress(&mut self) -> f64 {
        let before = self.progress;
        self.progress = (self.shortest.ln() / self.due_at.min(0.1).ln()).max(before).min(1.0);
        self.progress - before
    }
}

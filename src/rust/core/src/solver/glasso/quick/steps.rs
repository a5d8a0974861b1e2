//! From the solution of a column's lasso to its step in `W`.

use pulp::Simd;

use crate::kernel::Intervals;
use crate::kernel::lasso::{Effort, Passes};
use crate::linalg::lanes::Lanes;
use crate::linalg::real::Real;
use crate::linalg::vector::LANES;

/// Going past the optimum saves a third of the sweeps, if any variable is largely explained by others.
const FIRST_RELAXATION: f64 = 1.2;
const MOST_RELAXATION: f64 = 1.4;
/// Too much relaxation slows the sweeps less than too little does.
const RELAXATION_MARGIN: f64 = 1.1;
/// A lasso ends with a pass whose squared length is this fraction of the first's. Sixteen side by side end together,
/// and their passes are dearer beside the rest of a sweep.
pub const LAST_PASS_ALONE: f64 = 0.07;
pub const LAST_PASS_TOGETHER: f64 = 0.15;
/// On the support, `W` is pinned to the box and only the step in `beta` shows that there is work left.
pub const BETA_WEIGHT: f64 = 0.1;
/// Far from the support, `W` can go on moving when `beta` has long been still, so its step counts only up to this ratio.
const MOST_OVER_BETA: f64 = 50.0;
/// A sweep has broken down when over one column in so many has failed. A few may, and be mended by the next sweep.
pub const COLUMNS_PER_FAILURE: usize = 16;

/// What the steps so far have found.
pub struct Steps {
    /// `theta_22` at each column's last update.
    pub diagonal: Vec<f64>,
    /// How far a step goes, relative to the optimum for its column.
    pub relaxation: f64,
    sweeps: u64,
    last_step: f64,
    /// These are of the sweep that is under way: the squared steps in `W` and in `beta`.
    moved: [f64; 2],
    failures: usize,
}

impl Steps {
    pub fn new(size: usize) -> Self {
        Self { diagonal: vec![1.0; size], relaxation: 1.0, sweeps: 0, last_step: 0.0, moved: [0.0; 2], failures: 0 }
    }

    /// A lasso also ends when a pass is lost in the rounding of `terms` numbers.
    pub fn effort<T: Real>(relative: f64, terms: usize) -> Effort {
        Effort { relative, absolute: T::EPSILON.powi(2) * terms as f64, max_passes: 200 }
    }

    pub fn seed(&self, j: usize) -> u64 {
        (self.sweeps << 32) + j as u64
    }

    /// Takes note of the step in column `j`, given its [`Sums`].
    #[inline(always)]
    pub fn record(&mut self, j: usize, [explained, squared_step]: [f64; 2], passes: Passes) {
        let residual_variance = 1.0 - explained;
        if residual_variance > 0.0 {
            self.diagonal[j] = residual_variance.recip();
        }
        if self.sweeps == 0 {
            self.relaxation = self.relaxation.max(1.0 + 2.0 * explained).min(FIRST_RELAXATION);
        }
        if residual_variance > 0.0 && passes.settled {
            self.moved[0] += squared_step * self.diagonal[j].powi(2);
            self.moved[1] += passes.longest_pass * self.diagonal[j].powi(2);
        } else {
            self.failures += 1;
        }
    }

    pub fn has_broken_down(&self) -> bool {
        self.failures > self.diagonal.len() / COLUMNS_PER_FAILURE
    }

    /// Gives the mean squared step, or NaN if the sweep broke down.
    pub fn end_sweep(&mut self) -> f64 {
        let [in_covariance, in_beta] = self.moved.map(|sum| sum / self.diagonal.len() as f64);
        let is_sound = !self.has_broken_down() && in_covariance.is_finite();
        let step =
            if is_sound { in_covariance.min(MOST_OVER_BETA * in_beta) + BETA_WEIGHT * in_beta } else { f64::NAN };
        if self.sweeps > 0 {
            // At the best relaxation, over-relaxation shortens each step by the factor `relaxation - 1`. A slower
            // fall asks for more.
            self.relaxation =
                self.relaxation.max(1.0 + RELAXATION_MARGIN * (step / self.last_step).sqrt()).min(MOST_RELAXATION);
        }
        (self.sweeps, self.last_step, self.moved, self.failures) = (self.sweeps + 1, step, [0.0; 2], 0);
        step
    }
}

/// Sums over the new entries of `W`, lane by lane.
#[derive(Clone, Copy)]
pub struct Sums<T> {
    /// `beta' w_12`, in the form whose error is of second order in that of `beta`.
    pub explained: Lanes<T>,
    pub squared_step: Lanes<T>,
}

impl<T: Real> Sums<T> {
    pub const ZERO: Self = Self { explained: Lanes::ZERO, squared_step: Lanes::ZERO };

    /// As [`relax`], and adds the new entries to the sums.
    #[inline(always)]
    pub fn form<S: Simd>(
        &mut self,
        simd: S,
        [old, beta, fitted]: [&Lanes<T>; 3],
        [lower, upper]: [&Lanes<T>; 2],
        relaxation: T,
    ) -> Lanes<T> {
        let new = relax(simd, [old, beta, fitted], [lower, upper], relaxation);
        let step = new.minus(simd, old);
        self.explained.add_product(simd, beta, &new.plus(simd, T::ONE, &new.minus(simd, fitted)));
        self.squared_step.add_product(simd, &step, &step);
        new
    }
}

/// The new entries for the `fitted` values: on the box where `beta` is not zero, and inside it elsewhere.
#[inline(always)]
pub fn relax<S: Simd, T: Real>(
    simd: S,
    [old, beta, fitted]: [&Lanes<T>; 3],
    [lower, upper]: [&Lanes<T>; 2],
    relaxation: T,
) -> Lanes<T> {
    let relaxed = old.plus(simd, relaxation, &fitted.minus(simd, old)).flush(simd);
    // Any coefficient that matters carries its entry far beyond the limit that binds it.
    relaxed.plus(simd, T::narrow(-1e30), beta).clip(simd, lower, upper)
}

/// Turns the fitted values in `new` into column `j`, and gives the two [`Sums`].
#[inline(always)]
pub fn form_column<S: Simd, T: Real>(
    simd: S,
    [old, beta]: [&[T]; 2],
    j: usize,
    intervals: Intervals<T>,
    relaxation: T,
    new: &mut [T],
) -> [f64; 2] {
    let Intervals { centre, radius, factor } = intervals;
    let mut sums = Sums::ZERO;
    let chunks = |values| pulp::as_arrays::<LANES, T>(values).0.iter().map(|&chunk| Lanes(chunk));
    let given = chunks(old).zip(chunks(beta)).zip(chunks(centre).zip(chunks(radius)));
    for (chunk, (new, ((old, beta), (centre, radius)))) in
        pulp::as_arrays_mut::<LANES, T>(new).0.iter_mut().zip(given).enumerate()
    {
        let radius = Lanes::ZERO.plus(simd, factor, &radius);
        let (mut lower, mut upper) = (centre.minus(simd, &radius), centre.plus(simd, T::ONE, &radius));
        if chunk == j / LANES {
            (lower, upper) = (lower.with(j % LANES, T::ONE), upper.with(j % LANES, T::ONE));
        }
        *new = sums.form(simd, [&old, &beta, &Lanes(*new)], [&lower, &upper], relaxation).0;
    }
    [sums.explained.sum(), sums.squared_step.sum()]
}

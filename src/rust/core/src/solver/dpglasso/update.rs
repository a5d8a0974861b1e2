//! One column's update, and what it does to the inverse of `Theta`.

use crate::error::Result;
use crate::linalg::conjugate::{Conjugate, System};
use crate::linalg::matrix::{Aligned, Graph, SparseColumn};
use crate::linalg::real::Real;
use crate::linalg::vector::{LANES, combine_columns, vectorised};
use crate::runtime::Runtime;

/// It changes the inverse by `u u' - w w' / w[j]`.
pub struct Update<T> {
    pub j: usize,
    /// `w`: column `j` of the inverse, just before the update.
    pub before: Aligned<T>,
    /// What the residual of conjugate gradients says is missing from `w[j]`.
    pub shortfall: f64,
    /// `u`, with a one at `j`.
    pub after: Aligned<T>,
    /// `-theta_12`, and its change.
    pub multipliers: SparseColumn<T>,
    pub direction: SparseColumn<T>,
    pub diagonal: T,
}

impl<T: Real> Update<T> {
    pub fn new(size: usize) -> Self {
        let (before, after) = (Aligned::zeros(size), Aligned::zeros(size));
        let (multipliers, direction) = Default::default();
        Self { j: 0, before, shortfall: 0.0, after, multipliers, direction, diagonal: T::ONE }
    }

    /// Takes the old column from `precision`, which has not had the `earlier` updates.
    pub fn read_column(&mut self, precision: &Graph<T>, earlier: &[Self]) {
        let (j, edges) = (self.j as u32, &precision.edges[self.j]);
        let mut replaced = [u32::MAX; LANES];
        replaced.iter_mut().zip(earlier).for_each(|(i, other)| *i = other.j as u32);
        let kept = edges.iter().map(|&(i, theta)| (i, if replaced.contains(&i) { T::ZERO } else { -theta }));
        let new = earlier.iter().map(|other| (other.j as u32, other.multipliers.get(j)));
        self.multipliers.fill(edges.len() + earlier.len(), kept.chain(new));
        self.diagonal = precision.diagonal[self.j];
    }

    /// Writes the `u` whose gradient is the old column: `Theta_11 u = -theta_12`.
    pub fn write_origin(&self, origin: &mut [T]) {
        let reciprocal = T::ONE / self.before[self.j];
        vectorised(
            #[inline(always)]
            || {
                for (origin, &w) in origin.iter_mut().zip(self.before.iter()) {
                    *origin = (w * reciprocal).flush();
                }
            },
        );
    }

    /// Sets `theta_22 = 1 + u' Theta_11 u`, as a change, so that the errors in `u` are of second order. `slope` is the
    /// change in the multipliers times the origin, and `curvature` that times the change in `u`. Returns the squared step.
    pub fn set_diagonal(&mut self, slope: f64, curvature: f64) -> f64 {
        let variance = self.before[self.j].widen() + self.shortfall;
        let rescaling = 1.0 - variance.recip();
        self.diagonal = T::narrow(self.diagonal.widen() + rescaling + 2.0 * slope + curvature);
        self.after[self.j] = T::ONE;
        if variance > 0.0 && self.diagonal > T::ZERO { curvature.abs() + rescaling * rescaling / 2.0 } else { f64::NAN }
    }
}

/// Brings `image`, the product of the inverse with a vector, up to date with `updates`. `dot` multiplies by that vector.
pub fn catch_up<T: Real>(image: &mut [T], updates: &[Update<T>], dot: impl Fn(&[T]) -> T) {
    let mut weights = [[T::ZERO; 2]; LANES];
    for (weights, Update { before, after, j, .. }) in weights.iter_mut().zip(updates) {
        *weights = [dot(after), -dot(before) / before[*j]];
    }
    combine_columns(image, 2 * updates.len(), |n| {
        let update = &updates[n / 2];
        (if n % 2 == 0 { &*update.after } else { &*update.before }, weights[n / 2][n % 2])
    });
}

/// Turns each update's guess at its `w` into that column of the system's inverse. False if that fails.
pub fn invert_columns<T: Real>(
    updates: &mut [Update<T>],
    system: System<T>,
    conjugate: &mut Conjugate<T>,
    runtime: &Runtime,
) -> Result<bool> {
    let (targets, mut columns): (Vec<_>, Vec<&mut [T]>) =
        updates.iter_mut().map(|update| ([(update.j, T::ONE)].into_iter(), &mut *update.before)).unzip();
    let Some(shortfalls) = conjugate.solve_columns(system, targets.into_iter(), &mut columns, runtime)? else {
        return Ok(false);
    };
    updates.iter_mut().zip(shortfalls).for_each(|(update, shortfall)| update.shortfall = shortfall);
    Ok(true)
}

//! The box QPs of a block of columns, one after another.
//!
//! Each starts at the `u` whose gradient is the old column. From there it takes a projected Newton step, with a
//! covariance near the solution's as the preconditioner for `Theta_11`. While that is still rough, the step is only a
//! proposal: conjugate gradients find the true change in `u`, and the column goes as far as lowers the objective.

use super::update::{Update, catch_up, invert_columns};
use crate::error::Result;
use crate::kernel::lasso::{Effort, Lasso, Model};
use crate::linalg::conjugate::{Conjugate, System};
use crate::linalg::matrix::{Aligned, Graph, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::{LANES, combine_columns, vectorised};
use crate::problem::{Centres, LeanBox};
use crate::runtime::Runtime;

/// Only a whole step makes entries zero, so it is taken unless the best one is shorter than this.
const NEARLY_WHOLE: f64 = 0.6;
/// How far a trusted step goes, relative to the optimum for its column.
pub const RELAXATION: f64 = 1.3;
/// A step is solved until a pass is a fifth as long as the first: the preconditioner is no more exact than that.
const LAST_PASS: f64 = 0.04;

pub struct BlockSolver<'a, T> {
    dual_box: &'a LeanBox<'a, T>,
    /// Positive definite, with a unit diagonal.
    pub preconditioner: Square<T>,
    kernel: Lasso<T>,
    centres: Centres<T>,
    conjugate: Conjugate<T>,
    /// For each column of the block, its `w` before any of them changed, and the inverse times its direction.
    columns: Vec<Aligned<T>>,
    images: Vec<Aligned<T>>,
    origin: Aligned<T>,
    /// All zero between uses.
    spread: Vec<T>,
    solved: u64,
}

impl<'a, T: Real> BlockSolver<'a, T> {
    pub fn new(dual_box: &'a LeanBox<T>, preconditioner: Square<T>) -> Self {
        let size = dual_box.size();
        let vectors = || (0..LANES).map(|_| Aligned::zeros(size)).collect();
        Self {
            dual_box,
            preconditioner,
            kernel: Lasso::new(size),
            centres: dual_box.centres(LANES),
            conjugate: Conjugate::new(size),
            columns: vectors(),
            images: vectors(),
            origin: Aligned::zeros(size),
            spread: vec![T::ZERO; size],
            solved: 0,
        }
    }

    /// The updates' columns of the inverse were found before the `unseen` updates, which the system has had since.
    /// Returns the sum of the squared steps, or NaN if the method has broken down.
    pub fn solve(
        &mut self,
        system: System<T>,
        unseen: &[Update<T>],
        updates: &mut [Update<T>],
        is_rough: bool,
        runtime: &Runtime,
    ) -> Result<f64> {
        let indices: Vec<usize> = updates.iter().map(|update| update.j).collect();
        self.dual_box.load(&indices, &mut self.centres, runtime)?;
        updates
            .iter_mut()
            .zip(&indices)
            .for_each(|(update, &j)| catch_up(&mut update.before, unseen, |vector| vector[j]));
        // Long updates would pass their errors on from block to block, growing.
        if is_rough && !invert_columns(updates, system, &mut self.conjugate, runtime)? {
            return Ok(f64::NAN);
        }
        let mut moved = 0.0;
        for position in 0..updates.len() {
            runtime.check()?;
            if is_rough {
                self.columns[position].copy_from_slice(&updates[position].before);
            }
            let update = self.begin(system.matrix, updates, position);
            moved += self.propose(update, position, if is_rough { 1.0 } else { RELAXATION });
        }
        if !is_rough || updates.is_empty() {
            return Ok(moved);
        }

        for (update, image) in updates.iter_mut().zip(&mut self.images) {
            // A preconditioner that is not positive definite proposes nonsense.
            if !update.direction.values.iter().all(|value| value.abs().widen() < 1e6) {
                return Ok(f64::NAN);
            }
            let (variance, along) = (update.before[update.j], update.direction.dot(&update.before));
            image.copy_from_slice(&update.after);
            combine_columns(image, 1, |_| (&*update.before, (along - T::ONE) / variance));
        }
        let targets = updates.iter().map(|update| update.direction.entries());
        let mut images: Vec<&mut [T]> = self.images.iter_mut().map(|image| &mut **image).take(updates.len()).collect();
        let Some(shortfalls) = self.conjugate.solve_columns(system, targets, &mut images, runtime)? else {
            return Ok(f64::NAN);
        };
        Ok((0..updates.len()).map(|position| self.commit(system.matrix, updates, position, shortfalls[position])).sum())
    }

    /// Brings the update at `position` up to date with those before it, and finds its origin.
    fn begin<'u>(&mut self, precision: &Graph<T>, updates: &'u mut [Update<T>], position: usize) -> &'u mut Update<T> {
        let (earlier, rest) = updates.split_at_mut(position);
        let (j, update) = (rest[0].j, &mut rest[0]);
        catch_up(&mut update.before, earlier, |vector| vector[j]);
        update.read_column(precision, earlier);
        update.write_origin(&mut self.origin);
        update
    }

    /// The Newton step. Returns its squared length.
    fn propose(&mut self, update: &mut Update<T>, position: usize, relaxation: f64) -> f64 {
        let intervals = self.dual_box.column(update.j, position, &self.centres);
        let (gram, j) = (&self.preconditioner, update.j);
        let model = Model { gram, j, guess: gram.column(j), intervals, origin: Some(&self.origin) };
        let effort = Effort { relative: LAST_PASS, absolute: T::EPSILON.powi(2), max_passes: 100 };
        // An over-relaxed step is the plain one for a shrunk preconditioner, and so for shrunk multipliers.
        let (relaxation, shrink) = (T::narrow(relaxation), T::narrow(relaxation.recip()));
        update.multipliers.values.iter_mut().for_each(|value| *value = *value * shrink);
        self.solved += 1;
        self.kernel.solve(model, &mut update.multipliers, &mut update.after, effort, self.solved);
        self.kernel.write_change(&mut update.direction);
        for values in [&mut update.multipliers.values, &mut update.direction.values] {
            values.iter_mut().for_each(|value| *value = *value * relaxation);
        }
        vectorised(
            #[inline(always)]
            || {
                for (u, &origin) in update.after.iter_mut().zip(self.origin.iter()) {
                    *u = origin + relaxation * (*u - origin);
                }
            },
        );
        let (mut slope, mut curvature) = (0.0, 0.0);
        for (i, change) in update.direction.entries() {
            slope += change.widen() * self.origin[i].widen();
            curvature += change.widen() * (update.after[i] - self.origin[i]).widen();
        }
        update.set_diagonal(slope, curvature)
    }

    /// Makes the update at `position` again, along its direction, with the true change in `u`. Returns the squared step
    /// that was proposed.
    fn commit(&mut self, precision: &Graph<T>, updates: &mut [Update<T>], position: usize, shortfall: f64) -> f64 {
        catch_up(&mut self.images[position], &updates[..position], |vector| updates[position].direction.dot(vector));
        updates[position].before.copy_from_slice(&self.columns[position]);
        let update = self.begin(precision, updates, position);
        let (image, origin, spread) = (&self.images[position], &*self.origin, &mut self.spread);
        let intervals = self.dual_box.column(update.j, position, &self.centres);

        // Along the direction, the objective falls by at least 2 t gain - t^2 curvature.
        update.multipliers.entries().for_each(|(i, value)| spread[i] = value);
        let (mut slope, mut curvature, mut gain) = (0.0, shortfall, 0.0);
        for (i, change) in update.direction.entries() {
            let (old, change, (lower, upper)) = (spread[i].widen(), change.widen(), intervals.limits(i));
            let pull = |value: f64| value * (if value > 0.0 { lower } else { upper } - origin[i]).widen();
            gain += pull(old + change) - pull(old);
            slope += change * origin[i].widen();
            curvature += change * (image[i].widen() - origin[i].widen() * image[update.j].widen());
        }
        let fraction = if gain >= NEARLY_WHOLE * curvature { 1.0 } else { (gain / curvature).max(0.0) };

        // The change in u is the image, conditioned on the column's own variable.
        update.after.fill(T::ZERO);
        let terms = [(origin, T::ONE - T::narrow(fraction) * image[update.j]), (&**image, T::narrow(fraction))];
        combine_columns(&mut update.after, 2, |n| terms[n]);
        let mut rows = update.multipliers.rows.clone();
        for (i, change) in update.direction.entries() {
            rows.extend((spread[i] == T::ZERO).then_some(i as u32));
            spread[i] += T::narrow(fraction) * change;
        }
        update.multipliers.fill(rows.len(), rows.iter().map(|&i| (i, std::mem::take(&mut spread[i as usize]))));
        update.set_diagonal(fraction * slope, fraction * fraction * curvature) + (1.0 - fraction) * gain.abs()
    }
}

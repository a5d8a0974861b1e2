//! The new values of some columns, from their box QPs.

use crate::error::Result;
use crate::kernel::sparse_box_qp::SparseBoxQp;
use crate::linalg::matrix::Graph;
use crate::linalg::real::Real;
use crate::problem::SparseBox;
use crate::runtime::Runtime;
use crate::solver::dpglasso::NewColumn;

/// The error allowed in a column of the first sweep. Much more could cost `Theta` its positive definiteness.
pub const FIRST_ERROR: f64 = 3e-3;

/// An entry of `W` whose limits have been computed, and its last value.
#[derive(Clone, Copy)]
pub struct Limited<T> {
    pub row: u32,
    pub lower: T,
    pub upper: T,
    pub value: T,
}

/// The update of one column, which waits until the rest of its group has read the old `Theta`.
#[derive(Default)]
pub struct Update<T> {
    pub column: usize,
    pub limited: Vec<Limited<T>>,
    pub edges: Vec<(u32, T)>,
    pub diagonal: T,
    /// NaN if the box QP was left far from done. The column then stays as it is.
    pub squared_step: f64,
    /// `u' u`.
    pub spread: f64,
}

impl<T: Real> Limited<T> {
    pub fn new(dual_box: &SparseBox, i: usize, j: usize) -> Self {
        let (lower, upper) = dual_box.subproblem.limits(i, j);
        Self { row: i as u32, lower: T::narrow(lower), upper: T::narrow(upper), value: T::ZERO }
    }
}

/// Solves the box QPs of some columns on a `Theta` that does not change meanwhile.
pub struct ColumnSolver<'a, T> {
    pub dual_box: &'a SparseBox<'a>,
    pub precision: &'a Graph<T>,
    pub allowed_error: f64,
    pub max_passes: usize,
    pub runtime: &'a Runtime<'a>,
}

impl<T: Real> ColumnSolver<'_, T> {
    pub fn solve(&self, kernel: &mut SparseBoxQp<T>, updates: &mut [Update<T>]) -> Result<()> {
        kernel.reset();
        for (lane, update) in updates.iter().enumerate() {
            update
                .limited
                .iter()
                .for_each(|entry| kernel.limit(entry.row as usize, lane, entry.lower, entry.upper, entry.value));
        }
        for (lane, update) in updates.iter().enumerate() {
            // Holding u[j] at zero leaves row and column j of Theta out.
            kernel.limit(update.column, lane, T::ZERO, T::ZERO, T::ZERO);
        }
        let count = updates.len() as f64;
        let (mut threshold, mut length) = ((self.allowed_error / 4.0).sqrt(), f64::INFINITY);
        for _ in 0..self.max_passes {
            self.runtime.check()?;
            let pass = kernel.pass(self.precision, T::narrow(threshold));
            let excess = pass.fringe / (count * self.allowed_error);
            length = (pass.length / count).sqrt();
            if excess > 1.0 {
                threshold *= (0.8 / excess).max(0.1);
            } else if !length.is_finite() || (length <= 2.0 * self.allowed_error && !self.meet_limits(kernel, updates))
            {
                break;
            }
        }
        let [form, spread] = kernel.quadratic_forms(self.precision);
        for (lane, update) in updates.iter_mut().enumerate() {
            update.spread = spread[lane];
            self.form_column(kernel, lane, form[lane], update);
            if length > 2.0 * FIRST_ERROR || length.is_nan() {
                update.squared_step = f64::NAN;
            }
        }
        Ok(())
    }

    /// Computes the limits of the entries that have left the clearance, and says whether any was outside them.
    fn meet_limits(&self, kernel: &mut SparseBoxQp<T>, updates: &mut [Update<T>]) -> bool {
        let clearance =
            |lane: usize| T::narrow(updates.get(lane).map_or(1.0, |update| self.dual_box.clearance[update.column]));
        let (mut found, mut outside) = (Vec::new(), false);
        kernel.find_unlimited(&std::array::from_fn(clearance), &mut found);
        for (i, lane) in found {
            let (entry, value) = (Limited::new(self.dual_box, i, updates[lane].column), kernel.value(i, lane));
            kernel.limit(i, lane, entry.lower, entry.upper, value);
            outside |= kernel.value(i, lane) != value;
            updates[lane].limited.push(entry);
        }
        outside
    }

    fn form_column(&self, kernel: &SparseBoxQp<T>, lane: usize, form: f64, update: &mut Update<T>) {
        let gradient = |i: u32| kernel.gradient(self.precision, i as usize, lane);
        let mut new = NewColumn::new(form);
        update.edges.clear();
        for entry in &mut update.limited {
            entry.value = kernel.value(entry.row as usize, lane);
            if entry.value <= entry.lower || entry.value >= entry.upper {
                let theta = new.entry(entry.value, gradient(entry.row), entry.lower, entry.upper);
                update.edges.extend((theta != T::ZERO).then_some((entry.row, theta)));
            }
        }
        update.diagonal = T::narrow(new.diagonal);
        update.squared_step =
            self.precision.edges[update.column].iter().map(|&(i, theta)| (theta + gradient(i)).widen().powi(2)).sum();
        update.squared_step += (new.diagonal - self.precision.diagonal[update.column].widen()).powi(2);
    }
}

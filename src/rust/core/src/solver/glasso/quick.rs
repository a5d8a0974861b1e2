//! GLASSO with quick steps: inexact, over-relaxed, and a batch of columns at once. They are many times faster than the
//! paper's, but nothing is proved about them. The only dense matrix that they need is `W`.

use super::batch::{Batch, Update, Worker};
use crate::error::Result;
use crate::kernel::Intervals;
use crate::kernel::lasso::Passes;
use crate::linalg::matrix::{Aligned, SparseColumn, SparseSymmetric, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::{LANES, inline_sum_pairs, total, vectorised};
use crate::problem::{Centres, LeanBox};
use crate::runtime::Runtime;
use crate::solver::Solver;

const MOST_STRETCH: f64 = 1.35;

/// Where GLASSO is, as one stage leaves it to the next.
pub struct DualState<T> {
    pub covariance: Square<T>,
    /// The `beta` of each variable.
    pub coefficients: Vec<SparseColumn<T>>,
}

impl<T: Real> DualState<T> {
    /// With the regression coefficients of a precision matrix.
    pub fn new(covariance: Square<T>, precision: &SparseSymmetric) -> Self {
        let regression = |j: usize| {
            let factor = precision.column(j).find(|&(i, _)| i == j).map_or(0.0, |(_, theta)| -theta.recip());
            SparseColumn::from_entries(
                precision.column(j).map(|(i, theta)| (i, if i == j { 0.0 } else { factor * theta })),
            )
        };
        Self { covariance, coefficients: (0..precision.size()).map(regression).collect() }
    }

    pub fn convert<U: Real>(self) -> DualState<U> {
        let coefficients = self.coefficients.iter().map(SparseColumn::convert).collect();
        DualState { covariance: self.covariance.convert(), coefficients }
    }
}

/// Whether columns are updated together. That can fail where neighbouring variables are strongly related.
#[derive(Clone, Copy, PartialEq)]
pub enum Batches {
    Yes,
    No,
}

pub struct QuickGlasso<'a, T> {
    dual_box: &'a LeanBox<'a, T>,
    pub state: DualState<T>,
    /// `theta_22` at each column's last update.
    diagonal: Vec<f64>,
    /// How far a step goes, relative to the optimum for its column.
    stretch: f64,
    indices: Vec<usize>,
    centres: Centres<T>,
    updates: Vec<Update<T>>,
    workers: Vec<Worker<T>>,
    /// The `beta` of the column that is being finished, and otherwise zero.
    spread_beta: Aligned<T>,
    sweeps: u64,
}

impl<'a, T: Real> QuickGlasso<'a, T> {
    pub fn new(dual_box: &'a LeanBox<T>, state: DualState<T>, batches: Batches, runtime: &Runtime) -> Self {
        let size = dual_box.size();
        // Threads share a batch, and its rows are written together.
        let batch = if batches == Batches::No { 1 } else { size.min(if size < 2000 { LANES } else { 2 * LANES }) };
        let update = |_| Update { column: Aligned::zeros(size), passes: Passes::default() };
        Self {
            dual_box,
            state,
            diagonal: vec![1.0; size],
            stretch: 1.0,
            indices: (0..size).collect(),
            centres: dual_box.centres(batch),
            updates: (0..batch).map(update).collect(),
            workers: if size < 128 { vec![Worker::default()] } else { runtime.scratch(Worker::default) },
            spread_beta: Aligned::zeros(size),
            sweeps: 0,
        }
    }

    /// Side by side, a lasso costs as if all its coefficients were in use. Alone, each of them costs several times as much.
    fn suits_lanes(&self, first: usize, count: usize) -> bool {
        let nonzeros: usize = self.state.coefficients[first..first + count].iter().map(SparseColumn::nonzeros).sum();
        self.dual_box.is_stored() && count > 1 && 5 * (nonzeros + 10 * count) > count * self.dual_box.size()
    }

    fn solve_lassos(&mut self, first: usize, count: usize, runtime: &Runtime) -> Result<()> {
        let in_lanes = self.suits_lanes(first, count);
        let (dual_box, DualState { covariance, coefficients }) = (self.dual_box, &mut self.state);
        dual_box.load(&self.indices[first..first + count], &mut self.centres, runtime)?;
        let batch = Batch { dual_box, centres: &self.centres, covariance, first, sweep: self.sweeps };
        let (betas, updates) = (&mut coefficients[first..first + count], &mut self.updates[..count]);
        if in_lanes {
            let groups = (first..).step_by(LANES).zip(betas.chunks_mut(LANES).zip(updates.chunks_mut(LANES)));
            let threads = self.workers.len().min(count.div_ceil(LANES));
            runtime.share(&mut self.workers[..threads], groups, |worker, (first, (betas, updates))| {
                batch.solve_lanes(worker, first, betas, updates);
                Ok(())
            })
        } else {
            runtime.share(
                &mut self.workers,
                (first..).zip(betas.iter_mut().zip(updates)),
                |worker, (j, (beta, update))| {
                    batch.solve_column(worker, j, beta, update);
                    Ok(())
                },
            )
        }
    }

    /// Turns the fitted values at `position` in the batch into a column of `W`. Returns its squared step, unless it
    /// went wrong.
    #[inline(always)]
    fn finish_column(&mut self, first: usize, position: usize) -> Option<f64> {
        let (j, DualState { covariance, coefficients }) = (first + position, &mut self.state);
        let (earlier, update) = self.updates.split_at_mut(position);
        let (beta, spread, new) = (&coefficients[j], &mut *self.spread_beta, &mut *update[0].column);
        beta.entries().for_each(|(i, value)| spread[i] = value);

        // The lasso read W as it was before the earlier columns of the batch changed.
        let is_dense = 8 * beta.nonzeros() + 64 > new.len();
        for (i, other) in (first..).zip(earlier.iter()) {
            new[i] = if is_dense {
                T::narrow(inline_sum_pairs(spread, &other.column, |a, b| a * b))
            } else {
                beta.dot(&other.column)
            };
            covariance[(i, j)] = other.column[j];
        }

        let (old, intervals) = (covariance.column(j), self.dual_box.column(j, position, &self.centres));
        let [explained, squared_step] = form_column(old, j, spread, intervals, T::narrow(self.stretch), new);
        beta.rows.iter().for_each(|&i| spread[i as usize] = T::ZERO);
        (first..).zip(earlier).for_each(|(i, other)| other.column[j] = new[i]);

        let (residual_variance, passes) = (1.0 - explained, update[0].passes);
        if residual_variance > 0.0 {
            self.diagonal[j] = residual_variance.recip();
        }
        // Going past the optimum saves a third of the sweeps, if any variable is largely explained by others.
        self.stretch = self.stretch.max(1.0 + 2.0 * explained).min(MOST_STRETCH);
        // On the support, W is pinned to the box and only beta shows that there is work left.
        let step = (squared_step + 0.1 * passes.longest_pass) * self.diagonal[j].powi(2);
        (residual_variance > 0.0 && passes.settled).then_some(step)
    }
}

/// Turns the fitted values into column `j`: on the box where `beta` is not zero, and inside it elsewhere. Gives
/// `beta' w_12`, in the form whose error is of second order in that of `beta`, and the squared step.
#[inline(always)]
fn form_column<T: Real>(
    old: &[T],
    j: usize,
    beta: &[T],
    intervals: Intervals<T>,
    stretch: T,
    new: &mut [T],
) -> [f64; 2] {
    let Intervals { centre, radius, factor } = intervals;
    new[j] = T::ONE;
    let (mut explained, mut moved) = ([T::ZERO; LANES], [T::ZERO; LANES]);
    let chunks = |values| pulp::as_arrays::<LANES, T>(values).0.iter();
    let given = chunks(old).zip(chunks(beta)).zip(chunks(centre).zip(chunks(radius)));
    for (chunk, (new, ((old, beta), (centre, radius)))) in
        pulp::as_arrays_mut::<LANES, T>(new).0.iter_mut().zip(given).enumerate()
    {
        let (mut values, diagonal) = (*new, j.wrapping_sub(chunk * LANES) as u32);
        for lane in 0..LANES {
            let (lower, upper) = (centre[lane] - radius[lane] * factor, centre[lane] + radius[lane] * factor);
            let inside = (old[lane] + stretch * (values[lane] - old[lane])).clip(lower, upper).flush();
            let binding = if beta[lane] > T::ZERO { lower } else { upper };
            let value = if beta[lane] == T::ZERO { inside } else { binding };
            let value = if lane as u32 == diagonal { T::ONE } else { value };
            explained[lane] += beta[lane] * (value + (value - values[lane]));
            moved[lane] += (value - old[lane]) * (value - old[lane]);
            values[lane] = value;
        }
        *new = values;
    }
    [total(explained), total(moved)]
}

impl<T: Real> Solver for QuickGlasso<'_, T> {
    fn sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        let (size, batch) = (self.dual_box.size(), self.updates.len());
        let (mut moved, mut failures) = (0.0, 0);
        for first in (0..size).step_by(batch) {
            let count = batch.min(size - first);
            self.solve_lassos(first, count, runtime)?;
            vectorised(
                #[inline(always)]
                || {
                    for position in 0..count {
                        match self.finish_column(first, position) {
                            Some(step) => moved += step,
                            None => failures += 1,
                        }
                    }
                },
            );
            let updates = &self.updates[..count];
            self.state.covariance.replace_columns(
                &self.indices[first..first + count],
                |n| &updates[n].column,
                runtime,
            )?;
            if failures > size / 16 {
                return Ok(f64::NAN);
            }
        }
        self.sweeps += 1;
        Ok(moved / size as f64)
    }

    /// The average of the working precision, in which each column is from its own last update, and its transpose.
    fn precision(&self) -> SparseSymmetric {
        SparseSymmetric::averaged(&self.diagonal, |j| {
            self.state.coefficients[j].entries().map(move |(i, beta)| (i, -beta.widen() * self.diagonal[j]))
        })
    }
}

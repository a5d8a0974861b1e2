//! DP-GLASSO on a sparse `Theta`, with no dense matrix. The solution `u` of a column's box QP is a column of `W`, which
//! fades with distance in the graph. The few entries of `S` that a column needs are computed when `u` meets them.
//!
//! Columns that are far apart hardly affect each other, so a group of them is updated at once, across lanes and threads.

use std::collections::VecDeque;

use super::Solver;
use super::dpglasso::NewColumn;
use crate::error::Result;
use crate::kernel::real::Real;
use crate::kernel::sparse_box_qp::{Graph, SparseBoxQp, WIDTH};
use crate::matrix::SparseSymmetric;
use crate::region::SparseBox;
use crate::runtime::Runtime;

const MAX_PASSES: usize = 1000;
const LARGEST_GROUP: usize = 8 * WIDTH;
/// The error allowed in a column of the first sweep. Much more could cost `Theta` its positive definiteness.
const FIRST_ERROR: f64 = 3e-3;

/// An entry of `W` whose limits have been computed, and its last value.
#[derive(Clone, Copy)]
struct Limited<T> {
    row: u32,
    lower: T,
    upper: T,
    value: T,
}

/// The update of one column, which waits until the rest of its group has read the old `Theta`.
#[derive(Default)]
struct Update<T> {
    column: usize,
    limited: Vec<Limited<T>>,
    edges: Vec<(u32, T)>,
    /// `None` if the box QP was left far from done. The column then stays as it is.
    diagonal: Option<T>,
    squared_step: f64,
    /// `u' u`.
    spread: f64,
}

pub struct SparseDpGlasso<'a, T> {
    region: &'a SparseBox<'a>,
    precision: Graph<T>,
    limited: Vec<Vec<Limited<T>>>,
    kernels: Vec<SparseBoxQp<T>>,
    updates: Vec<Update<T>>,
    group_size: usize,
    /// The error allowed in a column, which follows the sweeps' steps down.
    allowed_error: f64,
    last_step: f64,
}

impl<T: Real> Limited<T> {
    fn new(region: &SparseBox, i: usize, j: usize) -> Self {
        let (lower, upper) = region.component.limits(i, j);
        Self { row: i as u32, lower: T::narrow(lower), upper: T::narrow(upper), value: T::ZERO }
    }
}

impl<'a, T: Real> SparseDpGlasso<'a, T> {
    pub fn new(region: &'a SparseBox, start: &SparseSymmetric, runtime: &Runtime) -> Self {
        let size = start.size();
        let mut precision = Graph { diagonal: vec![T::ONE; size], edges: vec![Vec::new(); size] };
        for (i, j, theta) in start.entries() {
            if i == j {
                precision.diagonal[j] = T::narrow(theta)
            } else {
                precision.edges[j].push((i as u32, T::narrow(theta)))
            }
        }
        let mut limited = vec![Vec::new(); size];
        for (j, partners) in region.partners.iter().enumerate() {
            for i in partners.iter().map(|&i| i as usize).filter(|&i| i < j) {
                let entry = Limited::new(region, i, j);
                limited[j].push(entry);
                limited[i].push(Limited { row: j as u32, ..entry });
            }
        }
        let kernels = runtime.scratch(|| SparseBoxQp::new(size));
        let updates = std::iter::repeat_with(Update::default).take(LARGEST_GROUP.min(size)).collect();
        Self {
            region,
            precision,
            limited,
            kernels,
            updates,
            group_size: 1,
            allowed_error: FIRST_ERROR,
            last_step: f64::INFINITY,
        }
    }

    /// Takes waiting columns of which no two are partners or joined, and returns how many. `claims` holds the number of
    /// the last group that each column was next to.
    fn choose_group(&mut self, waiting: &mut VecDeque<usize>, claims: &mut [usize], group: usize) -> usize {
        let mut count = 0;
        for _ in 0..waiting.len().min(4 * self.group_size) {
            let Some(j) = waiting.pop_front() else { break };
            if claims[j] == group {
                waiting.push_back(j);
                continue;
            }
            let partners = self.limited[j].iter().map(|entry| entry.row);
            partners.chain(self.precision.edges[j].iter().map(|edge| edge.0)).for_each(|i| claims[i as usize] = group);
            self.updates[count].column = j;
            self.updates[count].limited = std::mem::take(&mut self.limited[j]);
            count += 1;
            if count == self.group_size {
                break;
            }
        }
        count
    }

    /// Returns the squared step.
    fn update_group(&mut self, count: usize, runtime: &Runtime) -> Result<f64> {
        let (region, updates) = (self.region, &mut self.updates[..count]);
        let solver = ColumnSolver { region, precision: &self.precision, allowed_error: self.allowed_error, runtime };
        let threads = self.kernels.len().min(count.div_ceil(WIDTH));
        runtime.share(&mut self.kernels[..threads], updates.chunks_mut(WIDTH), |kernel, updates| {
            solver.solve(kernel, updates)
        })?;

        let Graph { diagonal, edges } = &mut self.precision;
        for update in updates.iter_mut() {
            let j = update.column;
            self.limited[j] = std::mem::take(&mut update.limited);
            let Some(new_diagonal) = update.diagonal else { continue };
            diagonal[j] = new_diagonal;
            std::mem::swap(&mut edges[j], &mut update.edges);
            update.edges.iter().for_each(|&(i, _)| edges[i as usize].retain(|&(k, _)| k as usize != j));
            for n in 0..edges[j].len() {
                let (i, theta) = edges[j][n];
                edges[i as usize].push((j as u32, theta));
            }
        }

        // Two columns disturb each other by the square of their entry of W. Keep the sum over a group small.
        let spread = updates.iter().map(|update| update.spread).sum::<f64>() / count as f64;
        let affordable = (edges.len() as f64 / (40.0 + 10.0 * spread)) as usize;
        self.group_size = affordable.clamp(1, LARGEST_GROUP).min(4 * self.group_size);
        Ok(updates.iter().map(|update| update.squared_step).sum())
    }
}

/// Solves the box QPs of some columns on a `Theta` that does not change meanwhile.
struct ColumnSolver<'a, T> {
    region: &'a SparseBox<'a>,
    precision: &'a Graph<T>,
    allowed_error: f64,
    runtime: &'a Runtime<'a>,
}

impl<T: Real> ColumnSolver<'_, T> {
    fn solve(&self, kernel: &mut SparseBoxQp<T>, updates: &mut [Update<T>]) -> Result<()> {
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
        for _ in 0..MAX_PASSES {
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
                (update.diagonal, update.squared_step) = (None, length * length);
            }
        }
        Ok(())
    }

    /// Computes the limits of the entries that have left the clearance, and says whether any was outside them.
    fn meet_limits(&self, kernel: &mut SparseBoxQp<T>, updates: &mut [Update<T>]) -> bool {
        let clearance =
            |lane: usize| T::narrow(updates.get(lane).map_or(1.0, |update| self.region.clearance[update.column]));
        let (mut found, mut outside) = (Vec::new(), false);
        kernel.find_unlimited(&std::array::from_fn(clearance), &mut found);
        for (i, lane) in found {
            let (entry, value) = (Limited::new(self.region, i, updates[lane].column), kernel.value(i, lane));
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
        update.diagonal = Some(T::narrow(new.diagonal));
        update.squared_step =
            self.precision.edges[update.column].iter().map(|&(i, theta)| (theta + gradient(i)).widen().powi(2)).sum();
        update.squared_step += (new.diagonal - self.precision.diagonal[update.column].widen()).powi(2);
    }
}

impl<T: Real> Solver for SparseDpGlasso<'_, T> {
    fn sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        let size = self.limited.len();
        let (mut waiting, mut claims): (VecDeque<usize>, _) = ((0..size).collect(), vec![0; size]);
        let (mut group, mut moved) = (0, 0.0_f64);
        while !waiting.is_empty() && moved.is_finite() {
            group += 1;
            let count = self.choose_group(&mut waiting, &mut claims, group);
            moved += self.update_group(count, runtime)? / size as f64;
        }
        // Cost rises with accuracy, so it runs only a little ahead of the steps. Once they fall slowly, they may be
        // mostly the columns' own errors.
        let is_slow = moved > 0.3 * std::mem::replace(&mut self.last_step, moved);
        let wanted = (0.04 * moved.sqrt()).min(self.allowed_error * if is_slow { 0.5 } else { 1.0 });
        self.allowed_error = wanted.max(1e-3 * moved.sqrt()).max(2.0 * T::EPSILON).min(self.allowed_error);
        Ok(moved)
    }

    fn precision(&self) -> SparseSymmetric {
        SparseSymmetric::from_columns(self.limited.len(), |j, push| {
            push(j, self.precision.diagonal[j].widen());
            self.precision.edges[j].iter().for_each(|&(i, theta)| push(i as usize, theta.widen()));
        })
    }
}

//! DP-GLASSO on a sparse `Theta`, with no dense matrix. The solution `u` of a column's box QP is a column of `W`, which
//! fades with distance in the graph. The few entries of `S` that a column needs are computed when `u` meets them.
//!
//! Columns that are far apart hardly affect each other, so a group of them is updated at once, across lanes and threads.

mod columns;

use std::collections::VecDeque;

use memory::Grow;

use crate::error::Result;
use crate::kernel::sparse_box_qp::{SparseBoxQp, WIDTH};
use crate::linalg::matrix::{Graph, SparseSymmetric};
use crate::linalg::real::Real;
use crate::problem::SparseBox;
use crate::runtime::Runtime;
use crate::solver::Solver;
use columns::{ColumnSolver, FIRST_ERROR, Limited, Update};

const LARGEST_GROUP: usize = 8 * WIDTH;

/// How much work shows that the problem does not suit this solver, which then breaks down.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// In one box QP.
    pub passes: usize,
    /// Of the entries of `Theta` in a sweep, for each entry of a dense matrix. It stops as soon as it is on course for more.
    pub reads: f64,
}

pub struct SparseDpGlasso<'a, T> {
    dual_box: &'a SparseBox<'a>,
    precision: Graph<T>,
    limited: Vec<Vec<Limited<T>>>,
    kernels: Vec<SparseBoxQp<T>>,
    updates: Vec<Update<T>>,
    group_size: usize,
    /// The error allowed in a column, which follows the sweeps' steps down.
    allowed_error: f64,
    last_step: f64,
    allowance: Allowance,
}

impl<'a, T: Real> SparseDpGlasso<'a, T> {
    pub fn new(dual_box: &'a SparseBox, start: &SparseSymmetric, allowance: Allowance, runtime: &Runtime) -> Self {
        let size = start.size();
        let mut limited = vec![Vec::new(); size];
        for (j, partners) in dual_box.partners.iter().enumerate() {
            for i in partners.iter().map(|&i| i as usize).filter(|&i| i < j) {
                let entry = Limited::new(dual_box, i, j);
                limited[j].append_one(entry);
                limited[i].append_one(Limited { row: j as u32, ..entry });
            }
        }
        let kernels = runtime.scratch(|| SparseBoxQp::new(size));
        let updates = std::iter::repeat_with(Update::default).take(LARGEST_GROUP.min(size)).collect();
        Self {
            dual_box,
            precision: Graph::new(start),
            limited,
            kernels,
            updates,
            group_size: 1,
            allowed_error: FIRST_ERROR,
            last_step: f64::INFINITY,
            allowance,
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
        let (dual_box, updates) = (self.dual_box, &mut self.updates[..count]);
        let solver = ColumnSolver {
            dual_box,
            precision: &self.precision,
            allowed_error: self.allowed_error,
            max_passes: self.allowance.passes,
            runtime,
        };
        let threads = self.kernels.len().min(count.div_ceil(WIDTH));
        runtime.distribute(&mut self.kernels[..threads], updates.chunks_mut(WIDTH), |kernel, updates| {
            solver.solve(kernel, updates)
        })?;

        for update in updates.iter_mut() {
            self.limited[update.column] = std::mem::take(&mut update.limited);
        }
        let finished = updates.iter().filter(|update| !update.squared_step.is_nan());
        self.precision.replace(finished.map(|update| (update.column, update.diagonal, update.edges.iter().copied())));

        // Two columns disturb each other by the square of their entry of W. Keep the sum over a group small.
        let spread = updates.iter().map(|update| update.spread).sum::<f64>() / count as f64;
        let affordable = (self.precision.size() as f64 / (40.0 + 10.0 * spread)) as usize;
        self.group_size = affordable.clamp(1, LARGEST_GROUP).min(4 * self.group_size);
        Ok(updates.iter().map(|update| update.squared_step).sum())
    }
}

impl<T: Real> Solver for SparseDpGlasso<'_, T> {
    fn sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        let size = self.limited.len();
        let (mut waiting, mut claims): (VecDeque<usize>, _) = ((0..size).collect(), vec![0; size]);
        let (mut group, mut moved) = (0, 0.0_f64);
        self.kernels.iter_mut().for_each(|kernel| kernel.reads = 0);
        while !waiting.is_empty() && moved.is_finite() {
            group += 1;
            let count = self.choose_group(&mut waiting, &mut claims, group);
            moved += self.update_group(count, runtime)? / size as f64;
            let (reads, done) = (self.kernels.iter().map(|kernel| kernel.reads).sum::<usize>(), size - waiting.len());
            // A small problem is allowed as much as one of a few hundred variables, which is soon done.
            let allowed = self.allowance.reads * (size as f64).powi(2).max(2e5);
            if reads as f64 > allowed * (done as f64 / size as f64 + 0.1) {
                return Ok(f64::NAN);
            }
        }
        // Cost rises with accuracy, so it runs only a little ahead of the steps. Once they fall slowly, they may be
        // mostly the columns' own errors.
        let is_slow = moved > 0.3 * std::mem::replace(&mut self.last_step, moved);
        let wanted = (0.04 * moved.sqrt()).min(self.allowed_error * if is_slow { 0.5 } else { 1.0 });
        self.allowed_error = wanted.max(1e-3 * moved.sqrt()).max(2.0 * T::EPSILON).min(self.allowed_error);
        Ok(moved)
    }

    fn precision(&self) -> SparseSymmetric {
        self.precision.to_sparse()
    }
}

//! One column of every group's precision, over a working set of rows.
//!
//! With `d` the diagonal entry and `theta` the others, it minimises the convex function
//! `sum_k w_k (theta' W theta / d - log d + 2 s' theta + s_jj d)` plus the penalty, by coordinate descent on vectors
//! across the groups. Strongly related variables make that slow, so the passes are mixed by Anderson's method.

use super::block::{Block, Entries};
use super::penalty::Term;
use crate::error::Result;
use crate::linalg::matrix::{Aligned, Square, padded};
use crate::linalg::vector::{LANES, add_product, inline_sum_pairs, vectorised};
use crate::runtime::Runtime;
use crate::solver::anderson::Anderson;

const MOST_PASSES: usize = 300;
/// Fewer are slow beside a dominant factor, and more cost what they save.
const MIXED_PASSES: usize = 6;
/// A Newton step lowers a diagonal entry by at most this fraction, within which it is sure to go downhill.
const LARGEST_FALL: f64 = 0.25;
/// The most that one pass may rescale the column by. It binds only where the column has no minimum.
const LARGEST_RESCALING: f64 = 4.0;
/// A mix may seem worse by this fraction, and still be kept.
const ROUNDING: f64 = 1e-13;

/// The entries of a column that are not zero in every group.
#[derive(Clone, Default)]
pub struct Column {
    pub rows: Vec<u32>,
    /// By row, and within that by group.
    pub values: Vec<f64>,
    pub diagonal: Vec<f64>,
}

impl Column {
    pub fn of_group(&self, k: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let values = self.values.chunks_exact(self.diagonal.len());
        self.rows.iter().zip(values).map(move |(&i, values)| (i as usize, values[k])).filter(|entry| entry.1 != 0.0)
    }
}

pub struct ColumnSolver<'a> {
    block: &'a Block<'a>,
    /// Each `W` on the working set.
    grams: Vec<Square<f64>>,
    /// Each group's `theta`, then every `d`, then each group's `W theta`, all padded.
    state: Aligned<f64>,
    /// Each group's `w s` on the working set.
    linear: Aligned<f64>,
    movement: Aligned<f64>,
    /// Each group's `w / d`.
    stiffness: Vec<f64>,
    order: Vec<u32>,
    anderson: Anderson,
    pub entries: Entries,
    /// This fraction is added to every variance.
    pub ridge: f64,
}

impl<'a> ColumnSolver<'a> {
    pub fn new(block: &'a Block) -> Self {
        let (groups, length) = (block.groups(), block.groups() * padded(block.size()));
        Self {
            block,
            grams: (0..groups).map(|_| Square::zeros(block.size())).collect(),
            state: Aligned::zeros(2 * length + groups),
            linear: Aligned::zeros(length),
            movement: Aligned::zeros(length + groups),
            stiffness: vec![0.0; groups],
            order: Vec::new(),
            anderson: Anderson::new(MIXED_PASSES),
            entries: block.entries(),
            ridge: 0.0,
        }
    }

    /// Improves column `j` until a pass gains less than `tolerance`, and drops the rows that became zero. Gives the gain.
    pub fn solve(
        &mut self,
        j: usize,
        column: &mut Column,
        covariances: &[Square<f64>],
        tolerance: f64,
        runtime: &Runtime,
    ) -> Result<f64> {
        let (groups, stride) = (self.block.groups(), padded(column.rows.len()));
        let unknowns = groups * stride + padded(groups);
        let length = unknowns + groups * stride;
        self.load(j, column, covariances);
        self.anderson.forget();
        let (mut gain, mut best, mut is_mixed) = (0.0, f64::NEG_INFINITY, false);
        for pass in 0..MOST_PASSES {
            self.movement[..unknowns].copy_from_slice(&self.state[..unknowns]);
            let moved = vectorised(
                #[inline(always)]
                || if groups == 2 { self.pass(j, &column.rows, 2) } else { self.pass(j, &column.rows, groups) },
            );
            let diagonal = groups * stride..groups * stride + groups;
            // A pass ends at the best scale, where the objective is a constant less this.
            let merit: f64 = self.state[diagonal.clone()].iter().zip(self.block.weights).map(|(d, w)| w * d.ln()).sum();
            if is_mixed && (merit.is_nan() || merit < best - ROUNDING * (1.0 + best.abs())) {
                self.state[..length].copy_from_slice(self.anderson.last_result());
                self.anderson.forget();
                is_mixed = false;
                continue;
            }
            (gain, best) = (gain + moved, merit);
            if moved.is_nan() || moved <= tolerance || pass + 1 >= MOST_PASSES {
                break;
            }
            // The first pass mostly takes in what the other columns changed, and says little of the slow directions.
            if pass == 0 {
                continue;
            }
            runtime.check()?;
            self.movement.iter_mut().zip(&self.state[..unknowns]).for_each(|(before, after)| *before -= after);
            self.anderson.remember([&self.state[..length]], &self.movement[..unknowns]);
            is_mixed = self.anderson.mix(1.0, [&mut self.state[..length]]);
            if !self.state[diagonal].iter().all(|&d| d > 0.0) {
                self.state[..length].copy_from_slice(self.anderson.last_result());
                is_mixed = false;
            }
        }
        self.store(column);
        Ok(gain)
    }

    fn load(&mut self, j: usize, column: &Column, covariances: &[Square<f64>]) {
        let (groups, stride) = (self.block.groups(), padded(column.rows.len()));
        let state = &mut self.state[..2 * groups * stride + padded(groups)];
        state.fill(0.0);
        let (thetas, rest) = state.split_at_mut(groups * stride);
        let (diagonal, products) = rest.split_at_mut(padded(groups));
        diagonal[..groups].copy_from_slice(&column.diagonal);
        self.order.clear();
        self.order.extend(0..column.rows.len() as u32);
        for (k, gram) in self.grams.iter_mut().enumerate() {
            gram.gather(&covariances[k], &column.rows);
            let (theta, s) = (&mut thetas[k * stride..][..stride], self.block.s[k].column(j));
            for (n, &i) in column.rows.iter().enumerate() {
                theta[n] = column.values[n * groups + k];
                self.linear[k * stride + n] = self.block.weights[k] * s[i as usize];
                // Stale numbers there would grow without limit as the passes are mixed.
                gram.column_mut(n)[column.rows.len()..].fill(0.0);
            }
            add_product(&mut products[k * stride..][..stride], gram, &self.order, |n| theta[n]);
        }
    }

    fn store(&self, column: &mut Column) {
        let (groups, stride) = (self.block.groups(), padded(column.rows.len()));
        column.diagonal.copy_from_slice(&self.state[groups * stride..][..groups]);
        column.values.clear();
        let mut places = 0..;
        column.rows.retain(|_| {
            let n = places.next().unwrap_or_default();
            let values = (0..groups).map(|k| self.state[k * stride + n]);
            let is_kept = values.clone().any(|value| value != 0.0);
            column.values.extend(values.filter(|_| is_kept));
            is_kept
        });
    }

    /// A step in each row, a Newton step in the diagonal, and the best multiple of the whole column. Gives about what
    /// they gained. The number of `groups` is an argument so that a caller can make it a constant.
    #[inline(always)]
    fn pass(&mut self, j: usize, rows: &[u32], groups: usize) -> f64 {
        let (block, stride) = (self.block, padded(rows.len()));
        let state = &mut self.state[..2 * groups * stride + padded(groups)];
        let (thetas, rest) = state.split_at_mut(groups * stride);
        let (diagonal, products) = rest.split_at_mut(padded(groups));
        let (terms, forces) = (&mut self.entries.terms[..groups], &mut self.entries.forces[..groups]);
        let (stiffness, grams, linear) = (&mut self.stiffness[..groups], &self.grams[..groups], &self.linear[..]);
        for k in 0..groups {
            stiffness[k] = block.weights[k] / diagonal[k];
        }
        // The part of the objective that is proportional to the column. A penalty is its subgradient times the entry.
        let (mut moved, mut proportional) = (0.0, 0.0);
        for (n, &i) in rows.iter().enumerate() {
            for k in 0..groups {
                let (at, curvature) = (k * stride + n, stiffness[k] * grams[k][(n, n)]);
                let pull = curvature * thetas[at] - linear[at] - stiffness[k] * products[at];
                terms[k] = Term { curvature, pull, value: thetas[at] };
            }
            block.penalty(i as usize, j).minimise(terms, forces);
            for k in 0..groups {
                let (at, Term { curvature, pull, value }) = (k * stride + n, terms[k]);
                let step = value - std::mem::replace(&mut thetas[at], value);
                proportional += 2.0 * value * (linear[at] + pull - curvature * value);
                if step != 0.0 {
                    moved += curvature * step * step;
                    add_scaled(&mut products[k * stride..][..stride], step, grams[k].column(n));
                }
            }
        }

        let penalty = block.penalty(j, j);
        let variance = |k: usize| block.s[k][(j, j)] * (1.0 + self.ridge);
        for k in 0..groups {
            let (weight, inverse, span) = (block.weights[k], diagonal[k].recip(), k * stride..(k + 1) * stride);
            let explained = inline_sum_pairs(&thetas[span.clone()], &products[span], |a, b| a * b).max(0.0);
            let curvature = weight * inverse * inverse * (1.0 + 2.0 * explained * inverse);
            let slope = weight * (variance(k) - inverse * (1.0 + explained * inverse));
            terms[k] = Term { curvature, pull: curvature * diagonal[k] - slope, value: diagonal[k] };
            stiffness[k] = weight * explained;
        }
        penalty.minimise(terms, forces);
        let fall = (0..groups).fold(LARGEST_FALL, |fall, k| fall.max(1.0 - terms[k].value / diagonal[k]));
        let mut total_weight = 0.0;
        for k in 0..groups {
            let step = (terms[k].value - diagonal[k]) * (LARGEST_FALL / fall);
            diagonal[k] = if fall > LARGEST_FALL { diagonal[k] + step } else { terms[k].value };
            moved += terms[k].curvature * step * step / 2.0;
            proportional += stiffness[k] / diagonal[k] + block.weights[k] * variance(k) * diagonal[k];
            total_weight += block.weights[k];
        }

        let rescaling =
            total_weight / (proportional + penalty.at(&diagonal[..groups])).max(total_weight / LARGEST_RESCALING);
        for value in state {
            *value *= rescaling;
        }
        moved + total_weight * (rescaling - 1.0).powi(2) / 2.0
    }
}

#[inline(always)]
fn add_scaled(sum: &mut [f64], weight: f64, column: &[f64]) {
    for (sum, column) in pulp::as_arrays_mut::<LANES, _>(sum).0.iter_mut().zip(pulp::as_arrays::<LANES, _>(column).0) {
        *sum = std::array::from_fn(|lane| sum[lane] + weight * column[lane]);
    }
}

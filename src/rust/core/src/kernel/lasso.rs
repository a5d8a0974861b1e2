//! The lasso on a cross-product matrix `G`: minimise `beta' G beta / 2 - beta' t + sum(penalty * |beta|)`. It is solved on
//! a working set of the few coordinates whose limits bind, and then checked on all of them.
//!
//! The linear term and the penalty come as the intervals `t ± penalty`.
//! The fitted values must lie in their intervals: on the lower limit where `beta > 0`, and on the upper one where
//! `beta < 0`. In GLASSO they are `W_11 beta`, and this is its lasso. In DP-GLASSO they are the variables of the box QP,
//! and `beta` holds its multipliers.

use super::bounds::Intervals;
use crate::linalg::matrix::{Aligned, SparseColumn, Square, padded};
use crate::linalg::real::Real;
use crate::linalg::shuffle::Shuffler;
use crate::linalg::vector::{combine, descend, multiply, select, vectorised};

/// From a poor start most violators are false alarms, which vanish once the worst are fitted. So a round admits as
/// many as there are coefficients, or this many.
const LEAST_ADMITTED: usize = 16;

/// When coordinate descent has done enough. Lengths are squared.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Stop once a pass is this fraction of the longest.
    pub relative: f64,
    /// Stop once a pass is this short.
    pub absolute: f64,
    pub max_passes: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Passes {
    pub count: usize,
    pub settled: bool,
    pub longest_pass: f64,
}

impl Passes {
    /// The squared length under which a pass is the last.
    #[inline(always)]
    fn goal(&self, effort: Effort) -> f64 {
        effort.absolute.max(effort.relative * self.longest_pass)
    }

    /// Counts a pass of this squared length, and says whether to take another.
    #[inline(always)]
    pub fn record(&mut self, moved: f64, effort: Effort) -> bool {
        (self.count, self.longest_pass) = (self.count + 1, self.longest_pass.max(moved));
        self.settled = moved.is_finite() && moved <= self.goal(effort);
        moved.is_finite() && !self.settled && self.count < effort.max_passes
    }
}

/// How the fitted values of column `j` follow from `beta`.
#[derive(Clone, Copy)]
pub struct Model<'a, T> {
    /// `G`. With an `origin`, its diagonal is one.
    pub gram: &'a Square<T>,
    /// The coordinate that is left out, if it is in range.
    pub j: usize,
    /// At the fitted values. Where it touches a limit, the coordinate joins the first working set.
    pub guess: &'a [T],
    pub intervals: Intervals<'a, T>,
    /// With `None`, the fitted values are `W beta`. Otherwise these are they at the first `beta`, and they change by `W`
    /// conditioned on variable `j`, times the change in `beta`.
    pub origin: Option<&'a [T]>,
}

/// Scratch space, which grows to the largest working set that it meets.
pub struct Lasso<T> {
    set: Vec<u32>,
    is_member: Vec<bool>,
    found: Vec<u32>,
    /// These have one entry for each member of the set.
    beta: Vec<T>,
    anchor: Vec<T>,
    /// How far the lower and the upper limit are above the fitted value, before this round's steps.
    room: Vec<[T; 2]>,
    order: Vec<u32>,
    capacity: usize,
    gram: Square<T>,
    change: Aligned<T>,
    weights: Aligned<T>,
    /// The columns of `W` that make up the fitted values, and their weights.
    terms: SparseColumn<T>,
}

impl<T: Real> Lasso<T> {
    pub fn new(size: usize) -> Self {
        Self {
            set: Vec::with_capacity(size.min(256)),
            is_member: vec![false; size],
            found: Vec::with_capacity(size.min(256)),
            beta: Vec::new(),
            anchor: Vec::new(),
            room: Vec::new(),
            order: Vec::new(),
            capacity: 0,
            gram: Square::zeros(0),
            change: Aligned::zeros(0),
            weights: Aligned::zeros(0),
            terms: SparseColumn::default(),
        }
    }

    /// Improves `beta`, and writes its `fitted` values, of which entry `j` means nothing.
    pub fn solve(
        &mut self,
        model: Model<T>,
        beta: &mut SparseColumn<T>,
        fitted: &mut [T],
        effort: Effort,
        seed: u64,
    ) -> Passes {
        self.begin(model, beta);
        let (mut shuffler, mut passes) = (Shuffler::new(seed), Passes::default());
        loop {
            self.gather(model);
            loop {
                // A fixed order crawls when one factor dominates the variables.
                shuffler.shuffle(&mut self.order);
                if !passes.record(self.pass(), effort) {
                    break;
                }
            }
            self.write_fitted(model, fitted);
            let has_violators = passes.settled && self.admit_violators(model, fitted, passes.goal(effort));
            passes.settled &= !has_violators;
            if !has_violators || passes.count >= effort.max_passes {
                break;
            }
        }
        self.set.iter().for_each(|&i| self.is_member[i as usize] = false);
        beta.fill(self.set.len(), self.set.iter().copied().zip(self.beta.iter().copied()));
        passes
    }

    /// The same for a `beta` that is held whole.
    pub fn solve_dense(
        &mut self,
        model: Model<T>,
        beta: &mut [T],
        fitted: &mut [T],
        effort: Effort,
        seed: u64,
    ) -> Passes {
        let mut sparse = SparseColumn::default();
        sparse.fill(beta.len(), (0..).zip(beta.iter().copied()));
        let passes = self.solve(model, &mut sparse, fitted, effort, seed);
        beta.fill(T::ZERO);
        sparse.entries().for_each(|(i, value)| beta[i] = value);
        passes
    }

    /// Writes how far the last solve from an origin moved `beta`.
    pub fn write_change(&self, change: &mut SparseColumn<T>) {
        let changes = self.beta.iter().zip(&self.anchor).map(|(&beta, &anchor)| beta - anchor);
        change.fill(self.set.len(), self.set.iter().copied().zip(changes));
    }

    /// The first set is the support, and the coordinates whose guess touches a limit.
    fn begin(&mut self, model: Model<T>, beta: &SparseColumn<T>) {
        self.set.clone_from(&beta.rows);
        self.set.iter().for_each(|&i| self.is_member[i as usize] = true);
        self.beta.clone_from(&beta.values);
        self.anchor.clear();
        if model.origin.is_some() {
            self.anchor.extend_from_slice(&beta.values);
        }
        self.find(model, model.guess, |guess, lower, upper| (guess <= lower) | (guess >= upper));
        self.admit();
    }

    /// Finds the coordinates outside the set whose value and limits pass the `test`.
    #[inline(always)]
    fn find(&mut self, model: Model<T>, values: &[T], test: impl Fn(T, T, T) -> bool) {
        let Intervals { centre, radius, factor } = model.intervals;
        self.found.clear();
        select(
            [values, centre, radius],
            &mut self.found,
            #[inline(always)]
            move |[value, centre, radius]| test(value, centre - radius * factor, centre + radius * factor),
        );
        self.found.retain(|&i| i as usize != model.j && self.is_member.get(i as usize) == Some(&false));
    }

    fn admit(&mut self) {
        self.found.iter().for_each(|&i| self.is_member[i as usize] = true);
        self.set.extend_from_slice(&self.found);
        self.beta.resize(self.set.len(), T::ZERO);
        self.anchor.resize(self.set.len(), T::ZERO);
    }

    /// Copies the set's own small problem together, so that a pass is short and stays in cache.
    fn gather(&mut self, model: Model<T>) {
        let count = self.set.len();
        if count > self.capacity {
            self.capacity = (count + count / 2).max(32).min(self.is_member.len());
            self.gram = Square::zeros(self.capacity);
            (self.change, self.weights) = (Aligned::zeros(self.capacity), Aligned::zeros(self.capacity));
        }
        self.gram.gather(model.gram, &self.set);
        if model.origin.is_some() {
            let (given, shared) = (model.gram.column(model.j), &mut self.weights[..padded(count)]);
            shared.iter_mut().zip(&self.set).for_each(|(shared, &i)| *shared = given[i as usize]);
            vectorised(
                #[inline(always)]
                || {
                    for (column, &across) in self.gram.columns_mut().zip(shared.iter()) {
                        for (value, &down) in column.iter_mut().zip(shared.iter()) {
                            *value = *value - down * across;
                        }
                    }
                },
            );
        }
        self.order.clear();
        self.order.extend(0..count as u32);
        for (weight, (&beta, &anchor)) in self.weights.iter_mut().zip(self.beta.iter().zip(&self.anchor)) {
            *weight = beta - anchor;
        }
        let fitted = &mut self.change[..padded(count)];
        multiply(fitted, &self.gram, &self.weights, &self.order);
        self.room.clear();
        self.room.extend(self.set.iter().zip(fitted.iter()).map(|(&i, &fitted)| {
            let (lower, upper) = model.intervals.limits(i as usize);
            let origin = model.origin.map_or(T::ZERO, |origin| origin[i as usize]);
            [lower - origin - fitted, upper - origin - fitted]
        }));
        // Added to the fitted values one by one, small steps would be lost to rounding.
        fitted.fill(T::ZERO);
    }

    fn pass(&mut self) -> f64 {
        let count = self.set.len();
        let (beta, room) = (&mut self.beta[..count], &self.room[..count]);
        descend(
            &self.gram,
            &self.order,
            &mut self.change[..padded(count)],
            #[inline(always)]
            move |n, change, step_size| {
                // Soft thresholding: go to zero, but no further than keeps the fitted value in bounds.
                let distance = (-beta[n]).clip((room[n][0] - change) * step_size, (room[n][1] - change) * step_size);
                beta[n] += distance;
                distance
            },
        )
    }

    fn write_fitted(&mut self, model: Model<T>, fitted: &mut [T]) {
        let mut terms = std::mem::take(&mut self.terms);
        self.write_change(&mut terms);
        self.terms = terms;
        if let Some(origin) = model.origin {
            let shared = self.terms.dot(model.gram.column(model.j));
            self.terms.rows.push(model.j as u32);
            self.terms.values.push(-shared);
            fitted.copy_from_slice(origin);
        } else {
            fitted.fill(T::ZERO);
        }
        let SparseColumn { rows, values } = &self.terms;
        combine(fitted, model.gram, rows.len(), |n| (rows[n] as usize, values[n]));
    }

    /// Adds the coordinates whose fitted value is out of bounds, unless a pass over them would be under `goal`.
    fn admit_violators(&mut self, model: Model<T>, fitted: &[T], goal: f64) -> bool {
        self.find(model, fitted, |value, lower, upper| (value < lower) | (value > upper));
        // A column of a subproblem is in units where the diagonal is about one, and reading it would miss the cache.
        let curvature = |i: usize| if model.j < fitted.len() { 1.0 } else { model.gram[(i, i)].widen() };
        let excess = |i: u32| {
            let (value, (lower, upper)) = (fitted[i as usize], model.intervals.limits(i as usize));
            (value - value.clip(lower, upper)).widen().powi(2) / curvature(i as usize)
        };
        if self.found.iter().map(|&i| excess(i)).sum::<f64>() <= goal {
            return false;
        }
        let room = self.terms.nonzeros().max(LEAST_ADMITTED);
        if self.found.len() > room {
            self.found.select_nth_unstable_by(room, |&a, &b| excess(b).total_cmp(&excess(a)));
            self.found.truncate(room);
        }
        self.drop_idle();
        self.admit();
        true
    }

    fn drop_idle(&mut self) {
        let mut kept = 0;
        for n in 0..self.set.len() {
            let is_needed = (self.beta[n] != T::ZERO) | (self.anchor[n] != T::ZERO);
            self.is_member[self.set[n] as usize] = is_needed;
            (self.set[kept], self.beta[kept], self.anchor[kept]) = (self.set[n], self.beta[n], self.anchor[n]);
            kept += usize::from(is_needed);
        }
        self.set.truncate(kept);
        self.beta.truncate(kept);
        self.anchor.truncate(kept);
    }
}

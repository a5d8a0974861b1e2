//! The lasso on a cross-product matrix: minimise `b' G b / 2 - b' t + sum(penalty * |b|)`.
//!
//! The linear term and the penalty come as the bounds `t ± penalty`. At the solution the fitted values `G b` lie
//! within them: on the lower one where `b > 0`, and on the upper one where `b < 0`.

use super::{Bounds, BoundsBuffer};
use crate::linalg::matrix::{Aligned, Square, padded};
use crate::linalg::real::Real;
use crate::linalg::shuffle::Shuffler;
use crate::linalg::vector::{descend, multiply, select, vectorised};

/// When coordinate descent has done enough. Lengths are squared.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Stop once a pass is this share of the length of the first.
    pub relative: f64,
    /// Stop once a pass is this short.
    pub absolute: f64,
    pub max_passes: usize,
}

/// Tracks the passes of one solve against an [`Effort`].
struct Descent {
    effort: Effort,
    shuffler: Shuffler,
    passes: usize,
    goal: f64,
    longest_pass: f64,
}

impl Descent {
    /// Descends on the coordinates in `order`, and says whether it met the goal.
    fn run<T: Real>(
        &mut self,
        gram: &Square<T>,
        bounds: Bounds<T>,
        order: &mut [u32],
        beta: &mut [T],
        fitted: &mut [T],
        change: &mut [T],
    ) -> bool {
        let size = fitted.len();
        // Added to the fitted values one by one, small steps would be lost to rounding.
        let change = &mut change[..size];
        change.fill(T::ZERO);
        let mut settled = false;
        while !settled && self.passes < self.effort.max_passes {
            // A fixed order crawls when one factor dominates the variables.
            self.shuffler.shuffle(order);
            let (lower, upper) = (&bounds.lower[..size], &bounds.upper[..size]);
            let (beta, fitted) = (&mut beta[..size], &fitted[..size]);
            let moved = descend(
                gram,
                order,
                change,
                #[inline(always)]
                move |i, change, reach| {
                    // Soft thresholding: go to zero, but no further than keeps the fitted value in bounds.
                    let (down, up) = (lower[i] - fitted[i] - change, upper[i] - fitted[i] - change);
                    let distance = (-beta[i]).clip(down * reach, up * reach);
                    beta[i] += distance;
                    distance
                },
            );
            self.passes += 1;
            if !moved.is_finite() {
                break;
            }
            self.longest_pass = self.longest_pass.max(moved);
            self.goal = self.goal.max(self.effort.relative * moved);
            settled = moved <= self.goal;
        }
        vectorised(
            #[inline(always)]
            || {
                for (fitted, change) in fitted.iter_mut().zip(change) {
                    *fitted += *change
                }
            },
        );
        settled
    }
}

/// The working set's own small problem, copied together so that a pass is short and stays in cache.
struct Gathered<T> {
    capacity: usize,
    gram: Square<T>,
    bounds: BoundsBuffer<T>,
    beta: Aligned<T>,
    fitted: Aligned<T>,
    change: Aligned<T>,
    order: Vec<u32>,
}

impl<T: Real> Gathered<T> {
    fn new(capacity: usize) -> Self {
        Self {
            capacity,
            gram: Square::zeros(capacity),
            bounds: BoundsBuffer::new(capacity),
            beta: Aligned::zeros(capacity),
            fitted: Aligned::zeros(capacity),
            change: Aligned::zeros(capacity),
            order: Vec::with_capacity(capacity),
        }
    }

    fn solve(
        &mut self,
        gram: &Square<T>,
        bounds: Bounds<T>,
        set: &[u32],
        beta: &mut [T],
        descent: &mut Descent,
    ) -> bool {
        self.gram.gather(gram, set);
        for (n, &i) in set.iter().enumerate() {
            self.bounds.lower[n] = bounds.lower[i as usize];
            self.bounds.upper[n] = bounds.upper[i as usize];
            self.beta[n] = beta[i as usize];
        }
        self.order.clear();
        self.order.extend(0..set.len() as u32);
        let fitted = &mut self.fitted[..padded(set.len())];
        multiply(fitted, &self.gram, &self.beta, &self.order);
        let settled =
            descent.run(&self.gram, self.bounds.view(), &mut self.order, &mut self.beta, fitted, &mut self.change);
        for (n, &i) in set.iter().enumerate() {
            beta[i as usize] = self.beta[n];
        }
        settled
    }
}

/// Scratch space for lassos of one size. Solving allocates nothing.
pub struct Lasso<T> {
    working_set: Vec<u32>,
    violators: Vec<u32>,
    change: Aligned<T>,
    gathered: Option<Gathered<T>>,
}

#[derive(Clone, Copy, Default)]
pub struct Passes {
    pub count: usize,
    pub settled: bool,
    pub longest_pass: f64,
}

impl<T: Real> Lasso<T> {
    pub fn new(size: usize) -> Self {
        // Gathering costs about as much as a few passes over whole columns, so it pays only for a small set.
        let gathered = (size > 64).then(|| Gathered::new((size / 4).min(1024)));
        Self {
            working_set: Vec::with_capacity(size),
            violators: Vec::with_capacity(size),
            change: Aligned::zeros(size),
            gathered,
        }
    }

    /// Improves `beta` and leaves `gram * beta` in `fitted`. On entry, `fitted` is a guess at the final values:
    /// coordinates where it touches a bound join the first working set.
    pub fn solve(
        &mut self,
        gram: &Square<T>,
        bounds: Bounds<T>,
        beta: &mut [T],
        fitted: &mut [T],
        effort: Effort,
        seed: u64,
    ) -> Passes {
        let mut descent =
            Descent { effort, shuffler: Shuffler::new(seed), passes: 0, goal: effort.absolute, longest_pass: 0.0 };
        self.working_set.clear();
        select([beta, fitted, bounds.lower, bounds.upper], &mut self.working_set, |[beta, guess, lower, upper]| {
            (beta != T::ZERO) | (guess <= lower) | (guess >= upper)
        });
        let mut fitted_is_current = false;
        loop {
            let gathered = self.gathered.as_mut().filter(|gathered| self.working_set.len() <= gathered.capacity);
            let settled = if let Some(gathered) = gathered {
                let settled = gathered.solve(gram, bounds, &self.working_set, beta, &mut descent);
                self.working_set.retain(|&i| beta[i as usize] != T::ZERO);
                multiply(fitted, gram, beta, &self.working_set);
                settled
            } else {
                if !fitted_is_current {
                    multiply(fitted, gram, beta, &self.working_set);
                }
                let settled = descent.run(gram, bounds, &mut self.working_set, beta, fitted, &mut self.change);
                self.working_set.retain(|&i| beta[i as usize] != T::ZERO);
                settled
            };
            fitted_is_current = true;
            // Every round takes a pass, so `max_passes` bounds this loop.
            if !settled || !self.admit_violators(gram, bounds, beta, fitted, descent.goal) {
                return Passes { count: descent.passes, settled, longest_pass: descent.longest_pass };
            }
        }
    }

    /// Adds zero coefficients whose fitted value is out of bounds, unless a pass over them would be under `goal`.
    fn admit_violators(&mut self, gram: &Square<T>, bounds: Bounds<T>, beta: &[T], fitted: &[T], goal: f64) -> bool {
        self.violators.clear();
        select([beta, fitted, bounds.lower, bounds.upper], &mut self.violators, |[beta, fitted, lower, upper]| {
            (beta == T::ZERO) & ((fitted < lower) | (fitted > upper))
        });
        let excess = |i: u32| {
            let i = i as usize;
            let distance = (fitted[i] - fitted[i].clip(bounds.lower[i], bounds.upper[i])).widen();
            distance * distance / gram[(i, i)].widen()
        };
        if self.violators.iter().map(|&i| excess(i)).sum::<f64>() <= goal {
            return false;
        }
        // From a poor start most violators are false alarms, which vanish once the worst are fitted.
        let room = self.working_set.len().max(16);
        if self.violators.len() > room {
            self.violators.select_nth_unstable_by(room, |&a, &b| excess(b).total_cmp(&excess(a)));
            self.violators.truncate(room);
        }
        self.working_set.extend_from_slice(&self.violators);
        true
    }
}

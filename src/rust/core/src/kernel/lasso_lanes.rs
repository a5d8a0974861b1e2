//! Sixteen lassos on one matrix, side by side. A pass is then a matrix product, which is the faster way to do it once a
//! good fraction of the coefficients are not zero.

use pulp::{Simd, WithSimd};

use super::lasso::{Effort, Passes};
use crate::linalg::lanes::{Lanes, is_wide};
use crate::linalg::matrix::Square;
use crate::linalg::real::Real;
use crate::linalg::shuffle::Shuffler;
use crate::linalg::vector::dispatch;

/// With more, the noise of the shuffled order builds up where one factor dominates.
const MOST_MOMENTUM: f64 = 0.8;

/// The problems of [`Lasso`](super::lasso::Lasso), on a matrix with a unit diagonal. Each vector has one entry a row.
pub struct LassoLanes<T> {
    /// The vectors of [`Rows`], end to end: aligned memory is slow to come by beside a small fit.
    storage: Vec<Lanes<T>>,
    order: Vec<u32>,
}

pub struct Rows<'a, T> {
    pub lower: &'a mut [Lanes<T>],
    pub upper: &'a mut [Lanes<T>],
    pub fitted: &'a mut [Lanes<T>],
    /// The steps of the last pass.
    steps: &'a mut [Lanes<T>],
    /// `beta` as the pass before the last left it.
    earlier: &'a mut [Lanes<T>],
    order: &'a mut [u32],
}

impl<T: Real> LassoLanes<T> {
    pub fn new(size: usize) -> Self {
        Self { storage: memory::filled(Lanes::ZERO, 5 * size), order: vec![0; size] }
    }

    #[inline(always)]
    pub fn rows(&mut self) -> Rows<'_, T> {
        let mut vectors = self.storage.chunks_exact_mut(self.order.len());
        let [fitted, lower, upper, steps, earlier] = std::array::from_fn(|_| vectors.next().expect("there are five"));
        Rows { lower, upper, fitted, steps, earlier, order: &mut self.order }
    }

    #[inline(always)]
    pub fn fitted(&self) -> &[Lanes<T>] {
        &self.storage[..self.order.len()]
    }

    /// Improves `beta`, and leaves `gram * beta` in `fitted`. The lengths of passes are sums over the lanes.
    pub fn solve(&mut self, gram: &Square<T>, beta: &mut [Lanes<T>], effort: Effort, seed: u64) -> Passes {
        self.order.iter_mut().zip(0..).for_each(|(row, n)| *row = n);
        dispatch(Descent { lassos: self, gram, beta, effort, shuffler: Shuffler::new(seed) })
    }
}

struct Descent<'a, T> {
    lassos: &'a mut LassoLanes<T>,
    gram: &'a Square<T>,
    beta: &'a mut [Lanes<T>],
    effort: Effort,
    shuffler: Shuffler,
}

impl<T: Real> WithSimd for Descent<'_, T> {
    type Output = Passes;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Passes {
        if is_wide::<S, T>() { self.descend::<S, 3>(simd) } else { self.descend::<S, 6>(simd) }
    }
}

impl<'a, T: Real> Descent<'a, T> {
    /// The sums of so many `ROWS` are held in registers together.
    #[inline(always)]
    fn descend<S: Simd, const ROWS: usize>(mut self, simd: S) -> Passes {
        let mut passes = Passes::default();
        loop {
            self.shuffler.shuffle(&mut self.lassos.order);
            self.add_momentum(passes.count);
            if !passes.record(self.pass::<S, ROWS>(simd), self.effort) {
                break;
            }
        }
        self.catch_up::<S, ROWS>(simd);
        passes
    }

    /// The columns of a group of coordinates. A short group repeats its last.
    #[inline(always)]
    fn columns<const ROWS: usize>(gram: &'a Square<T>, group: &[u32]) -> [&'a [T]; ROWS] {
        let mut columns: [&[T]; ROWS] = [&[]; ROWS];
        for (n, column) in columns.iter_mut().enumerate() {
            *column = &gram.column(group[n.min(group.len() - 1)] as usize)[..gram.size()];
        }
        columns
    }

    /// Nesterov's momentum, after `done` passes. No coefficient changes sign by it. It is free, as a pass computes its
    /// fitted values afresh, and it halves the passes of a badly conditioned lasso.
    #[inline(always)]
    fn add_momentum(&mut self, done: usize) {
        let earlier = self.lassos.rows().earlier;
        if done == 0 {
            return earlier.copy_from_slice(self.beta);
        }
        let momentum = T::narrow((done as f64 / (done + 3) as f64).min(MOST_MOMENTUM));
        for (beta, earlier) in self.beta.iter_mut().zip(earlier) {
            let before = std::mem::replace(earlier, *beta);
            for (beta, before) in beta.0.iter_mut().zip(before.0) {
                let ahead = *beta + momentum * (*beta - before);
                *beta = if ahead * *beta > T::ZERO { ahead } else { T::ZERO };
            }
        }
    }

    #[inline(always)]
    fn pass<S: Simd, const ROWS: usize>(&mut self, simd: S) -> f64 {
        let Rows { lower, upper, fitted, steps, order, .. } = self.lassos.rows();
        let (beta, mut moved) = (&mut self.beta[..self.gram.size()], Lanes::ZERO);
        for group in order.chunks(ROWS) {
            let columns = Self::columns::<ROWS>(self.gram, group);
            let mut sums = [Lanes::ZERO; ROWS];
            for (k, beta) in beta.iter().enumerate() {
                for n in 0..ROWS {
                    sums[n].add_scaled(simd, columns[n][k], beta);
                }
            }
            let mut taken = [Lanes::ZERO; ROWS];
            for n in 0..ROWS {
                let Some(i) = group.get(n).map(|&i| i as usize) else { break };
                fitted[i] = sums[n];
                let (mut down, mut up) =
                    (lower[i].plus(simd, -T::ONE, &sums[n]), upper[i].plus(simd, -T::ONE, &sums[n]));
                for earlier in 0..n {
                    down.add_scaled(simd, -columns[earlier][i], &taken[earlier]);
                    up.add_scaled(simd, -columns[earlier][i], &taken[earlier]);
                }
                taken[n] = Lanes::ZERO.plus(simd, -T::ONE, &beta[i]).clip(simd, &down, &up);
                beta[i].add_scaled(simd, T::ONE, &taken[n]);
                steps[i] = taken[n];
                moved.add_product(simd, &taken[n], &taken[n]);
            }
        }
        moved.sum()
    }

    /// A fitted value is as the last pass found it. This adds the steps that have been taken since.
    #[inline(always)]
    fn catch_up<S: Simd, const ROWS: usize>(&mut self, simd: S) {
        let Rows { fitted, steps, order, .. } = self.lassos.rows();
        let steps = &steps[..self.gram.size()];
        for (first, group) in (0..).step_by(ROWS).zip(order.chunks(ROWS)) {
            let columns = Self::columns::<ROWS>(self.gram, group);
            let mut sums = [Lanes::ZERO; ROWS];
            for k in order[first..].iter().map(|&k| k as usize) {
                let step = &steps[k];
                for n in 0..ROWS {
                    sums[n].add_scaled(simd, columns[n][k], step);
                }
            }
            for (n, sum) in sums.iter().enumerate() {
                let Some(&i) = group.get(n) else { break };
                fitted[i as usize].add_scaled(simd, T::ONE, sum);
            }
        }
    }
}

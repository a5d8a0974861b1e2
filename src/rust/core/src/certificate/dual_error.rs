//! `E`, the sparse difference between the dual point and the inverse `W` of the precision.

use memory::Grow;

use crate::error::Result;
use crate::kernel::Intervals;
use crate::linalg::factor::{Block, Factor, SparseInverse};
use crate::linalg::matrix::{SparseSymmetric, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::{any_exceeds, select, vectorised};
use crate::problem::{LeanBox, SparseBox, Subproblem};
use crate::runtime::Runtime;

/// A dual box, as the certificate needs it. It only has to rule out most entries of `W` cheaply: the limits of the
/// rest, the suspects, are then computed exactly.
pub trait DualBox: Sync {
    fn subproblem(&self) -> &Subproblem<'_>;

    /// Appends the rows of each column of `W` that may be outside the box. It may skip those that are not in the block.
    fn sift_block(&self, block: &Block, suspects: &mut [Vec<u32>], runtime: &Runtime) -> Result<()>;

    /// The same for one column that is held whole.
    fn sift_column(&self, j: usize, column: &[f64], suspects: &mut Vec<u32>);
}

impl<T: Real> LeanBox<'_, T> {
    #[inline(always)]
    pub(super) fn may_exclude(w: f64, centre: T, radius: T, rounding: T) -> bool {
        (T::narrow(w) - centre).abs() + rounding * (T::ONE + centre.abs()) > radius * (T::ONE - rounding)
    }
}

impl<T: Real> DualBox for LeanBox<'_, T> {
    fn subproblem(&self) -> &Subproblem<'_> {
        self.subproblem
    }

    fn sift_block(&self, block: &Block, suspects: &mut [Vec<u32>], runtime: &Runtime) -> Result<()> {
        let (mut centres, rounding) = (self.centres(block.columns.len()), T::narrow(self.rounding()));
        self.load(block.columns, &mut centres, runtime)?;
        // A chunk of the block stays in cache while each of its lanes is read.
        for (rows, values) in block.rows.chunks(256).zip(block.values.chunks(256)) {
            for (lane, (&j, suspects)) in block.columns.iter().zip(&mut *suspects).enumerate() {
                let Intervals { centre, radius, factor } = self.column(j, lane, &centres);
                for (&i, values) in rows.iter().zip(values) {
                    if Self::may_exclude(values[lane], centre[i], radius[i] * factor, rounding) {
                        suspects.push(i as u32);
                    }
                }
            }
        }
        Ok(())
    }

    fn sift_column(&self, j: usize, column: &[f64], suspects: &mut Vec<u32>) {
        if !self.is_stored() {
            return suspects.extend(0..self.size() as u32);
        }
        let (centres, rounding) = (self.centres(0), T::narrow(self.rounding()));
        let Intervals { centre, radius, factor } = self.column(j, 0, &centres);
        let narrowed: Vec<T> = vectorised(
            #[inline(always)]
            || column.iter().map(|&w| T::narrow(w)).collect(),
        );
        select(
            [&narrowed, centre, radius],
            suspects,
            #[inline(always)]
            move |[w, centre, radius]| Self::may_exclude(w.widen(), centre, radius * factor, rounding),
        );
    }
}

impl DualBox for SparseBox<'_> {
    fn subproblem(&self) -> &Subproblem<'_> {
        self.subproblem
    }

    fn sift_block(&self, block: &Block, suspects: &mut [Vec<u32>], _: &Runtime) -> Result<()> {
        let clearance = block.columns.iter().map(|&j| self.clearance[j]).fold(f64::INFINITY, f64::min);
        let mut large = Vec::new();
        vectorised(
            #[inline(always)]
            || {
                for (n, values) in block.values.iter().enumerate() {
                    if any_exceeds(values, clearance) {
                        large.push(n);
                    }
                }
            },
        );
        for (lane, (&j, suspects)) in block.columns.iter().zip(suspects).enumerate() {
            suspects.extend(&self.partners[j]);
            let beyond = large.iter().filter(|&&n| block.values[n][lane].abs() > self.clearance[j]);
            suspects.extend(beyond.map(|&n| block.rows[n] as u32));
        }
        Ok(())
    }

    fn sift_column(&self, j: usize, column: &[f64], suspects: &mut Vec<u32>) {
        suspects.extend(&self.partners[j]);
        select([column], suspects, |[w]| w.abs() > self.clearance[j]);
    }
}

/// `binding` holds the dual point on the support of `precision`.
pub fn dual_error(
    dual_box: &dyn DualBox,
    binding: &SparseSymmetric,
    factor: Factor,
    runtime: &Runtime,
) -> Result<SparseSymmetric> {
    match factor {
        Factor::Dense(factor) => stored_error(dual_box, binding, &factor.inverse(runtime)?, runtime),
        Factor::Sparse(factor) => streamed_error(dual_box, binding, &SparseInverse::new(factor, runtime)?, runtime),
    }
}

/// The same where the dual point is made from a `guess`, so that `E` is dense.
pub fn guessed_error(
    subproblem: &Subproblem,
    binding: &SparseSymmetric,
    guess: &Square<f64>,
    covariance: &Square<f64>,
) -> SparseSymmetric {
    let mut point = Square::from_fn(guess.size(), |i, j| {
        let (lower, upper) = subproblem.limits(i, j);
        guess[(i, j)].clip(lower, upper)
    });
    binding.entries().for_each(|(i, j, limit)| point[(i, j)] = limit);
    point.values_mut().iter_mut().zip(covariance.values()).for_each(|(z, w)| *z -= w);
    SparseSymmetric::from_dense(&point)
}

/// Goes through the entries of `E` in one column.
pub struct ColumnErrors<'a> {
    subproblem: &'a Subproblem<'a>,
    binding: &'a SparseSymmetric,
    /// The last column in which each row was met.
    met: Vec<usize>,
}

impl<'a> ColumnErrors<'a> {
    pub fn new(dual_box: &'a dyn DualBox, binding: &'a SparseSymmetric) -> Self {
        Self { subproblem: dual_box.subproblem(), binding, met: vec![usize::MAX; binding.size()] }
    }

    /// Empties `suspects`. Rows for which `covariance` has no entry are left to another column.
    #[inline(always)]
    pub fn visit(
        &mut self,
        j: usize,
        suspects: &mut Vec<u32>,
        covariance: impl Fn(usize) -> Option<f64>,
        mut take: impl FnMut(usize, f64),
    ) {
        for (i, limit) in self.binding.column(j) {
            self.met[i] = j;
            covariance(i).into_iter().for_each(|w| take(i, limit - w));
        }
        for i in suspects.drain(..).map(|i| i as usize) {
            let is_new = self.met.get_mut(i).is_some_and(|met| std::mem::replace(met, j) != j);
            if let Some(w) = is_new.then(|| covariance(i)).flatten() {
                let (lower, upper) = self.subproblem.limits(i, j);
                if w < lower || w > upper {
                    take(i, w.clip(lower, upper) - w);
                }
            }
        }
    }
}

/// From the whole of `W`.
fn stored_error(
    dual_box: &dyn DualBox,
    binding: &SparseSymmetric,
    covariance: &Square<f64>,
    runtime: &Runtime,
) -> Result<SparseSymmetric> {
    let (mut errors, mut suspects) = (ColumnErrors::new(dual_box, binding), Vec::with_capacity(covariance.stride()));
    let error = SparseSymmetric::with_room(binding.size(), binding.nonzeros() + binding.size(), |j, matrix| {
        if runtime.check().is_ok() {
            let column = covariance.column(j);
            dual_box.sift_column(j, column, &mut suspects);
            errors.visit(j, &mut suspects, |i| Some(column[i]), |i, value| matrix.push(i, value));
        }
    });
    runtime.check().map(|()| error)
}

/// From blocks of columns of `W` that are used and dropped.
fn streamed_error(
    dual_box: &dyn DualBox,
    binding: &SparseSymmetric,
    inverse: &SparseInverse,
    runtime: &Runtime,
) -> Result<SparseSymmetric> {
    let mut found = vec![Vec::new(); inverse.block_count()];
    let mut scratch = runtime.scratch(|| (inverse.block_storage(), ColumnErrors::new(dual_box, binding)));
    runtime.distribute(&mut scratch, found.iter_mut().enumerate(), |(storage, errors), (index, found)| {
        let block = inverse.block(index, storage);
        let mut suspects = vec![Vec::new(); block.columns.len()];
        dual_box.sift_block(&block, &mut suspects, runtime)?;
        for (lane, (&j, suspects)) in block.columns.iter().zip(&mut suspects).enumerate() {
            errors.visit(j, suspects, |i| block.entry(i, lane), |i, value| found.append_one((i, j, value)));
        }
        Ok(())
    })?;
    Ok(SparseSymmetric::from_triangle(binding.size(), || found.iter().flatten().copied()))
}

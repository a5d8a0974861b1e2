//! The best low-rank part for a given sparse part `A`.
//!
//! It comes from the eigenpairs of `(S - mu I) A y = d y` with `d > 1`, scaled so that `y' A y = 1`. Then
//! `L = sum (1 - 1 / d) A y y' A`, and the factors add `C = sum (d - 1) y y'` to the covariance. The operator is
//! symmetric in the inner product of `A`, so block Lanczos steps find them, from the pairs of the last `A`.

use faer::dyn_stack::MemStack;
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_upper_triangular_in_place;
use faer::{Accum, Mat, MatRef, Par};

use crate::error::Result;
use crate::linalg::factor::cholesky_in_place;
use crate::linalg::shuffle::Shuffler;
use crate::runtime::Runtime;

/// So many pairs with `d <= 1` are followed too. They speed up the others, and show when the rank grows.
const SPARE_PAIRS: usize = 4;
/// The blocks in a basis. With two there are many restarts, and with more a warm start is wasted.
const BLOCKS: usize = 3;
const MOST_RESTARTS: usize = 60;
/// A basis over this fraction of the variables is no cheaper than finding every pair.
const LARGEST_BASIS: f64 = 0.4;
/// Of a block of unit vectors, a direction with a smaller squared length than this is dropped.
const DEPENDENT: f64 = 1e-8;
/// Products are shared among threads in slabs of so many rows.
const SLAB: usize = 256;

/// The leading pairs.
#[derive(Clone)]
pub struct Spectrum {
    /// Decreasing.
    pub values: Vec<f64>,
    /// The `y`, and each `A y`.
    pub vectors: Mat<f64>,
    pub images: Mat<f64>,
}

pub fn zeros(rows: usize, columns: usize) -> Mat<f64> {
    memory::matrix(rows, columns, |_, _| 0.0)
}

pub fn product(left: MatRef<f64>, right: MatRef<f64>) -> Mat<f64> {
    let mut product = zeros(left.nrows(), right.ncols());
    matmul(product.as_mut(), Accum::Replace, left, right, 1.0, Par::Seq);
    product
}

/// The same, where `left` may be large.
fn shared_product(left: MatRef<f64>, right: MatRef<f64>, runtime: &Runtime) -> Result<Mat<f64>> {
    let mut product = zeros(left.nrows(), right.ncols());
    let (mut rest, mut slabs) = (product.as_mut(), Vec::new());
    for first in (0..left.nrows()).step_by(SLAB) {
        let (slab, after) = rest.split_at_row_mut(SLAB.min(left.nrows() - first));
        slabs.push((left.subrows(first, slab.nrows()), slab));
        rest = after;
    }
    runtime.map(slabs, |(left, slab)| {
        matmul(slab, Accum::Replace, left, right, 1.0, Par::Seq);
        Ok(())
    })?;
    Ok(product)
}

/// The eigenvalues of a symmetric matrix, decreasing, and their vectors. There are none if it is not finite.
fn eigenpairs(matrix: MatRef<f64>) -> (Vec<f64>, Mat<f64>) {
    let size = matrix.nrows();
    let (mut values, mut vectors) = (zeros(size, 1), zeros(size, size));
    let needed = self_adjoint_evd_scratch::<f64>(size, ComputeEigenvectors::Yes, Par::Seq, Default::default());
    let (mut scratch, diagonal) = (memory::scratch(needed), values.col_mut(0).as_diagonal_mut());
    let stack = MemStack::new(&mut scratch);
    let is_found = matrix.is_all_finite()
        && self_adjoint_evd(matrix, diagonal, Some(vectors.as_mut()), Par::Seq, stack, Default::default()).is_ok();
    let count = if is_found { size } else { 0 };
    let values = (0..count).map(|n| values[(size - 1 - n, 0)]).collect();
    (values, memory::matrix(size, count, |i, n| vectors[(i, size - 1 - n)]))
}

/// Combinations that make a block orthonormal, given its inner products. There are fewer if it is dependent.
pub fn orthonormalising(gram: MatRef<f64>) -> Mat<f64> {
    let size = gram.nrows();
    let inverse_norms: Vec<f64> =
        (0..size).map(|n| if gram[(n, n)] > 0.0 { gram[(n, n)].sqrt().recip() } else { 0.0 }).collect();
    let (values, vectors) =
        eigenpairs(memory::matrix(size, size, |i, j| gram[(i, j)] * inverse_norms[i] * inverse_norms[j]).as_ref());
    let kept = values.partition_point(|&value| value > DEPENDENT);
    memory::matrix(size, kept, |i, n| inverse_norms[i] * vectors[(i, n)] / values[n].sqrt())
}

/// The eigenproblem.
pub struct Pencil<'a> {
    pub s: MatRef<'a, f64>,
    pub mu: f64,
    pub sparse: MatRef<'a, f64>,
    pub runtime: &'a Runtime<'a>,
}

impl Pencil<'_> {
    /// `(S - mu I) images`.
    fn shifted_product(&self, images: MatRef<f64>) -> Result<Mat<f64>> {
        let mut product = shared_product(self.s, images, self.runtime)?;
        faer::zip!(product.as_mut(), images).for_each(|faer::unzip!(value, image)| *value -= self.mu * *image);
        Ok(product)
    }

    /// The pairs with `d > 1`, to within a squared residual of `tolerance` in all, and a few more. Nothing proves that
    /// none is missed. With no `guess`, it starts from vectors of its own.
    pub fn leading(&self, guess: Option<&Spectrum>, tolerance: f64) -> Result<Spectrum> {
        let (size, mut random) = (self.s.nrows(), Shuffler::new(1));
        let mut found =
            guess.cloned().unwrap_or(Spectrum { values: Vec::new(), vectors: zeros(size, 0), images: zeros(size, 0) });

        for _ in 0..MOST_RESTARTS {
            let (rank, known) = (found.rank(), found.values.len());
            let width = if rank == known { 2 * (rank + SPARE_PAIRS) } else { rank + SPARE_PAIRS };
            if (BLOCKS * width) as f64 > LARGEST_BASIS * size as f64 {
                break;
            }
            let start = memory::matrix(size, width, |i, n| {
                if n < known { found.vectors[(i, n)] } else { (random.uniform() - 0.5) / self.sparse[(i, i)].sqrt() }
            });
            let residual;
            (found, residual) = self.lanczos(start)?;
            if found.rank() < found.values.len() && residual <= tolerance {
                return Ok(found);
            }
        }
        self.whole()
    }

    /// The best pairs in the span of `start` and its images under the operator, as many as it has columns, and the
    /// squared residual of those that count.
    fn lanczos(&self, start: Mat<f64>) -> Result<(Spectrum, f64)> {
        let (size, width) = start.shape();
        // The basis, A times it, and the operator times it.
        let [mut basis, mut images, mut mapped] = [(); 3].map(|()| zeros(size, BLOCKS * width));
        let (mut next, mut count) = (start, 0);
        for _ in 0..BLOCKS {
            for _ in 0..2 {
                let overlap = product(images.subcols(0, count).transpose(), next.as_ref());
                matmul(next.as_mut(), Accum::Add, basis.subcols(0, count), overlap.as_ref(), -1.0, Par::Seq);
            }
            let image = shared_product(self.sparse, next.as_ref(), self.runtime)?;
            let mixes = orthonormalising(product(next.transpose(), image.as_ref()).as_ref());
            let added = mixes.ncols();
            matmul(basis.subcols_mut(count, added), Accum::Replace, next.as_ref(), mixes.as_ref(), 1.0, Par::Seq);
            matmul(images.subcols_mut(count, added), Accum::Replace, image.as_ref(), mixes.as_ref(), 1.0, Par::Seq);
            next = self.shifted_product(images.subcols(count, added))?;
            mapped.subcols_mut(count, added).copy_from(&next);
            count += added;
        }
        let (mut values, mixes) =
            eigenpairs(product(images.subcols(0, count).transpose(), mapped.subcols(0, count)).as_ref());
        values.truncate(width);
        let [vectors, images, mapped] =
            [basis, images, mapped].map(|block| product(block.subcols(0, count), mixes.subcols(0, values.len())));
        let found = Spectrum { values, vectors, images };
        let residual = |n: usize| {
            let value = found.values[n];
            let error = |i: usize| (mapped[(i, n)] - value * found.vectors[(i, n)]).powi(2) * self.sparse[(i, i)];
            let squared: f64 = (0..size).map(error).sum();
            // A pair counts by how far above one it is, or may be.
            squared * ((value + squared.sqrt() - 1.0) / value.max(1.0)).clamp(0.0, 1.0).powi(2)
        };
        let residual = (0..found.values.len()).map(residual).sum();
        Ok((found, residual))
    }

    /// With `A = R' R`, from every eigenpair of `R (S - mu I) R'`.
    pub fn whole(&self) -> Result<Spectrum> {
        let size = self.s.nrows();
        let mut lower = memory::matrix(size, size, |i, j| self.sparse[(i, j)]);
        let is_definite = cholesky_in_place(lower.as_mut());
        (1..size).for_each(|j| lower.col_mut(j).subrows_mut(0, j).fill(0.0));
        let reduced = shared_product(lower.transpose(), self.shifted_product(lower.as_ref())?.as_ref(), self.runtime)?;
        let (mut values, turned) = eigenpairs(reduced.as_ref());
        values.truncate(if is_definite { values.partition_point(|&value| value > 1.0) + SPARE_PAIRS } else { 0 });
        let mut vectors = memory::matrix(size, values.len(), |i, n| turned[(i, n)]);
        let images = shared_product(lower.as_ref(), vectors.as_ref(), self.runtime)?;
        solve_upper_triangular_in_place(lower.transpose(), vectors.as_mut(), Par::Seq);
        Ok(Spectrum { values, vectors, images })
    }
}

impl Spectrum {
    pub fn rank(&self) -> usize {
        self.values.partition_point(|&value| value > 1.0)
    }

    /// What the low-rank part takes off the objective.
    pub fn gain(&self) -> f64 {
        self.values[..self.rank()].iter().map(|d| d - 1.0 - d.ln()).sum()
    }

    /// Its product with its transpose is `L`.
    pub fn root(&self) -> Mat<f64> {
        memory::matrix(self.images.nrows(), self.rank(), |i, n| {
            self.images[(i, n)] * (1.0 - self.values[n].recip()).sqrt()
        })
    }

    /// Its product with its transpose is `C`.
    pub fn loadings(&self) -> Mat<f64> {
        memory::matrix(self.vectors.nrows(), self.rank(), |i, n| self.vectors[(i, n)] * (self.values[n] - 1.0).sqrt())
    }
}

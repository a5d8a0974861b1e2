//! The matrix `S`, stored or computed on demand.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};

use crate::error::Result;
use crate::linalg::factor::{lower_panels, mirror_lower_checked};
use crate::linalg::matrix::Square;
use crate::linalg::product::add_cross_product;
use crate::linalg::real::Real;
use crate::runtime::Runtime;

#[derive(Clone, Copy)]
pub enum Covariance<'a> {
    /// Exactly symmetric and finite.
    Stored(MatRef<'a, f64>),
    /// Data `Z`, centred and scaled so that `S = Z' Z`. The whole of `S` is never formed.
    FromData(MatRef<'a, f64>),
}

impl Covariance<'_> {
    pub fn size(&self) -> usize {
        let (Self::Stored(matrix) | Self::FromData(matrix)) = self;
        matrix.ncols()
    }

    #[inline(always)]
    pub(crate) fn entry(&self, i: usize, j: usize) -> f64 {
        match self {
            Self::Stored(s) => s[(i, j)],
            Self::FromData(z) => column_product(*z, i, j),
        }
    }

    /// Calls `visit` on the block of `S` that starts at `corner`.
    pub(crate) fn with_block<R>(
        &self,
        corner: (usize, usize),
        (rows, columns): (usize, usize),
        scratch: &mut Mat<f64>,
        visit: impl FnOnce(MatRef<f64>) -> R,
    ) -> R {
        match self {
            Self::Stored(s) => visit(s.submatrix(corner.0, corner.1, rows, columns)),
            Self::FromData(z) => {
                memory::resize_matrix(scratch, rows, columns, |_, _| 0.0);
                let (left, right) = (z.subcols(corner.0, rows), z.subcols(corner.1, columns));
                matmul(scratch.as_mut(), Accum::Replace, left.transpose(), right, 1.0, Par::Seq);
                visit(scratch.as_ref())
            }
        }
    }

    /// `S[members, members]`, with row and column `i` multiplied by `scale[i]`.
    pub(crate) fn scaled_block<T: Real>(
        &self,
        members: &[usize],
        scale: &[f64],
        runtime: &Runtime,
    ) -> Result<Square<T>> {
        let mut block = Square::zeros(members.len());
        match self {
            Self::Stored(s) => {
                block.update_columns(runtime, |first, columns| {
                    for (j, column) in (first..).zip(columns) {
                        let source = s.col(members[j]).try_as_col_major().expect("S is stored by columns").as_slice();
                        for ((value, &i), row_scale) in column.iter_mut().zip(members).zip(scale) {
                            *value = T::narrow(source[i] * (row_scale * scale[j])).flush();
                        }
                    }
                })?;
            }
            Self::FromData(z) => {
                let chosen = memory::matrix(z.nrows(), members.len(), |row, j| z[(row, members[j])] * scale[j]);
                runtime.map(lower_panels(block.view_mut()), |(first, mut panel)| {
                    let mut exact = memory::matrix(panel.nrows(), panel.ncols(), |_, _| 0.0);
                    add_cross_product(chosen.get(.., first..), exact.as_mut(), runtime)?;
                    for (column, exact) in panel.as_mut().col_iter_mut().zip(exact.col_iter()) {
                        column.iter_mut().zip(exact.iter()).for_each(|(value, &exact)| *value = T::narrow(exact));
                    }
                    Ok(())
                })?;
                mirror_lower_checked(block.view_mut(), runtime)?;
            }
        }
        Ok(block)
    }
}

#[inline(never)]
fn column_product(z: MatRef<f64>, i: usize, j: usize) -> f64 {
    z.col(i.min(j)).transpose() * z.col(i.max(j))
}

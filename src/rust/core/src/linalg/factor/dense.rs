//! faer's dense routines, called on panels so that threads can share them and a user can interrupt them.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor as llt;
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Accum, MatMut, Par};

use super::mirror_lower;
use crate::error::Result;
use crate::linalg::matrix::Square;
use crate::runtime::Runtime;

const PANEL: usize = 96;

/// Overwrites the lower triangle with its factor, and says whether the matrix is positive definite.
pub fn cholesky_in_place(mut matrix: MatMut<f64>) -> bool {
    let mut scratch =
        MemBuffer::new(llt::cholesky_in_place_scratch::<f64>(matrix.nrows(), Par::Seq, Default::default()));
    let stack = MemStack::new(&mut scratch);
    llt::cholesky_in_place(matrix.as_mut(), Default::default(), Par::Seq, stack, Default::default()).is_ok()
        && (0..matrix.nrows()).all(|j| matrix[(j, j)].is_finite())
}

/// Splits a square matrix into panels of columns, each from its diagonal down, with the index of its first column.
pub fn lower_panels(mut rest: MatMut<'_, f64>) -> Vec<(usize, MatMut<'_, f64>)> {
    let mut panels = Vec::new();
    for first in (0..rest.ncols()).step_by(PANEL) {
        let width = PANEL.min(rest.ncols());
        let (panel, after) = rest.split_at_col_mut(width);
        panels.push((first, panel));
        rest = after.get_mut(width.., ..);
    }
    panels
}

pub struct DenseFactor {
    root: Square<f64>,
}

impl DenseFactor {
    /// `None` unless the matrix is positive definite.
    pub fn new(mut matrix: Square<f64>, runtime: &Runtime) -> Result<Option<Self>> {
        let size = matrix.size();
        for first in (0..size).step_by(PANEL) {
            let width = PANEL.min(size - first);
            let (mut corner, _, mut below, trailing) =
                matrix.view_mut().get_mut(first.., first..).split_at_mut(width, width);
            if !cholesky_in_place(corner.as_mut()) {
                return Ok(None);
            }
            solve_lower_triangular_in_place(corner.as_ref(), below.as_mut().transpose_mut(), Par::Seq);
            let below = below.as_ref();
            runtime.map(lower_panels(trailing), |(start, panel)| {
                let across = below.subrows(start, panel.ncols()).transpose();
                matmul(panel, Accum::Add, below.get(start.., ..), across, -1.0, Par::Seq);
                Ok(())
            })?;
        }
        Ok(Some(Self { root: matrix }))
    }

    /// Takes a lower triangular factor as it is.
    pub(super) fn from_root(root: Square<f64>) -> Self {
        Self { root }
    }

    pub fn size(&self) -> usize {
        self.root.size()
    }

    pub fn log_det(&self) -> f64 {
        2.0 * (0..self.size()).map(|j| self.root[(j, j)].ln()).sum::<f64>()
    }

    pub fn inverse(&self, runtime: &Runtime) -> Result<Square<f64>> {
        let mut inverse = Square::zeros(self.size());
        self.invert_into(inverse.view_mut(), runtime)?;
        Ok(inverse)
    }

    /// A panel of the inverse's lower triangle depends only on the factor from that panel on.
    pub fn invert_into(&self, mut inverse: MatMut<f64>, runtime: &Runtime) -> Result<()> {
        runtime.map(lower_panels(inverse.as_mut()), |(first, mut panel)| {
            panel.fill(0.0);
            panel.as_mut().diagonal_mut().fill(1.0);
            let root = self.root.view().get(first.., first..);
            solve_lower_triangular_in_place(root, panel.as_mut(), Par::Seq);
            solve_upper_triangular_in_place(root.transpose(), panel, Par::Seq);
            Ok(())
        })?;
        mirror_lower(inverse);
        Ok(())
    }
}

//! faer's dense routines, called on panels so that threads can share them and a user can interrupt them.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor as llt;
use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularUpper};
use faer::linalg::matmul::{matmul, triangular};
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Accum, ColMut, MatMut, MatRef, Par};

use super::mirror::mirror_lower_checked;
use super::small;
use crate::error::Result;
use crate::linalg::matrix::Square;
use crate::runtime::Runtime;

const PANEL: usize = 96;
const FEWEST_PANELS: usize = 16;

/// A product packs its operands first, which wider panels repay better. They must stay many, for the threads.
fn panel_width(size: usize) -> usize {
    PANEL * (size / (FEWEST_PANELS * PANEL)).clamp(1, 4)
}

/// Overwrites the lower triangle with its factor, and says whether the matrix is positive definite.
pub fn cholesky_in_place(mut matrix: MatMut<f64>) -> bool {
    let mut scratch =
        MemBuffer::new(llt::cholesky_in_place_scratch::<f64>(matrix.nrows(), Par::Seq, Default::default()));
    let stack = MemStack::new(&mut scratch);
    llt::cholesky_in_place(matrix.as_mut(), Default::default(), Par::Seq, stack, Default::default()).is_ok()
        && (0..matrix.nrows()).all(|j| matrix[(j, j)].is_finite())
}

/// Multiplies `values` by the inverse of `L L'`, where `L` is the lower triangle of `root`.
pub fn solve_with_root(root: MatRef<f64>, values: &mut [f64]) {
    solve_lower_triangular_in_place(root, ColMut::from_slice_mut(values).as_mat_mut(), Par::Seq);
    solve_upper_triangular_in_place(root.transpose(), ColMut::from_slice_mut(values).as_mat_mut(), Par::Seq);
}

/// Splits a square matrix into panels of columns, each from its diagonal down, with the index of its first column.
pub fn lower_panels<T>(mut rest: MatMut<'_, T>) -> Vec<(usize, MatMut<'_, T>)> {
    let (mut panels, widest) = (Vec::new(), panel_width(rest.ncols()));
    for first in (0..rest.ncols()).step_by(widest) {
        let width = widest.min(rest.ncols());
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
        if size <= small::LARGEST {
            return Ok(small::factor(&mut matrix).then_some(Self { root: matrix }));
        }
        for first in (0..size).step_by(panel_width(size)) {
            let width = panel_width(size).min(size - first);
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

    pub fn size(&self) -> usize {
        self.root.size()
    }

    pub fn log_det(&self) -> f64 {
        2.0 * (0..self.size()).map(|j| self.root[(j, j)].ln()).sum::<f64>()
    }

    /// The inverse, exactly symmetric, in the factor's own storage. It is `X' X`, where `X` is the factor's inverse. Formed
    /// in that way, its rounding errors are small even along the directions in which the matrix is large.
    pub fn inverse(mut self, runtime: &Runtime) -> Result<Square<f64>> {
        if self.size() <= small::LARGEST {
            small::invert(&mut self.root);
            return Ok(self.root);
        }
        self.replace_panels(runtime, |root, mut panel| {
            panel.as_mut().diagonal_mut().fill(1.0);
            solve_lower_triangular_in_place(root, panel, Par::Seq);
        })?;
        self.replace_panels(runtime, |x, panel| {
            let (left, right) = (x.transpose(), x.subcols(0, panel.ncols()));
            triangular::matmul(
                panel,
                Rectangular,
                Accum::Replace,
                left,
                TriangularUpper,
                right,
                Rectangular,
                1.0,
                Par::Seq,
            );
        })?;
        mirror_lower_checked(self.root.view_mut(), runtime)?;
        Ok(self.root)
    }

    /// Replaces each panel of the lower triangle by what `compute` makes of the matrix from that panel on.
    fn replace_panels(&mut self, runtime: &Runtime, compute: impl Fn(MatRef<f64>, MatMut<f64>) + Sync) -> Result<()> {
        const AT_ONCE: usize = 8;
        let size = self.size();
        let firsts: Vec<usize> = (0..size).step_by(PANEL).collect();
        for firsts in firsts.chunks(AT_ONCE) {
            let panels = runtime.map(firsts, |&first| {
                let mut panel = memory::matrix(size - first, PANEL.min(size - first), |_, _| 0.0);
                compute(self.root.view().get(first.., first..), panel.as_mut());
                Ok(panel)
            })?;
            for (&first, panel) in firsts.iter().zip(panels) {
                self.root.view_mut().get_mut(first.., first..first + panel.ncols()).copy_from(panel);
            }
        }
        Ok(())
    }
}

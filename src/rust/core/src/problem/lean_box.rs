//! The dual box in little memory: in single precision if need be, and with no matrix for what can be computed.

use std::ops::Range;

use faer::{Mat, MatMut};

use super::{Covariance, Subproblem};
use crate::error::Result;
use crate::kernel::Intervals;
use crate::linalg::lanes::Lanes;
use crate::linalg::matrix::{Aligned, Square, padded};
use crate::linalg::real::Real;
use crate::linalg::vector::LANES;
use crate::runtime::Runtime;

/// Its diagonal entries mean nothing.
pub struct LeanBox<'a, T> {
    pub subproblem: &'a Subproblem<'a>,
    centre: Centre<T>,
    radius: Radius<T>,
}

enum Centre<T> {
    Stored(Square<T>),
    /// The data whose cross product it is, with a row for each variable.
    Computed(Mat<T>),
}

enum Radius<T> {
    /// The vector whose outer product it is.
    Product(Aligned<T>),
    Stored(Square<T>),
}

/// Room for some columns of a centre that is computed.
pub struct Centres<T>(Vec<T>);

/// How a [`LeanBox`] would be held.
#[derive(Clone, Copy)]
pub struct Layout {
    stores_centre: bool,
    /// Its count of dense matrices.
    pub matrices: usize,
}

impl Layout {
    /// The best one with `room` for so many matrices, or failing that the smallest.
    pub fn choose(subproblem: &Subproblem, room: f64) -> Self {
        let radii = usize::from(!subproblem.problem.penalty.is_uniform());
        let stores_centre =
            matches!(subproblem.problem.covariance, Covariance::Stored(_)) || (radii + 1) as f64 <= room;
        Self { stores_centre, matrices: radii + usize::from(stores_centre) }
    }
}

impl<'a, T: Real> LeanBox<'a, T> {
    pub fn new(subproblem: &'a Subproblem, layout: Layout, runtime: &Runtime) -> Result<Self> {
        let Subproblem { problem, lambda, members, scale, .. } = subproblem;
        let size = subproblem.size();
        let centre = match problem.covariance {
            Covariance::FromData(z) if !layout.stores_centre => {
                Centre::Computed(memory::matrix(size, z.nrows(), |j, row| T::narrow(z[(row, members[j])] * scale[j])))
            }
            covariance => Centre::Stored(covariance.scaled_block(members, scale, runtime)?),
        };
        let radius = if problem.penalty.is_uniform() {
            // An extreme factor is only ever made smaller, so that the box holds nothing that it should not.
            let factor = |scale: &f64| T::narrow((lambda.sqrt() * scale).min(1.0 / T::NEGLIGIBLE.widen())).flush();
            let mut factors = Aligned::zeros(size);
            factors.iter_mut().zip(scale).for_each(|(value, scale)| *value = factor(scale));
            Radius::Product(factors)
        } else {
            let mut radius = Square::zeros(size);
            radius.update_columns(runtime, |first, columns| {
                let mut exact = vec![0.0; size];
                for (j, column) in (first..).zip(columns) {
                    subproblem.write_penalties(j, &mut exact);
                    column.iter_mut().zip(&exact).for_each(|(value, &exact)| *value = T::narrow(exact).flush());
                }
            })?;
            Radius::Stored(radius)
        };
        Ok(Self { subproblem, centre, radius })
    }

    pub fn size(&self) -> usize {
        self.subproblem.size()
    }

    /// A bound on the error of a limit, relative to one plus its centre.
    pub fn rounding(&self) -> f64 {
        T::EPSILON * self.data().map_or(16.0, |z| 16.0 + z.ncols() as f64)
    }

    fn data(&self) -> Option<&Mat<T>> {
        match &self.centre {
            Centre::Stored(_) => None,
            Centre::Computed(z) => Some(z),
        }
    }

    pub fn is_stored(&self) -> bool {
        self.data().is_none()
    }

    /// Room to [`load`](Self::load) so many columns.
    pub fn centres(&self, count: usize) -> Centres<T> {
        Centres(memory::zeros(if self.is_stored() { 0 } else { count * padded(self.size()) }))
    }

    /// Makes these columns ready for [`column`](Self::column).
    pub fn load(&self, columns: &[usize], centres: &mut Centres<T>, runtime: &Runtime) -> Result<()> {
        let Some(z) = self.data() else { return Ok(()) };
        let stride = padded(self.size());
        let panels = columns.chunks(LANES).zip(centres.0.chunks_mut(LANES * stride));
        runtime.map(panels, |(columns, panel)| {
            let chosen = memory::matrix(z.ncols(), columns.len(), |row, n| z[(columns[n], row)]);
            let panel =
                MatMut::from_column_major_slice_mut(&mut panel[..columns.len() * stride], stride, columns.len());
            T::multiply(panel.subrows_mut(0, self.size()), z.as_ref(), chosen.as_ref());
            Ok(())
        })?;
        Ok(())
    }

    /// The intervals of column `j`, which was at `position` among those last loaded.
    #[inline(always)]
    pub fn column<'s>(&'s self, j: usize, position: usize, centres: &'s Centres<T>) -> Intervals<'s, T> {
        let stride = padded(self.size());
        let centre = match &self.centre {
            Centre::Stored(centre) => centre.column(j),
            Centre::Computed(_) => &centres.0[position * stride..][..stride],
        };
        match &self.radius {
            Radius::Product(factors) => Intervals { centre, radius: &factors[..stride], factor: factors[j] },
            Radius::Stored(radius) => Intervals { centre, radius: radius.column(j), factor: T::ONE },
        }
    }

    /// The centres and radii of row `i` in the sixteen columns from `first` on. The box must be stored.
    #[inline(always)]
    pub fn row(&self, i: usize, first: usize) -> (Lanes<T>, Lanes<T>) {
        let Centre::Stored(centre) = &self.centre else { unreachable!("only a stored box has rows") };
        let (radii, factor) = match &self.radius {
            Radius::Product(factors) => (Lanes::load(&factors[first..]), factors[i]),
            Radius::Stored(radius) => (Lanes::load(&radius.column(i)[first..]), T::ONE),
        };
        (Lanes::load(&centre.column(i)[first..]), Lanes::from_fn(|lane| radii.0[lane] * factor))
    }

    /// Calls `change` on each column of `matrix`, with its index and its intervals.
    pub fn update_columns(
        &self,
        matrix: &mut Square<T>,
        runtime: &Runtime,
        change: impl Fn(usize, &mut [T], Intervals<T>) + Sync,
    ) -> Result<()> {
        let outcomes = matrix.update_columns(runtime, |first, columns| {
            let centres = self.load_run(first..first + columns.len(), runtime)?;
            columns.enumerate().for_each(|(n, column)| change(first + n, column, self.column(first + n, n, &centres)));
            Ok(())
        })?;
        outcomes.into_iter().collect()
    }

    /// The least ratio of a radius to its centre, or one: the penalty over the one that would empty the graph.
    /// `counts_free` says whether pairs with no penalty count, and make it zero.
    pub fn least_ratio(&self, counts_free: bool, runtime: &Runtime) -> Result<f64> {
        const RUN: usize = 256;
        let ratios = runtime.map((0..self.size()).step_by(RUN), |first| {
            let run = first..self.size().min(first + RUN);
            let (centres, mut ratio) = (self.load_run(run.clone(), runtime)?, T::ONE);
            for j in run {
                let Intervals { centre, radius, factor } = self.column(j, j - first, &centres);
                for (&centre, radius) in centre[..j].iter().zip(radius.iter().map(|&radius| radius * factor)) {
                    if radius < ratio * centre.abs() && (counts_free || radius > T::ZERO) {
                        ratio = radius / centre.abs();
                    }
                }
            }
            Ok(ratio.widen())
        })?;
        Ok(ratios.into_iter().fold(1.0, f64::min))
    }

    fn load_run(&self, columns: Range<usize>, runtime: &Runtime) -> Result<Centres<T>> {
        let mut centres = self.centres(columns.len());
        if !self.is_stored() {
            self.load(&columns.collect::<Vec<_>>(), &mut centres, runtime)?;
        }
        Ok(centres)
    }
}

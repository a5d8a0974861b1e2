//! Proximal Newton, the last resort for small problems. Updating a column at a time crawls when the solution is nearly
//! singular and many entries are forbidden or free; this does not, but each step is a lasso in all entries at once.

use std::f64::consts::FRAC_1_SQRT_2;

use super::Solver;
use crate::certificate::{Evidence, objective};
use crate::error::Result;
use crate::kernel::BoundsBuffer;
use crate::kernel::active_set::{ActiveSet, Program, System};
use crate::kernel::root_lasso::RootLasso;
use crate::linalg::factor::{Factor, cholesky_in_place};
use crate::linalg::matrix::{Aligned, SparseSymmetric, Square};
use crate::linalg::vector::{multiply, select};
use crate::problem::DenseBox;
use crate::runtime::Runtime;

/// With more entries to estimate, a step would take seconds.
const MOST_ENTRIES: usize = 1500;
/// The Hessian's condition number is about the square of the largest entry. Beyond this, only its root is of any use.
const NEARLY_SINGULAR: f64 = 2e4;
/// The root has a row and a column for every pair.
const MOST_VARIABLES_FOR_ROOT: usize = 32;

pub struct Newton<'a> {
    dual_box: &'a DenseBox,
    /// The entries on and above the diagonal that are not forbidden.
    entries: Vec<(usize, usize)>,
    /// Their values, with those on the diagonal halved so that each counts twice in a trace, like the others.
    values: Aligned<f64>,
    active_set: ActiveSet,
    /// The inverse that the last model predicted, if it was solved through its root.
    dual_point: Option<Square<f64>>,
}

fn allowed_entries(dual_box: &DenseBox) -> impl Iterator<Item = (usize, usize)> {
    (0..dual_box.size()).flat_map(|j| (0..=j).map(move |i| (i, j))).filter(|&entry| dual_box.radius[entry].is_finite())
}

impl<'a> Newton<'a> {
    pub fn is_affordable(dual_box: &DenseBox) -> bool {
        allowed_entries(dual_box).nth(MOST_ENTRIES).is_none()
    }

    pub fn new(dual_box: &'a DenseBox, precision: &SparseSymmetric) -> Self {
        let (entries, dense): (Vec<_>, _) = (allowed_entries(dual_box).collect(), precision.to_dense());
        let values: Vec<f64> = entries.iter().map(|&(i, j)| dense[(i, j)] / if i == j { 2.0 } else { 1.0 }).collect();
        Self {
            dual_box,
            entries,
            values: Aligned::copy_of(&values),
            active_set: ActiveSet::default(),
            dual_point: None,
        }
    }

    fn matrix(&self, values: &[f64]) -> SparseSymmetric {
        SparseSymmetric::from_triangle(self.dual_box.size(), || {
            let nonzero = self.entries.iter().zip(values).filter(|&(_, &value)| value != 0.0);
            nonzero.map(|(&(i, j), &value)| (i, j, if i == j { 2.0 * value } else { value }))
        })
    }

    fn objective(&self, values: &[f64], runtime: &Runtime) -> Result<f64> {
        objective(|i, j| self.dual_box.limits(i, j), &self.matrix(values), f64::INFINITY, runtime)
    }

    /// Minimises the penalty plus the quadratic model at `w`, the current inverse. Gives the squared Newton decrement.
    fn model_minimum(&mut self, w: &Square<f64>, runtime: &Runtime) -> Result<(Aligned<f64>, f64)> {
        let count = self.entries.len();
        if self.values.iter().any(|&value| 2.0 * value > NEARLY_SINGULAR) && w.size() <= MOST_VARIABLES_FOR_ROOT {
            return self.root_model_minimum(w, runtime);
        }
        let hessian = Square::from_fn(count, |a, b| {
            let ((i, j), (k, l)) = (self.entries[a], self.entries[b]);
            w[(i, k)] * w[(j, l)] + w[(i, l)] * w[(j, k)]
        });
        let (mut support, mut before, mut after) = (Vec::new(), Aligned::zeros(count), Aligned::zeros(count));
        select([&self.values], &mut support, |[value]| value != 0.0);
        multiply(&mut before, &hessian, &self.values, &support);
        let bounds = self.bounds(w, |n| before[n]);
        let mut minimum = Aligned::copy_of(&self.values);
        self.active_set.solve(&hessian, Program::Lasso(bounds.view()), &mut minimum, &mut after, runtime)?;

        let step: Vec<f64> = minimum.iter().zip(self.values.iter()).map(|(new, old)| new - old).collect();
        multiply(&mut after, &hessian, &step, &(0..count as u32).collect::<Vec<_>>());
        Ok((minimum, 2.0 * step.iter().zip(after.iter()).map(|(step, pull)| step * pull).sum::<f64>().abs()))
    }

    /// The same through a root of the Hessian. With `W = R R'`, its column for entry `(i, j)` holds the triangle of
    /// `r_i r_j' + r_j r_i'`, where those are rows of `R`.
    fn root_model_minimum(&mut self, w: &Square<f64>, runtime: &Runtime) -> Result<(Aligned<f64>, f64)> {
        let (mut minimum, mut root) = (Aligned::copy_of(&self.values), w.clone());
        if !cholesky_in_place(root.view_mut()) {
            return Ok((minimum, f64::NAN));
        }
        let (size, r) = (w.size(), |i: usize, k: usize| if k <= i { root[(i, k)] } else { 0.0 });
        let pairs = || (0..size).flat_map(|j| (0..=j).map(move |i| (i, j)));
        let column = |&(i, j): &(usize, usize)| {
            let mut column = Aligned::zeros(size * (size + 1) / 2);
            for (value, (l, k)) in column.iter_mut().zip(pairs()) {
                *value = (r(i, k) * r(j, l) + r(j, k) * r(i, l)) * if k == l { FRAC_1_SQRT_2 } else { 1.0 };
            }
            column
        };
        let mut lasso = RootLasso::new(self.entries.iter().map(column).collect());
        lasso.carry(pairs().map(|pair| column(&pair)));
        let decrement = 2.0 * lasso.solve(self.bounds(w, |_| 0.0).view(), &mut minimum, runtime)?;
        let mut point = w.clone();
        for (n, (i, j)) in (self.entries.len()..).zip(pairs()) {
            point[(i, j)] -= lasso.fitted(n);
            point[(j, i)] = point[(i, j)];
        }
        self.dual_point = Some(point);
        Ok((minimum, decrement))
    }

    /// The intervals of the model's lasso, whose fitted values are now `fitted(n)`.
    fn bounds(&self, w: &Square<f64>, fitted: impl Fn(usize) -> f64) -> BoundsBuffer<f64> {
        let mut bounds = BoundsBuffer::new(self.entries.len());
        for (n, &(i, j)) in self.entries.iter().enumerate() {
            let (lower, upper) = self.dual_box.limits(i, j);
            (bounds.lower[n], bounds.upper[n]) = (fitted(n) + (w[(i, j)] - upper), fitted(n) + (w[(i, j)] - lower));
        }
        bounds
    }
}

impl Solver for Newton<'_> {
    fn sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        let Some(factor) = Factor::new(&self.precision(), runtime)? else { return Ok(f64::NAN) };
        let (mut trial, decrement) = self.model_minimum(&factor.inverse(runtime)?, runtime)?;
        let current = self.objective(&self.values, runtime)?;
        for _ in 0..40 {
            // A short step is sure to descend, even if rounding hides that.
            let value = self.objective(&trial, runtime)?;
            if value < current || (decrement < 0.01 && value.is_finite()) {
                self.values = trial;
                return Ok(decrement / self.dual_box.size() as f64);
            }
            trial.iter_mut().zip(self.values.iter()).for_each(|(trial, old)| *trial = (*trial + old) / 2.0);
        }
        Ok(f64::NAN)
    }

    fn evidence(&self, _: &SparseSymmetric, _: f64, _: &Runtime) -> Result<Evidence<'_>> {
        Ok(self.dual_point.as_ref().map_or(Evidence::None, Evidence::DualPoint))
    }

    fn precision(&self) -> SparseSymmetric {
        self.matrix(&self.values)
    }
}

//! Proximal Newton, the last resort for small problems. Updating a column at a time crawls when the solution is nearly
//! singular and many entries are forbidden or free; this does not, but each step is a lasso in all entries at once.

use super::Solver;
use crate::error::Result;
use crate::kernel::BoundsBuffer;
use crate::kernel::active_set::ActiveSet;
use crate::linalg::factor::Factor;
use crate::linalg::matrix::{Aligned, SparseSymmetric, Square};
use crate::linalg::vector::{multiply, select};
use crate::problem::DenseBox;
use crate::runtime::Runtime;

/// With more entries to estimate, a step would take seconds.
const MOST_ENTRIES: usize = 1500;

pub struct Newton<'a> {
    dual_box: &'a DenseBox,
    /// The entries on and above the diagonal that are not forbidden.
    entries: Vec<(usize, usize)>,
    /// Their values, with those on the diagonal halved so that each counts twice in a trace, like the others.
    values: Aligned<f64>,
    active_set: ActiveSet,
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
        Self { dual_box, entries, values: Aligned::copy_of(&values), active_set: ActiveSet::default() }
    }

    fn matrix(&self, values: &[f64]) -> SparseSymmetric {
        SparseSymmetric::from_triangle(self.dual_box.size(), || {
            let nonzero = self.entries.iter().zip(values).filter(|&(_, &value)| value != 0.0);
            nonzero.map(|(&(i, j), &value)| (i, j, if i == j { 2.0 * value } else { value }))
        })
    }

    fn objective(&self, values: &[f64], runtime: &Runtime) -> Result<f64> {
        crate::certificate::objective(|i, j| self.dual_box.limits(i, j), &self.matrix(values), f64::INFINITY, runtime)
    }

    /// Minimises the penalty plus the quadratic model at `w`, the current inverse. Gives the squared Newton decrement.
    fn model_minimum(&mut self, w: &Square<f64>, runtime: &Runtime) -> Result<(Aligned<f64>, f64)> {
        let count = self.entries.len();
        let hessian = Square::from_fn(count, |a, b| {
            let ((i, j), (k, l)) = (self.entries[a], self.entries[b]);
            w[(i, k)] * w[(j, l)] + w[(i, l)] * w[(j, k)]
        });
        let (mut support, mut before, mut after) = (Vec::new(), Aligned::zeros(count), Aligned::zeros(count));
        select([&self.values], &mut support, |[value]| value != 0.0);
        multiply(&mut before, &hessian, &self.values, &support);
        let mut bounds = BoundsBuffer::new(count);
        for (n, &(i, j)) in self.entries.iter().enumerate() {
            let (lower, upper) = self.dual_box.limits(i, j);
            (bounds.lower[n], bounds.upper[n]) = (before[n] + (w[(i, j)] - upper), before[n] + (w[(i, j)] - lower));
        }
        let mut minimum = Aligned::copy_of(&self.values);
        self.active_set.solve(&hessian, bounds.view(), &mut minimum, &mut after, runtime)?;

        let step: Vec<f64> = minimum.iter().zip(self.values.iter()).map(|(new, old)| new - old).collect();
        multiply(&mut after, &hessian, &step, &(0..count as u32).collect::<Vec<_>>());
        Ok((minimum, 2.0 * step.iter().zip(after.iter()).map(|(step, pull)| step * pull).sum::<f64>().abs()))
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

    fn precision(&self) -> SparseSymmetric {
        self.matrix(&self.values)
    }
}

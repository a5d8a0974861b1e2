//! Warm starts: earlier solutions, carried over to the components and units of a new penalty.

use super::solution::Solution;
use crate::certificate::objective;
use crate::error::Result;
use crate::kernel::Intervals;
use crate::linalg::factor::Factor;
use crate::linalg::matrix::{Packed, SparseSymmetric, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::vectorised;
use crate::problem::{Components, LeanBox, Subproblem};
use crate::runtime::Runtime;

/// The solutions at one penalty, as the next one starts from them. The default has none, and is a cold start.
#[derive(Default)]
pub struct Start {
    /// `None` for a start that the user gave.
    pub lambda: Option<f64>,
    pub components: Components,
    /// One for each component.
    pub solutions: Vec<Solution>,
}

impl Start {
    pub fn from_precision(precision: &Packed) -> Self {
        let solution = Solution::without_work(precision.unpack(), vec![1.0; precision.size()]);
        Self { lambda: None, components: Components::whole(precision.size()), solutions: vec![solution] }
    }

    /// The memory of its dense matrices.
    pub fn bytes(&self) -> f64 {
        // Solutions come largest first, and the small ones do not matter.
        self.solutions
            .iter()
            .take(16)
            .flat_map(|solution| &solution.covariance)
            .map(|kept| 4.0 * kept.values().len() as f64)
            .sum()
    }

    pub fn is_warm(&self) -> bool {
        !self.solutions.is_empty()
    }

    /// The solution that holds a variable, its members, and the variable's position among them.
    pub fn locate(&self, variable: usize) -> (&Solution, &[usize], usize) {
        let (component, position) = self.components.home[variable];
        (&self.solutions[component], &self.components.list[component].members, position)
    }

    /// The precision over the variables of `subproblem`, in its units.
    fn precision_for(&self, subproblem: &Subproblem) -> SparseSymmetric {
        let is_uniform = subproblem.problem.penalty.is_uniform();
        let spreads: Vec<f64> = subproblem.scale.iter().map(|scale| scale.recip()).collect();
        // Along most of a path the component stays as it is, and only its units change.
        let (Solution { certificate, scale, .. }, members, _) = self.locate(subproblem.members[0]);
        if is_uniform && members == subproblem.members {
            let factors: Vec<f64> = scale.iter().zip(&spreads).map(|(scale, spread)| scale * spread).collect();
            return certificate.precision.scaled(|i, j| factors[i] * factors[j]);
        }
        let entries = subproblem.members.iter().map(|&variable| self.locate(variable));
        let entries = entries.map(|(solution, _, column)| solution.certificate.precision.rows(column).len()).sum();
        SparseSymmetric::with_room(subproblem.size(), entries, |j, matrix| {
            let (solution, members, column) = self.locate(subproblem.members[j]);
            let across = solution.scale[column] * spreads[j];
            for (row, theta) in solution.certificate.precision.column(column) {
                if let Some(i) =
                    subproblem.position(members[row]).filter(|&i| is_uniform || subproblem.penalty(i, j).is_finite())
                {
                    matrix.push(i, theta * ((solution.scale[row] * spreads[i]) * across));
                }
            }
        })
    }

    /// The covariance off the diagonal, likewise. `None` if a solution kept none, or extends outside the subproblem.
    fn covariance_for<T: Real>(&self, subproblem: &Subproblem, runtime: &Runtime) -> Result<Option<Square<T>>> {
        let mut sources: Vec<usize> = subproblem.members.iter().map(|&j| self.components.home[j].0).collect();
        sources.sort_unstable();
        sources.dedup();
        // For each source, the position and the change of units of each of its members.
        let mut places: Vec<Vec<(usize, T)>> = Vec::with_capacity(sources.len());
        for (solution, component) in sources.iter().map(|&n| (&self.solutions[n], &self.components.list[n])) {
            let place = |(&j, scale): (&usize, &f64)| {
                subproblem.position(j).map(|i| (i, T::narrow(subproblem.scale[i] / scale)))
            };
            let is_known = component.members.len() == 1 || solution.covariance.is_some();
            match component.members.iter().zip(&solution.scale).map(place).collect() {
                Some(found) if is_known => places.push(found),
                _ => return Ok(None),
            }
        }
        let mut result = Square::zeros(subproblem.size());
        result.update_columns(runtime, |first, columns| {
            for (&variable, target) in subproblem.members[first..].iter().zip(columns) {
                let (source, column) = self.components.home[variable];
                let Some(covariance) = &self.solutions[source].covariance else { continue };
                let places = &places[sources.partition_point(|&other| other < source)];
                for (&(i, down), value) in places.iter().zip(covariance.column(column)) {
                    target[i] = (down * places[column].1) * T::narrow(value.widen());
                }
            }
        })?;
        Ok(Some(result))
    }

    /// The ratio of the gap to a sweep's step, from that in the largest solution that this component grew from. It rises
    /// with the square or cube of the fall in the penalty, and a certificate that fails costs more than a sweep does.
    pub fn gap_per_step(&self, subproblem: &Subproblem) -> Option<f64> {
        let solutions = subproblem.members.iter().filter(|_| self.is_warm()).map(|&variable| self.locate(variable).0);
        let measured = solutions.max_by_key(|solution| solution.scale.len())?.gap_per_step?;
        let fall = self.lambda.filter(|&from| from > subproblem.lambda).map_or(1.0, |from| from / subproblem.lambda);
        Some(measured * fall.min(3.0).powf(2.5))
    }

    /// A positive definite precision: this one, unless it is a user's and the diagonal start is better.
    pub fn precision(&self, subproblem: &Subproblem, memory_limit: f64, runtime: &Runtime) -> Result<SparseSymmetric> {
        let size = subproblem.size();
        if self.is_warm() {
            let precision = self.precision_for(subproblem);
            if self.lambda.is_some()
                || objective(|i, j| subproblem.limits(i, j), &precision, memory_limit, runtime)? < size as f64
            {
                return Ok(precision);
            }
        }
        Ok(SparseSymmetric::identity(size))
    }

    /// A covariance in the box, to go with that `precision`.
    ///
    /// The old covariance moves towards `S` in step with the penalty, which keeps it positive definite if `S` is
    /// semi-definite. Reusing it unchanged is what makes GLASSO fail in the paper.
    pub fn covariance<T: Real>(
        &self,
        dual_box: &LeanBox<T>,
        precision: &SparseSymmetric,
        memory_limit: f64,
        runtime: &Runtime,
    ) -> Result<Square<T>> {
        let subproblem = dual_box.subproblem;
        let mut found = None;
        if precision.nonzeros() > subproblem.size() {
            found = self.covariance_for(subproblem, runtime)?;
            if found.is_none() && 16.0 * (subproblem.size() as f64).powi(2) <= memory_limit {
                let inverse = Factor::new(precision, runtime)?.map(|factor| factor.inverse(runtime));
                found = inverse.transpose()?.map(|inverse| inverse.convert());
            }
        }
        let Some(mut covariance) = found else { return shrunk_centre(dual_box, runtime) };
        let ratio = T::narrow(self.lambda.map_or(1.0, |from| (subproblem.lambda / from).min(1.0)));
        dual_box.update_columns(&mut covariance, runtime, |j, column, Intervals { centre, radius, factor }| {
            vectorised(
                #[inline(always)]
                || {
                    for (value, (&centre, &radius)) in column.iter_mut().zip(centre.iter().zip(radius)) {
                        // An entry on a limit stays there, rounding or not, which marks it as a likely edge.
                        let distance = ratio * T::narrow(1.0 + 8.0 * T::EPSILON) * (*value - centre);
                        *value = (centre + distance.clip(-(radius * factor), radius * factor)).flush();
                    }
                },
            );
            column[j] = T::ONE;
        })?;
        Ok(covariance)
    }
}

/// As [`DenseBox::shrunk_centre`](crate::problem::DenseBox::shrunk_centre).
fn shrunk_centre<T: Real>(dual_box: &LeanBox<T>, runtime: &Runtime) -> Result<Square<T>> {
    let (mut covariance, kept) =
        (Square::zeros(dual_box.size()), T::narrow(1.0 - dual_box.least_ratio(true, runtime)?));
    dual_box.update_columns(&mut covariance, runtime, |j, column, intervals| {
        column.iter_mut().zip(intervals.centre).for_each(|(value, &centre)| *value = (kept * centre).flush());
        column[j] = T::ONE;
    })?;
    Ok(covariance)
}

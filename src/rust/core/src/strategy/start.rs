//! Warm starts: earlier solutions, carried over to the components and units of a new penalty.

use super::Solution;
use crate::certificate::objective;
use crate::error::Result;
use crate::linalg::factor::Factor;
use crate::linalg::matrix::Packed;
use crate::linalg::matrix::{SparseSymmetric, Square};
use crate::problem::Components;
use crate::problem::Subproblem;
use crate::problem::{DenseBox, DualBox};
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

    fn is_warm(&self) -> bool {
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
        SparseSymmetric::from_columns(subproblem.size(), |j, matrix| {
            let (solution, members, column) = self.locate(subproblem.members[j]);
            let across = solution.scale[column] / subproblem.scale[j];
            for (row, theta) in solution.certificate.precision.column(column) {
                if let Some(i) =
                    subproblem.position(members[row]).filter(|&i| is_uniform || subproblem.penalty(i, j).is_finite())
                {
                    matrix.push(i, theta * ((solution.scale[row] / subproblem.scale[i]) * across));
                }
            }
        })
    }

    /// The covariance off the diagonal, likewise. `None` if it did not keep one.
    fn covariance_for(&self, subproblem: &Subproblem) -> Option<Square<f64>> {
        let mut list: Vec<usize> =
            subproblem.members.iter().map(|&variable| self.components.home[variable].0).collect();
        list.sort_unstable();
        list.dedup();
        let mut result = Square::zeros(subproblem.size());
        for (solution, component) in
            list.into_iter().map(|component| (&self.solutions[component], &self.components.list[component]))
        {
            if component.members.len() == 1 {
                continue;
            }
            let covariance = solution.certificate.covariance.as_ref()?;
            let place = |(&variable, scale): (&usize, &f64)| {
                subproblem.position(variable).map(|i| (i, subproblem.scale[i] / scale))
            };
            let places: Vec<(usize, f64)> =
                component.members.iter().zip(&solution.scale).map(place).collect::<Option<_>>()?;
            for (column, &(j, across)) in places.iter().enumerate() {
                let target = result.column_mut(j);
                for (&(i, down), value) in places.iter().zip(covariance.column(column)) {
                    target[i] = (down * across) * value;
                }
            }
        }
        Some(result)
    }

    /// The ratio of the gap to a sweep's step in the largest solution that this component grew from.
    pub fn gap_per_step(&self, subproblem: &Subproblem) -> Option<f64> {
        let solutions = subproblem.members.iter().filter(|_| self.is_warm()).map(|&variable| self.locate(variable).0);
        solutions.max_by_key(|solution| solution.scale.len()).and_then(|solution| solution.gap_per_step)
    }

    /// A positive definite precision: this one, unless it is a user's and the diagonal start is better.
    pub fn precision(
        &self,
        subproblem: &Subproblem,
        dual_box: DualBox,
        memory_limit: f64,
        runtime: &Runtime,
    ) -> Result<SparseSymmetric> {
        let size = subproblem.size();
        if self.is_warm() {
            let precision = self.precision_for(subproblem);
            if self.lambda.is_some() || objective(dual_box, &precision, memory_limit, runtime)? < size as f64 {
                return Ok(precision);
            }
        }
        Ok(SparseSymmetric::identity(size))
    }

    /// A covariance in the box, to go with that `precision`.
    ///
    /// The old covariance moves towards `S` in step with the penalty, which keeps it positive definite if `S` is
    /// semi-definite. Reusing it unchanged is what makes GLASSO fail in the paper.
    pub fn covariance(
        &self,
        subproblem: &Subproblem,
        dual_box: &DenseBox,
        precision: &SparseSymmetric,
        runtime: &Runtime,
    ) -> Result<Square<f64>> {
        if precision.nonzeros() <= subproblem.size() {
            return Ok(dual_box.shrunk_centre());
        }
        let mut covariance = match self.covariance_for(subproblem) {
            Some(kept) => kept,
            None => match Factor::new(precision, runtime)? {
                Some(factor) => factor.inverse(runtime)?,
                None => return Ok(dual_box.shrunk_centre()),
            },
        };
        dual_box.pull_in(&mut covariance, self.lambda.map_or(1.0, |from| (subproblem.lambda / from).min(1.0)));
        Ok(covariance)
    }
}

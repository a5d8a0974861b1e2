//! Warm starts: earlier solutions, carried over to the components and units of a new penalty.

use crate::certificate::objective;
use crate::component::Component;
use crate::error::Result;
use crate::factor::Factor;
use crate::matrix::{SparseSymmetric, Square};
use crate::point::Point;
use crate::region::{DenseBox, Region};
use crate::runtime::Runtime;

impl Point {
    /// This point's precision over the variables of `component`, in its units.
    fn precision_for(&self, component: &Component) -> SparseSymmetric {
        let is_uniform = component.problem.penalty.is_uniform();
        SparseSymmetric::from_columns(component.size(), |j, matrix| {
            let (part, members, column) = self.locate(component.members[j]);
            let across = part.scale[column] / component.scale[j];
            for (row, theta) in part.outcome.estimate.precision.column(column) {
                if let Some(i) =
                    component.position(members[row]).filter(|&i| is_uniform || component.penalty(i, j).is_finite())
                {
                    matrix.push(i, theta * ((part.scale[row] / component.scale[i]) * across));
                }
            }
        })
    }

    /// This point's covariance off the diagonal, likewise. `None` if it did not keep one.
    fn covariance_for(&self, component: &Component) -> Option<Square<f64>> {
        let mut groups: Vec<usize> =
            component.members.iter().map(|&variable| self.partition.home[variable].0).collect();
        groups.sort_unstable();
        groups.dedup();
        let mut result = Square::zeros(component.size());
        for (part, group) in groups.into_iter().map(|group| (&self.parts[group], &self.partition.groups[group])) {
            if group.members.len() == 1 {
                continue;
            }
            let covariance = part.outcome.estimate.covariance.as_ref()?;
            let place = |(&variable, scale): (&usize, &f64)| {
                component.position(variable).map(|i| (i, component.scale[i] / scale))
            };
            let places: Vec<(usize, f64)> = group.members.iter().zip(&part.scale).map(place).collect::<Option<_>>()?;
            for (column, &(j, across)) in places.iter().enumerate() {
                let target = result.column_mut(j);
                for (&(i, down), value) in places.iter().zip(covariance.column(column)) {
                    target[i] = (down * across) * value;
                }
            }
        }
        Some(result)
    }
}

/// The point that a component starts from, if there is one.
#[derive(Clone, Copy)]
pub struct Start<'a>(pub Option<&'a Point>);

impl Start<'_> {
    /// The ratio of the gap to a sweep's step in the largest part that this component grew from.
    pub fn gap_per_step(self, component: &Component) -> Option<f64> {
        let parts =
            self.0.into_iter().flat_map(|point| component.members.iter().map(|&variable| point.locate(variable).0));
        parts.max_by_key(|part| part.scale.len()).and_then(|part| part.outcome.gap_per_step)
    }

    /// A positive definite precision: the point's, unless it is a user's and the diagonal start is better.
    pub fn precision(
        self,
        component: &Component,
        region: Region,
        memory_limit: f64,
        runtime: &Runtime,
    ) -> Result<SparseSymmetric> {
        let size = component.size();
        if let Some(point) = self.0 {
            let precision = point.precision_for(component);
            if point.lambda.is_some() || objective(region, &precision, memory_limit, runtime)? < size as f64 {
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
        self,
        component: &Component,
        region: &DenseBox,
        precision: &SparseSymmetric,
        runtime: &Runtime,
    ) -> Result<Square<f64>> {
        let Some(point) = self.0.filter(|_| precision.nonzeros() > component.size()) else {
            return Ok(region.shrunk_centre());
        };
        let mut covariance = match point.covariance_for(component) {
            Some(kept) => kept,
            None => match Factor::new(precision, runtime)? {
                Some(factor) => factor.inverse(runtime)?,
                None => return Ok(region.shrunk_centre()),
            },
        };
        region.pull_in(&mut covariance, point.lambda.map_or(1.0, |from| (component.lambda / from).min(1.0)));
        Ok(covariance)
    }
}

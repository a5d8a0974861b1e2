//! One connected component at one penalty, in units where the solution's covariance `W` has a unit diagonal.
//!
//! The gap does not depend on units, so mixed and extreme ones end here. Off the diagonal, `W` must lie in the box
//! `S ± L`; the diagonal penalty is folded into `S`, as `W[j, j] = S[j, j] + L[j, j]` at the solution.

use crate::partition::Partition;
use crate::problem::Problem;

pub struct Component<'a> {
    pub problem: &'a Problem<'a>,
    pub lambda: f64,
    pub members: &'a [usize],
    /// `1 / sqrt(S[j, j] + L[j, j])`.
    pub scale: Vec<f64>,
    partition: &'a Partition,
    group: usize,
}

impl<'a> Component<'a> {
    pub fn new(problem: &'a Problem, lambda: f64, partition: &'a Partition, group: usize) -> Self {
        let members = &partition.groups[group].members;
        let scale = members.iter().map(|&j| problem.variance(lambda, j).sqrt().recip()).collect();
        Self { problem, lambda, members, scale, partition, group }
    }

    pub fn size(&self) -> usize {
        self.members.len()
    }

    /// The mean number of entries in a column with `|S| > L`.
    pub fn candidates_per_column(&self) -> usize {
        self.partition.groups[self.group].candidates / self.size()
    }

    /// Where a variable of the whole problem is in this component.
    pub fn position(&self, variable: usize) -> Option<usize> {
        let (group, position) = self.partition.home[variable];
        (group == self.group).then_some(position)
    }

    pub fn penalty(&self, i: usize, j: usize) -> f64 {
        if i == j {
            return 0.0;
        }
        self.problem.penalty.at(self.lambda, self.members[i], self.members[j]) * (self.scale[i] * self.scale[j])
    }

    /// The lower and upper limit of `W[i, j]`.
    pub fn limits(&self, i: usize, j: usize) -> (f64, f64) {
        if i == j {
            return (1.0, 1.0);
        }
        let centre = self.problem.covariance.entry(self.members[i], self.members[j]) * (self.scale[i] * self.scale[j]);
        let radius = self.penalty(i, j);
        (centre - radius, centre + radius)
    }
}

/// What to add to the log determinant of a precision matrix to undo its `scale`.
pub fn log_det_shift(scale: &[f64]) -> f64 {
    2.0 * scale.iter().map(|scale| scale.ln()).sum::<f64>()
}

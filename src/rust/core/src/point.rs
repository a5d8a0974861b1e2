//! The solution at one penalty, still in the components and units that it was solved in.

use crate::certificate::Estimate;
use crate::history::SweepRecord;
use crate::matrix::{Packed, SparseSymmetric};
use crate::partition::Partition;

/// How the work on a component ended.
pub struct Outcome {
    pub estimate: Estimate,
    pub converged: bool,
    pub sweeps: usize,
    pub gap_per_step: Option<f64>,
    pub history: Vec<SweepRecord>,
}

impl Outcome {
    /// A precision matrix taken as it is. Its figures are those of a lone variable, whose precision is one.
    pub fn without_work(precision: SparseSymmetric) -> Self {
        let estimate = Estimate { precision, covariance: None, log_det: 0.0, objective: 1.0, gap: 0.0 };
        Self { estimate, converged: true, sweeps: 0, gap_per_step: None, history: Vec::new() }
    }
}

/// The solution for one component, and the scale of the units that it is in.
pub struct Part {
    pub scale: Vec<f64>,
    pub outcome: Outcome,
}

/// The solution at one penalty, with one part for each group of its partition.
pub struct Point {
    /// `None` for a start that the user gave.
    pub lambda: Option<f64>,
    pub partition: Partition,
    pub parts: Vec<Part>,
}

impl Point {
    pub fn from_precision(precision: &Packed) -> Self {
        let part = Part { scale: vec![1.0; precision.size()], outcome: Outcome::without_work(precision.unpack()) };
        Self { lambda: None, partition: Partition::whole(precision.size()), parts: vec![part] }
    }

    /// The part that holds a variable, its members, and the variable's position among them.
    pub fn locate(&self, variable: usize) -> (&Part, &[usize], usize) {
        let (group, position) = self.partition.home[variable];
        (&self.parts[group], &self.partition.groups[group].members, position)
    }
}

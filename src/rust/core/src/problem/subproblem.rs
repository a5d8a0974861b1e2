//! One connected component at one penalty, in units where the solution's covariance `W` has a unit diagonal.
//!
//! The gap does not depend on units, so mixed and extreme ones end here. Off the diagonal, `W` must lie in the box
//! `S ± L`; the diagonal penalty is folded into `S`, as `W[j, j] = S[j, j] + L[j, j]` at the solution.

use crate::problem::{Components, Problem};

pub struct Subproblem<'a> {
    pub problem: &'a Problem<'a>,
    pub lambda: f64,
    pub members: &'a [usize],
    /// `1 / sqrt(S[j, j] + L[j, j])`.
    pub scale: Vec<f64>,
    components: &'a Components,
    component: usize,
}

impl<'a> Subproblem<'a> {
    pub fn new(problem: &'a Problem, lambda: f64, components: &'a Components, component: usize) -> Self {
        let members = &components.list[component].members;
        let scale = members.iter().map(|&j| problem.variance(lambda, j).sqrt().recip()).collect();
        Self { problem, lambda, members, scale, components, component }
    }

    /// The same component at another penalty.
    pub fn at(&self, lambda: f64) -> Self {
        Self::new(self.problem, lambda, self.components, self.component)
    }

    pub fn size(&self) -> usize {
        self.members.len()
    }

    /// The mean number of entries in a column with `|S| > L`.
    pub fn candidates_per_column(&self) -> usize {
        self.components.list[self.component].candidates / self.size()
    }

    /// Whether a column's neighbours and theirs are so few that work on them beats work on whole columns.
    pub fn is_very_sparse(&self) -> bool {
        self.size() >= 10 * (self.candidates_per_column() + 1).pow(2)
    }

    /// Where a variable of the whole problem is in this component.
    pub fn position(&self, variable: usize) -> Option<usize> {
        let (component, position) = self.components.home[variable];
        (component == self.component).then_some(position)
    }

    #[inline(always)]
    pub fn penalty(&self, i: usize, j: usize) -> f64 {
        if i == j {
            return 0.0;
        }
        self.problem.penalty.at(self.lambda, self.members[i], self.members[j]) * (self.scale[i] * self.scale[j])
    }

    /// Writes `penalty(i, j)` for every `i`, much faster than one at a time.
    pub fn write_penalties(&self, j: usize, column: &mut [f64]) {
        let position = |variable| self.position(variable);
        self.problem.penalty.write_column(self.lambda, self.members[j], self.members, position, column);
        column.iter_mut().zip(&self.scale).for_each(|(value, down)| *value *= down * self.scale[j]);
        column[j] = 0.0;
    }

    /// The lower and upper limit of `W[i, j]`.
    #[inline(always)]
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

//! Warm starts: earlier solutions, carried over to the components and units of a new penalty.

use crate::certificate::{Estimate, objective};
use crate::component::{Component, DenseBox, Region};
use crate::error::Result;
use crate::factor::Factor;
use crate::iteration::Outcome;
use crate::matrix::{Packed, SparseSymmetric, Square};
use crate::runtime::Runtime;
use crate::screening::Partition;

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
        let estimate = Estimate {
            precision: precision.unpack(),
            covariance: None,
            log_det: f64::NAN,
            objective: f64::NAN,
            gap: f64::NAN,
        };
        let outcome = Outcome { estimate, converged: false, sweeps: 0, gap_per_step: 1.0, history: Vec::new() };
        let part = Part { scale: vec![1.0; precision.size()], outcome };
        Self { lambda: None, partition: Partition::whole(precision.size()), parts: vec![part] }
    }

    /// The part that holds a variable, its members, and the variable's position among them.
    pub fn locate(&self, variable: usize) -> (&Part, &[usize], usize) {
        let (group, position) = self.partition.home[variable];
        (&self.parts[group], &self.partition.groups[group].members, position)
    }

    /// This point's precision over the variables of `component`, in its units.
    fn precision_for(&self, component: &Component) -> SparseSymmetric {
        SparseSymmetric::from_columns(component.size(), |j, push| {
            let (part, members, column) = self.locate(component.members[j]);
            for (row, theta) in part.outcome.estimate.precision.column(column) {
                if let Some(i) = component.position(members[row]).filter(|&i| component.penalty(i, j).is_finite()) {
                    push(
                        i,
                        theta * ((part.scale[row] / component.scale[i]) * (part.scale[column] / component.scale[j])),
                    );
                }
            }
        })
    }

    /// Adds `weight` times this point's covariance to `sum`. False if it did not keep one.
    fn add_covariance(&self, component: &Component, weight: f64, sum: &mut Square<f64>) -> bool {
        let mut groups: Vec<usize> =
            component.members.iter().map(|&variable| self.partition.home[variable].0).collect();
        groups.sort_unstable();
        groups.dedup();
        groups.into_iter().all(|group| {
            let (part, members) = (&self.parts[group], &self.partition.groups[group].members);
            let Some(covariance) = &part.outcome.estimate.covariance else { return members.len() == 1 };
            let place = |(&variable, scale): (&usize, &f64)| {
                component.position(variable).map(|i| (i, component.scale[i] / scale))
            };
            let Some(places) = members.iter().zip(&part.scale).map(place).collect::<Option<Vec<_>>>() else {
                return false;
            };
            for (column, &(j, across)) in places.iter().enumerate() {
                let target = sum.column_mut(j);
                for (&(i, down), value) in places.iter().zip(covariance.column(column)) {
                    target[i] += weight * (down * across) * value;
                }
            }
            true
        })
    }
}

/// What is known before a component is solved: the nearest earlier point, and the one before that.
#[derive(Clone, Copy)]
pub struct Start<'a> {
    pub last: Option<&'a Point>,
    pub earlier: Option<&'a Point>,
}

impl Start<'_> {
    /// The last point's prediction of the gap from a sweep's step.
    pub fn gap_per_step(&self, component: &Component) -> f64 {
        let parts =
            self.last.into_iter().flat_map(|last| component.members.iter().map(|&variable| last.locate(variable).0));
        parts.max_by_key(|part| part.scale.len()).map_or(1.0, |part| part.outcome.gap_per_step)
    }

    /// A positive definite precision for the primal methods: the last one, unless the diagonal start is better.
    pub fn precision(
        &self,
        component: &Component,
        region: Region,
        memory_limit: f64,
        runtime: &Runtime,
    ) -> Result<SparseSymmetric> {
        let size = component.size();
        if let Some(last) = self.last {
            let precision = last.precision_for(component);
            if last.lambda.is_some() || objective(region, &precision, memory_limit, runtime)? < size as f64 {
                return Ok(precision);
            }
        }
        Ok(SparseSymmetric::identity(size))
    }

    /// A covariance in the box, and regression coefficients to go with it.
    ///
    /// Both are extended along the line through the last two points. With one point, the line goes to `S` at
    /// `lambda = 0`, which keeps the covariance positive definite if `S` is semi-definite. Reusing it unchanged is what
    /// makes GLASSO fail in the paper.
    pub fn covariance_and_coefficients(
        &self,
        component: &Component,
        region: &DenseBox,
        runtime: &Runtime,
    ) -> Result<(Square<f64>, Square<f64>)> {
        let size = component.size();
        let mut coefficients = Square::zeros(size);
        let Some(last) = self.last else { return Ok((region.shrunk_centre(), coefficients)) };
        let precision = self.precision(component, Region::Dense(region), f64::INFINITY, runtime)?;
        add_coefficients(&precision, 1.0, &mut coefficients);

        let mut covariance = Square::zeros(size);
        let line = last.lambda.zip(self.earlier.and_then(|earlier| Some((earlier, earlier.lambda?))));
        if let Some((from, (earlier, before))) = line
            && let reach = (from - component.lambda) / (before - from)
            && reach <= 2.0
            && crate::tune!("EXTRA", 1.0) > 0.0
            && last.add_covariance(component, 1.0 + reach, &mut covariance)
            && earlier.add_covariance(component, -reach, &mut covariance)
        {
            let mut extended = Square::zeros(size);
            let reach = reach * crate::tune!("BEXTRA", 1.0);
            add_coefficients(&precision, 1.0 + reach, &mut extended);
            add_coefficients(&earlier.precision_for(component), -reach, &mut extended);
            for (beta, &further) in coefficients.values_mut().iter_mut().zip(extended.values()) {
                *beta = if *beta * further > 0.0 { further } else { 0.0 };
            }
        } else {
            let share = last.lambda.map_or(1.0, |from| (component.lambda / from).min(1.0));
            covariance.values_mut().iter_mut().zip(region.centre.values()).for_each(|(w, s)| *w = (1.0 - share) * s);
            if !last.add_covariance(component, share, &mut covariance) {
                let factor = if precision.nonzeros() > size { Factor::new(&precision, runtime)? } else { None };
                let Some(factor) = factor else { return Ok((region.shrunk_centre(), Square::zeros(size))) };
                covariance = factor.inverse(runtime)?;
                covariance
                    .values_mut()
                    .iter_mut()
                    .zip(region.centre.values())
                    .for_each(|(w, s)| *w = s + share * (*w - s));
            }
        }
        region.clip(&mut covariance);
        Ok((covariance, coefficients))
    }
}

/// Adds `weight` times the regression coefficients `-theta_12 / theta_22` of each column.
fn add_coefficients(precision: &SparseSymmetric, weight: f64, sum: &mut Square<f64>) {
    for (j, column) in sum.columns_mut().enumerate() {
        let diagonal = precision.column(j).find(|&(i, _)| i == j).map_or(1.0, |(_, theta)| theta);
        let factor = weight / diagonal;
        precision.column(j).for_each(|(i, theta)| column[i] -= factor * theta);
        column[j] = 0.0;
    }
}

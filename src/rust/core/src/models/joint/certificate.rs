//! The duality gap of several groups.
//!
//! The dual objective is `sum_k w_k (log det W_k + p)` over feasible `W`. Projecting `Theta^-1 + Theta / w` gives one
//! that binds wherever `Theta` is not zero or not tied, so the gap is of second order in the error.

use super::block::Block;
use super::sweeps::for_each_entry;
use crate::error::{Error, Result};
use crate::linalg::factor::{DenseFactor, Factor};
use crate::linalg::matrix::SparseSymmetric;
use crate::runtime::Runtime;

/// `Theta` is scaled down to this size before it is added, since the sum would lose the digits of its inverse.
const LARGEST_PUSH: f64 = 30.0;

/// Positive definite precisions, in the units of their block, and what is proved about them.
pub struct JointCertificate {
    pub precisions: Vec<SparseSymmetric>,
    pub log_dets: Vec<f64>,
    /// Each `tr(S Theta)`.
    pub traces: Vec<f64>,
    pub objective: f64,
    /// Per variable and unit of weight; infinite if no dual point was found.
    pub gap: f64,
}

/// `None` unless all the `precisions` are positive definite. [`Error::Unbounded`] if the objective falls for ever
/// along their multiples.
pub fn certify(block: &Block, precisions: Vec<SparseSymmetric>, runtime: &Runtime) -> Result<Option<JointCertificate>> {
    let largest = precisions.iter().flat_map(SparseSymmetric::diagonal).fold(LARGEST_PUSH, f64::max);
    let pushed = runtime.map(precisions.iter().zip(block.weights), |(theta, weight)| {
        let Some(factor) = Factor::new(theta, runtime)? else { return Ok(None) };
        let (log_det, mut covariance) = (factor.log_det(), factor.inverse(runtime)?);
        let magnitude: f64 = theta.diagonal().enumerate().map(|(j, theta)| theta * covariance[(j, j)]).sum();
        let push = LARGEST_PUSH / largest / weight;
        theta.entries().for_each(|(i, j, value)| covariance[(i, j)] += push * value);
        Ok(Some(((log_det, magnitude), covariance)))
    })?;
    let Some(pushed) = pushed.into_iter().collect::<Option<Vec<_>>>() else { return Ok(None) };
    let ((log_dets, magnitudes), mut duals): ((Vec<f64>, Vec<f64>), Vec<_>) = pushed.into_iter().unzip();

    let weighted = |values: &[f64]| values.iter().zip(block.weights).map(|(value, weight)| value * weight).sum::<f64>();
    let trace = |k: usize| precisions[k].entries().map(|(i, j, theta)| theta * block.s[k][(i, j)]).sum();
    let traces: Vec<f64> = (0..block.groups()).map(trace).collect();
    let mut proportional = weighted(&traces);
    for_each_entry(&precisions, |i, j, values| proportional += block.penalty(i, j).at(values));
    if proportional <= 0.0 {
        return Err(Error::Unbounded(most_at_fault(&precisions)));
    }
    let objective = proportional - weighted(&log_dets);

    block.project(&mut duals, runtime)?;
    let dual_log_dets = runtime
        .map(duals, |dual| Ok(DenseFactor::new(dual, runtime)?.map_or(f64::NEG_INFINITY, |factor| factor.log_det())))?;
    // Each sum and factor is exact for entries that are off by a few units in the last place.
    let rounding = 4.0 * f64::EPSILON * (block.size() as f64).sqrt() * weighted(&magnitudes);
    let gap = ((objective - weighted(&dual_log_dets) - block.total_weight()).abs() + rounding) / block.total_weight();
    Ok(objective.is_finite().then_some(JointCertificate { precisions, log_dets, traces, objective, gap }))
}

/// The variables whose precision has grown most, the worst first.
pub fn most_at_fault(precisions: &[SparseSymmetric]) -> Vec<usize> {
    let mut largest = vec![0.0_f64; precisions[0].size()];
    for theta in precisions {
        largest.iter_mut().zip(theta.diagonal()).for_each(|(largest, value)| *largest = largest.max(value));
    }
    let mut order: Vec<usize> = (0..largest.len()).collect();
    order.sort_by(|&a, &b| largest[b].total_cmp(&largest[a]));
    let worst = largest[order[0]];
    order.into_iter().take_while(|&j| largest[j] > worst / 10.0).collect()
}

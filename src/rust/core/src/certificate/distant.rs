//! The gap far from the solution, where the bound on it is loose or infinite: the dual objective is computed instead.

use super::{Certificate, binding_limit};
use crate::error::Result;
use crate::linalg::factor::{DenseFactor, Factor};
use crate::linalg::matrix::Square;
use crate::problem::DenseBox;
use crate::runtime::Runtime;

/// Per variable, at the best of three dual points; infinite if none is positive definite.
pub fn distant_gap(dual_box: &DenseBox, certificate: &Certificate, runtime: &Runtime) -> Result<f64> {
    let (precision, size) = (&certificate.precision, dual_box.size() as f64);
    let Some(factor) = Factor::new(precision, runtime)? else { return Ok(f64::INFINITY) };
    let mut clipped = factor.inverse(runtime)?;
    dual_box.clip(&mut clipped);
    let mut snapped = clipped.clone();
    precision.entries().for_each(|(i, j, theta)| snapped[(i, j)] = binding_limit(dual_box.limits(i, j), theta));

    // The terms of the objective are as large as the entries of Theta, and cancel.
    let rounding = 4.0 * f64::EPSILON * size * precision.diagonal().sum::<f64>();
    let gap_at = |point: Square<f64>| -> Result<f64> {
        let factor = DenseFactor::new(point, runtime)?;
        Ok(factor.map_or(f64::INFINITY, |factor| (certificate.objective - factor.log_det() - size).abs() + rounding))
    };
    Ok(gap_at(snapped)?.min(gap_at(clipped)?).min(gap_at(dual_box.shrunk_centre())?) / size)
}

//! The duality gap, which bounds how far a precision matrix is from the optimum.
//!
//! With `W` its inverse, the dual point `Z` is the binding limit of the box on the support of `Theta`, and `W` clipped
//! to the box elsewhere. The error `E = Z - W` is sparse, and with `d^2 = tr(E Theta E Theta) < 1` the gap is at most
//! `-d - log(1 - d)`. Unlike a difference of two objectives, that suffers no cancellation.

mod dual_error;
mod trace;

use crate::error::{Error, Result};
use crate::linalg::factor::{DenseFactor, Factor, SparseFactor};
use crate::linalg::matrix::{SparseSymmetric, Square};
use crate::problem::{DenseBox, DualBox};
use crate::runtime::Runtime;
use dual_error::{stored_error, streamed_error};
use trace::{dense_trace, sparse_trace};

/// A positive definite precision matrix, in the units of its component, and what is proved about it.
pub struct Certificate {
    pub precision: SparseSymmetric,
    /// Its inverse, on the dense route.
    pub covariance: Option<Square<f64>>,
    pub log_det: f64,
    pub objective: f64,
    /// Per variable; infinite if no dual point was found.
    pub gap: f64,
}

/// `None` unless `precision` is positive definite.
pub fn certify(
    dual_box: DualBox,
    precision: SparseSymmetric,
    memory_limit: f64,
    runtime: &Runtime,
) -> Result<Option<Certificate>> {
    let Some(factor) = factor(dual_box, &precision, memory_limit, runtime)? else { return Ok(None) };
    let log_det = factor.log_det();
    let objective = dual_box.linear_part(&precision) - log_det;
    let (gap, covariance) = match (dual_box, &factor) {
        (DualBox::Sparse(dual_box), Factor::Sparse(factor)) => {
            let error = streamed_error(dual_box, &precision, factor, runtime)?;
            (gap_bound(sparse_trace(&error, &precision, runtime)?), None)
        }
        (DualBox::Dense(dual_box), _) => {
            let covariance = factor.inverse(runtime)?;
            drop(factor);
            (dense_gap(dual_box, &precision, &covariance, objective, runtime)?, Some(covariance))
        }
        (DualBox::Sparse(_), Factor::Dense(_)) => unreachable!("a sparse dual_box gets a sparse factor"),
    };
    let gap = gap / precision.size() as f64;
    Ok(objective.is_finite().then_some(Certificate { precision, covariance, log_det, objective, gap }))
}

/// The objective alone, which is infinite unless `precision` is positive definite.
pub fn objective(dual_box: DualBox, precision: &SparseSymmetric, memory_limit: f64, runtime: &Runtime) -> Result<f64> {
    let factor = factor(dual_box, precision, memory_limit, runtime)?;
    Ok(factor.map_or(f64::INFINITY, |factor| dual_box.linear_part(precision) - factor.log_det()))
}

fn factor(
    dual_box: DualBox,
    precision: &SparseSymmetric,
    memory_limit: f64,
    runtime: &Runtime,
) -> Result<Option<Factor>> {
    if let DualBox::Dense(_) = dual_box {
        return Factor::new(precision, runtime);
    }
    let analysis = SparseFactor::analyse(precision)?;
    if analysis.bytes() > memory_limit {
        return Err(Error::TooLarge(analysis.bytes()));
    }
    Ok(analysis.factor().map(Factor::Sparse))
}

/// The bound on the gap, given `d^2`.
pub fn gap_bound(squared: f64) -> f64 {
    let d = squared.abs().sqrt();
    if d < 1e-4 {
        d * d / (2.0 * (1.0 - d))
    } else if d < 1.0 {
        -d - (-d).ln_1p()
    } else {
        f64::INFINITY
    }
}

fn dense_gap(
    dual_box: &DenseBox,
    precision: &SparseSymmetric,
    covariance: &Square<f64>,
    objective: f64,
    runtime: &Runtime,
) -> Result<f64> {
    let size = dual_box.size();
    let dual_point = |snap: bool| {
        let mut point = covariance.clone();
        dual_box.clip(&mut point);
        if snap {
            precision
                .entries()
                .for_each(|(i, j, theta)| point[(i, j)] = DualBox::Dense(dual_box).binding_limit(i, j, theta));
        }
        point
    };
    let error = stored_error(dual_box, precision, covariance);
    let is_sparse = precision.nonzeros() < size * size / 20;
    let squared =
        if is_sparse { sparse_trace(&error, precision, runtime)? } else { dense_trace(&error, precision, runtime)? };
    let mut gap = gap_bound(squared);

    // Far from the solution the bound is loose, so the dual objective is computed instead.
    let gap_at = |point: Square<f64>| -> Result<f64> {
        let factor = DenseFactor::new(point, runtime)?;
        Ok(factor.map_or(f64::INFINITY, |factor| (objective - factor.log_det() - size as f64).abs()))
    };
    if gap > 0.01 {
        gap = gap.min(gap_at(dual_point(true))?).min(gap_at(dual_point(false))?);
    }
    if gap.is_finite() { Ok(gap) } else { gap_at(dual_box.shrunk_centre()) }
}

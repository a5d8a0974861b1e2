//! The same certificate on dense matrices. For a small component, sparse ones cost more to build than they save.

use super::trace::trace_with_rounding;
use super::{Certificate, rounding_allowance};
use crate::error::Result;
use crate::linalg::factor::Factor;
use crate::linalg::matrix::SparseSymmetric;
use crate::linalg::real::Real;
use crate::linalg::vector::{combine, dot, vectorised};
use crate::problem::{DenseBox, Subproblem};
use crate::runtime::Runtime;

pub fn certify(subproblem: &Subproblem, precision: SparseSymmetric, runtime: &Runtime) -> Result<Option<Certificate>> {
    let theta = precision.to_dense();
    let Some(factor) = Factor::dense(theta.clone(), runtime)? else { return Ok(None) };
    let (log_det, allowance) = (factor.log_det(), rounding_allowance(&precision, &factor));
    let (mut error, DenseBox { centre: mut point, radius }) =
        (factor.inverse(runtime)?, DenseBox::new(subproblem, runtime)?);
    snap(point.values_mut(), error.values_mut(), radius.values(), theta.values());

    let mut product = radius;
    for (j, column) in product.columns_mut().enumerate() {
        let (rows, values) = (precision.rows(j), precision.values(j));
        column.fill(0.0);
        combine(column, &error, rows.len(), |n| (rows[n] as usize, values[n]));
    }
    let magnitude = (dot(error.values(), error.values()) * dot(theta.values(), theta.values())).sqrt();
    let (trace, rounding) = trace_with_rounding(&product, magnitude);
    let objective = dot(theta.values(), point.values()) - log_det;
    Ok(Certificate::new(precision, log_det, objective, (trace + rounding).sqrt() + allowance))
}

/// Turns the centre of the box into the dual point, and `W` into the error.
fn snap(centres: &mut [f64], covariances: &mut [f64], radii: &[f64], precisions: &[f64]) {
    vectorised(
        #[inline(always)]
        || {
            for ((z, w), (&radius, &theta)) in centres.iter_mut().zip(covariances).zip(radii.iter().zip(precisions)) {
                let (lower, upper) = (*z - radius, *z + radius);
                let binding = super::binding_limit((lower, upper), theta);
                *z = if theta == 0.0 { w.clip(lower, upper) } else { binding };
                *w = *z - *w;
            }
        },
    );
}

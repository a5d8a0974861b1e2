//! The duality gap of the model with hidden factors.
//!
//! The dual objective is `log det(S + U) + p`, where `U` is within the penalty and `U + mu I` is semi-definite. `U` is
//! built as in the plain model. Its free entries then move until `V' (U + mu I) V = 0`, where `V` spans `L`, which
//! makes the gap of second order in the error. Last, it is shrunk until a Cholesky factor proves it feasible.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatRef, Par};

use super::LatentProblem;
use super::spectrum::{orthonormalising, product};
use crate::error::Result;
use crate::linalg::factor::{DenseFactor, mirror_lower};
use crate::linalg::matrix::{Packed, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::vectorised;
use crate::runtime::Runtime;

const MOST_REPAIRS: usize = 20;
/// The first shrinkage that is tried costs this fraction of the tolerance, and each later one is this much larger.
const SHRINKAGE_SHARE: f64 = 0.5;
const SHRINKAGE_GROWTH: f64 = 8.0;
/// Per variable. Where nothing is penalised, shrinkage still has a cost of second order.
const LEAST_COST: f64 = 0.02;

pub struct LatentCertificate {
    /// Of `A - L`, as is the next.
    pub log_det: f64,
    pub trace: f64,
    pub objective: f64,
    /// Per variable; infinite if no dual point was found.
    pub gap: f64,
}

/// For `A = sparse` and `L = root root'`. `None` unless `A - L` is positive definite.
pub fn certify(
    problem: &LatentProblem,
    sparse: &Packed,
    root: MatRef<f64>,
    tolerance: f64,
    runtime: &Runtime,
) -> Result<Option<LatentCertificate>> {
    let (size, s, mu, sparse) = (sparse.size(), problem.s, problem.mu, sparse.unpack());
    let mut difference = sparse.to_dense();
    matmul(difference.view_mut(), Accum::Add, root, root.transpose(), -1.0, Par::Seq);
    let trace: f64 = (0..size).map(|j| difference.view().col(j).transpose() * s.col(j)).sum();
    let Some(factor) = DenseFactor::new(difference, runtime)? else { return Ok(None) };
    let (log_det, mut dual) = (factor.log_det(), factor.inverse(runtime)?);
    let magnitude: f64 = sparse.diagonal().enumerate().map(|(j, value)| value * dual[(j, j)]).sum();
    let penalty = mu * root.squared_norm_l2()
        + sparse.entries().map(|(i, j, value)| value.abs() * problem.radius(i, j)).sum::<f64>();
    let objective = trace - log_det + penalty;

    dual.view_mut().col_iter_mut().zip(s.col_iter()).for_each(|(mut column, s)| column -= s);
    let bind = |dual: &mut Square<f64>| {
        vectorised(
            #[inline(always)]
            || {
                for value in dual.values_mut() {
                    *value = value.clip(-problem.lambda, problem.lambda);
                }
            },
        );
        sparse.entries().for_each(|(i, j, value)| dual[(i, j)] = problem.radius(i, j).copysign(value));
    };
    bind(&mut dual);
    // Shrinking U by a fraction takes about that fraction of the penalty off the dual objective.
    let cost = (penalty / size as f64).max(LEAST_COST);
    let least_shrinkage = (SHRINKAGE_SHARE * tolerance / cost).clamp(f64::EPSILON, 0.5);
    let span = product(root, orthonormalising(product(root.transpose(), root).as_ref()).as_ref());
    for _ in 0..MOST_REPAIRS {
        runtime.check()?;
        let mut excess = product(span.transpose(), product(dual.view(), span.as_ref()).as_ref());
        (0..excess.nrows()).for_each(|n| excess[(n, n)] += mu);
        if excess.norm_l2() <= mu * least_shrinkage / 4.0 {
            break;
        }
        let across = product(span.as_ref(), excess.as_ref());
        matmul(dual.view_mut(), Accum::Add, across.as_ref(), span.transpose(), -1.0, Par::Seq);
        bind(&mut dual);
    }
    mirror_lower(dual.view_mut());

    let kept = 1.0 - shrinkage(&dual, mu, least_shrinkage, runtime)?;
    let covariance = Square::from_fn(size, |i, j| s[(i, j)] + kept * dual[(i, j)]);
    let bound = DenseFactor::new(covariance, runtime)?.map_or(f64::NEG_INFINITY, |factor| factor.log_det());
    let rounding = 4.0 * f64::EPSILON * ((size as f64).sqrt() * magnitude + log_det.abs());
    let gap = ((objective - bound - size as f64).abs() + rounding) / size as f64;
    Ok(objective.is_finite().then_some(LatentCertificate { log_det, trace, objective, gap }))
}

/// A fraction to take off `dual` so that its eigenvalues are above `-mu`.
fn shrinkage(dual: &Square<f64>, mu: f64, least: f64, runtime: &Runtime) -> Result<f64> {
    let mut fraction = least;
    while fraction < 1.0 {
        let mut shifted = dual.clone();
        shifted.add_to_diagonal(mu / (1.0 - fraction));
        if DenseFactor::new(shifted, runtime)?.is_some() {
            break;
        }
        fraction *= SHRINKAGE_GROWTH;
    }
    Ok(fraction.min(1.0))
}

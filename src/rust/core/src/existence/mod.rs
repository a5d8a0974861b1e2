//! Whether there is a solution: there is exactly when the box holds a positive definite matrix.
//!
//! If the obvious one will not do, the diagonal is raised until it does, and then lowered again while GLASSO sweeps
//! keep the matrix as far from singular as they can. That ends either with a matrix in the box, or with an inverse
//! `Theta` for which `tr(S Theta) + sum(L * |Theta|)` is not positive: along it the objective falls for ever.

mod cliques;

use crate::error::{Error, Result};
use crate::linalg::factor::{DenseFactor, Factor};
use crate::linalg::matrix::{Aligned, SparseSymmetric, Square};
use crate::linalg::vector::{dot, multiply};
use crate::problem::DenseBox;
use crate::runtime::Runtime;
use crate::solver::Solver;
use crate::solver::glasso::Glasso;
use crate::solver::newton::Newton;

/// A smaller eigenvalue than this cannot be told from zero.
const MARGIN: f64 = 1e-12;
/// There is no solution in double precision once no matrix in the box can have all its eigenvalues above this.
const SINGULAR: f64 = 1e-10;
/// Rounding in the inverse can keep the proof from getting there. This is enough when the search also comes to nothing.
const NEARLY_SINGULAR: f64 = 1e-6;
const MAX_SWEEPS: usize = 600;

pub fn is_safely_definite(matrix: &Square<f64>, runtime: &Runtime) -> Result<bool> {
    Ok(shifted_factor(matrix, -MARGIN, runtime)?.is_some())
}

fn shifted_factor(matrix: &Square<f64>, shift: f64, runtime: &Runtime) -> Result<Option<DenseFactor>> {
    let mut shifted = matrix.clone();
    shifted.add_to_diagonal(shift);
    DenseFactor::new(shifted, runtime)
}

/// A positive definite matrix in the box; [`Error::Unbounded`] if there is none; `None` if neither could be shown.
pub fn interior_point(dual_box: &DenseBox, runtime: &Runtime) -> Result<Option<Square<f64>>> {
    let size = dual_box.size();
    let mut start = dual_box.shrunk_centre();
    if is_safely_definite(&start, runtime)? {
        return Ok(Some(start));
    }
    cliques::check_pairs(dual_box)?;
    cliques::check_cliques(dual_box, runtime)?;
    // Keep what the box allows within [-1, 1], so that raising the diagonal by the size is sure to be enough.
    start.values_mut().iter_mut().for_each(|value| *value = value.clamp(-1.0, 1.0));
    let mut raised = 0.01;
    while raised < size as f64 && shifted_factor(&start, raised / 2.0, runtime)?.is_none() {
        raised *= 4.0;
    }
    start.add_to_diagonal(raised);

    let mut solver = Glasso::new(dual_box, start, &[]);
    let mut off_centre_sweeps = 0;
    let mut near_proof = None;
    for _ in 0..MAX_SWEEPS {
        if !dual_box.is_point() {
            solver.sweep(runtime)?;
        }
        let covariance = &mut solver.covariance;
        if shifted_factor(covariance, -raised - MARGIN, runtime)?.is_some() {
            (0..size).for_each(|j| covariance[(j, j)] = 1.0);
            return Ok(Some(solver.covariance));
        }
        let Some(factor) = DenseFactor::new(covariance.clone(), runtime)? else { break };
        let inverse = factor.inverse(runtime)?;
        let trace = trace(&inverse);
        let ceiling = largest_inner_product(dual_box, &inverse);
        if ceiling <= SINGULAR * trace {
            return Err(Error::Unbounded(most_at_fault(&inverse)));
        } else if ceiling <= NEARLY_SINGULAR * trace {
            near_proof = Some(most_at_fault(&inverse));
        }

        // At the solution of the raised problem, this sum is the size. Lowering from far off it would jam the sweeps.
        off_centre_sweeps += 1;
        if ceiling + raised * trace <= 2.0 * size as f64 || off_centre_sweeps >= 15 {
            off_centre_sweeps = 0;
            let mut room = 0.7 / largest_eigenvalue(&inverse);
            while room > 1.0 / trace && shifted_factor(covariance, -1.2 * room, runtime)?.is_none() {
                room /= 2.0;
            }
            let room = room.min(raised);
            covariance.add_to_diagonal(-room);
            raised -= room;
        }
    }
    match near_proof {
        Some(variables) => Err(Error::Unbounded(variables)),
        None if Newton::is_affordable(dual_box) => follow_newton(dual_box, runtime),
        None => Ok(None),
    }
}

/// Newton's method on the primal either converges, and its inverse nears the box, or grows geometrically.
fn follow_newton(dual_box: &DenseBox, runtime: &Runtime) -> Result<Option<Square<f64>>> {
    let mut solver = Newton::new(dual_box, &SparseSymmetric::identity(dual_box.size()));
    let mut verdict = Ok(None);
    for _ in 0..100 {
        let step = solver.sweep(runtime)?;
        let precision = solver.precision();
        let Some(factor) = Factor::new(&precision, runtime)?.filter(|_| step.is_finite()) else { break };
        let mut point = factor.inverse(runtime)?;
        dual_box.clip(&mut point);
        if is_safely_definite(&point, runtime)? {
            return Ok(Some(point));
        }
        let precision = precision.to_dense();
        let ceiling = largest_inner_product(dual_box, &precision) / trace(&precision);
        if ceiling <= NEARLY_SINGULAR {
            verdict = Err(Error::Unbounded(most_at_fault(&precision)));
        }
        if ceiling <= SINGULAR {
            break;
        }
    }
    verdict
}

fn trace(matrix: &Square<f64>) -> f64 {
    (0..matrix.size()).map(|j| matrix[(j, j)]).sum()
}

/// The largest `tr(Z Theta)` for a correlation matrix `Z` in the box. Over `tr(Theta)`, it bounds the smallest
/// eigenvalue of every such `Z`.
fn largest_inner_product(dual_box: &DenseBox, precision: &Square<f64>) -> f64 {
    let entries = precision.values().iter().zip(dual_box.centre.values().iter().zip(dual_box.radius.values()));
    entries.map(|(theta, (centre, radius))| theta * (centre + radius.copysign(*theta)).clamp(-1.0, 1.0)).sum()
}

/// An estimate from below, by power iteration from the heaviest column.
fn largest_eigenvalue(matrix: &Square<f64>) -> f64 {
    let all: Vec<u32> = (0..matrix.size() as u32).collect();
    let mut vector = Aligned::copy_of(matrix.column(most_at_fault(matrix).first().copied().unwrap_or(0)));
    let mut product = Aligned::zeros(matrix.size());
    for _ in 0..8 {
        let length = dot(&vector, &vector).sqrt();
        vector.iter_mut().for_each(|value| *value /= length);
        multiply(&mut product, matrix, &vector, &all);
        std::mem::swap(&mut vector, &mut product);
    }
    dot(&vector, &vector).sqrt()
}

/// The variables whose precision grows fastest, worst first.
fn most_at_fault(precision: &Square<f64>) -> Vec<usize> {
    let mut variables: Vec<usize> = (0..precision.size()).collect();
    variables.sort_by(|&a, &b| precision[(b, b)].total_cmp(&precision[(a, a)]));
    let largest = precision[(variables[0], variables[0])];
    variables.retain(|&j| precision[(j, j)] >= 0.05 * largest);
    variables
}

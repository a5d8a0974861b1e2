//! The box QP on a caller's own problem.

use faer::MatRef;

use super::{KernelSolution, Limits, copy_matrix};
use crate::error::Result;
use crate::kernel::BoundsBuffer;
use crate::kernel::box_qp::{BoxQp, Form};
use crate::linalg::matrix::Aligned;
use crate::linalg::vector::dot;
use crate::runtime::Host;

/// Minimises `u' q u / 2` over `lower <= u <= upper`.
pub fn box_qp(
    q: MatRef<f64>,
    lower: &[f64],
    upper: &[f64],
    start: &[f64],
    limits: Limits,
    host: Host,
) -> Result<KernelSolution> {
    let size = start.len();
    let (q, bounds) = (copy_matrix(q), BoundsBuffer { lower: Aligned::copy_of(lower), upper: Aligned::copy_of(upper) });
    let (mut u, mut gradient, mut kernel) = (Aligned::copy_of(start), Aligned::zeros(size), BoxQp::new(size, 1.0));
    kernel.start(Form::Dense(&q), bounds.view(), &mut u, &mut gradient);
    let rounding = f64::EPSILON.powi(2) * dot(&u, &gradient).abs();
    let converged = host.run(size * size / 16, |runtime| {
        for _ in 0..limits.max_passes {
            runtime.check()?;
            let moved = kernel.pass(Form::Dense(&q), bounds.view(), &mut u, &mut gradient);
            let goal = (limits.tolerance.max(f64::EPSILON).powi(2) * dot(&u, &gradient).abs()).max(rounding);
            if moved <= goal || !moved.is_finite() {
                return Ok(moved.is_finite());
            }
        }
        Ok(false)
    })?;
    Ok(KernelSolution { solution: u[..size].to_vec(), gradient: gradient[..size].to_vec(), converged })
}

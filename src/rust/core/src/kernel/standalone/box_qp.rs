//! The box QP on a caller's own problem.

use faer::MatRef;

use super::{KernelSolution, Limits, copy_matrix};
use crate::error::Result;
use crate::kernel::BoundsBuffer;
use crate::kernel::box_qp::BoxQp;
use crate::linalg::matrix::Aligned;
use crate::linalg::vector::dot;
use crate::runtime::Host;

/// More steps on one set of free coordinates are wasted when that set is still wrong.
const MOST_SUBSPACE_STEPS: usize = 40;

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
    kernel.start(&q, bounds.view(), &mut u, &mut gradient);
    let rounding = f64::EPSILON.powi(2) * dot(&u, &gradient).abs();
    let converged = host.run(size * size / 16, |runtime| {
        let (mut passes, mut plain, mut last) = (0, 0, f64::INFINITY);
        while passes < limits.max_passes {
            runtime.check()?;
            let moved = kernel.pass(&q, bounds.view(), &mut u, &mut gradient);
            let goal = (limits.tolerance.max(f64::EPSILON).powi(2) * dot(&u, &gradient).abs()).max(rounding);
            if moved <= goal || !moved.is_finite() {
                return Ok(moved.is_finite());
            }
            (passes, plain) = (passes + 1, plain + 1);
            // A few passes find the coordinates that are pinned, and show whether descent crawls.
            if plain >= 4 && moved > 0.3 * last {
                let max_steps = MOST_SUBSPACE_STEPS.min((limits.max_passes - passes) / 2);
                (passes, plain) = (
                    passes + kernel.subspace_gradients(&q, bounds.view(), &mut u, &mut gradient, max_steps, runtime)?,
                    0,
                );
            }
            last = moved;
        }
        Ok(false)
    })?;
    Ok(KernelSolution { solution: u[..size].to_vec(), gradient: gradient[..size].to_vec(), converged })
}

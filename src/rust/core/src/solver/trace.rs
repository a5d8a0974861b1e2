//! The solvers' working matrices after each exact column update, for the paper's figures.

use faer::MatRef;

use crate::error::Result;
use crate::linalg::matrix::{SparseSymmetric, Square};
use crate::problem::{Components, DenseBox, Method, Problem, Subproblem};
use crate::runtime::Host;
use crate::solver::dpglasso::DpGlasso;
use crate::solver::glasso::Glasso;
use crate::solver::pglasso::PGlasso;

/// Fills `covariances` and `precisions` with one dense matrix an update, at `lambda = 1`. The `start` is taken as it
/// is, usable or not: the covariance for GLASSO, whose diagonal is reset, and the precision for the others.
pub fn trace_columns(
    problem: &Problem,
    method: Method,
    start: Option<MatRef<f64>>,
    covariances: &mut [f64],
    precisions: &mut [f64],
    host: Host,
) -> Result<()> {
    let size = problem.covariance.size();
    let components = Components::whole(size);
    let subproblem = Subproblem::new(problem, 1.0, &components, 0);
    let units = |i: usize, j: usize| subproblem.scale[i] * subproblem.scale[j];
    let frames = covariances.chunks_exact_mut(size * size).zip(precisions.chunks_exact_mut(size * size));
    let mut frames = (0..size).cycle().zip(frames);
    let write =
        |(covariances, precisions): (&mut [f64], &mut [f64]), covariance: &Square<f64>, precision: &Square<f64>| {
            for (n, (w, theta)) in covariances.iter_mut().zip(precisions).enumerate() {
                let (i, j) = (n % size, n / size);
                (*w, *theta) = (covariance[(i, j)] / units(i, j), precision[(i, j)] * units(i, j));
            }
        };

    host.run(0, |runtime| {
        let dual_box = DenseBox::new(&subproblem, runtime)?;
        let identity = || SparseSymmetric::identity(size).to_dense();
        let mut precision =
            start.map_or_else(identity, |start| Square::from_fn(size, |i, j| start[(i, j)] / units(i, j)));
        match method {
            Method::Auto | Method::Glasso => {
                let given = |start: MatRef<f64>| {
                    Square::from_fn(size, |i, j| if i == j { 1.0 } else { start[(i, j)] * units(i, j) })
                };
                let covariance = start.map_or_else(|| dual_box.centre.clone(), given);
                let mut solver = Glasso::new(&dual_box, covariance, &[]);
                precision = identity();
                frames.try_for_each(|(j, frame)| {
                    solver.update_column(j, runtime)?;
                    (0..size).for_each(|i| precision[(i, j)] = solver.working_precision(i, j));
                    precision.mirror_columns(j, 1);
                    write(frame, &solver.covariance, &precision);
                    Ok(())
                })
            }
            Method::PGlasso => {
                let mut solver = PGlasso::new(&dual_box, precision, 0.0);
                solver.refresh_covariance(runtime)?;
                frames.try_for_each(|(j, frame)| {
                    solver.update_column(j, runtime)?;
                    write(frame, &solver.covariance, &solver.precision);
                    runtime.check()
                })
            }
            Method::DpGlasso => {
                let mut solver = DpGlasso::new(&dual_box, precision, identity(), 0.0);
                frames.try_for_each(|(j, frame)| {
                    solver.update_column(j, runtime)?;
                    write(frame, &solver.covariance, &solver.precision);
                    runtime.check()
                })
            }
        }
    })
}

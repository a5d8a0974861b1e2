//! Each solver alone, with no later stage to rescue it, on a problem whose solution is known.

use faer::Mat;

use super::Solver;
use super::dpglasso::{DpGlasso, QuickDpGlasso};
use super::glasso::{Glasso, QuickGlasso};
use super::newton::Newton;
use super::pglasso::PGlasso;
use crate::certificate::{Evidence, certify, gap_bound, refined_distance};
use crate::linalg::matrix::{SparseSymmetric, Square};
use crate::problem::{Components, Covariance, DenseBox, Layout, LeanBox, Penalty, Problem, Subproblem};
use crate::runtime::{Host, Runtime};

const LINK: f64 = 0.6;
const LAMBDA: f64 = 0.1;

/// The covariance of a chain, and its precision, which has three diagonals.
fn chain(size: usize) -> (Square<f64>, Square<f64>) {
    let precision = Square::from_fn(size, |i, j| match i.abs_diff(j) {
        0 if i == 0 || i == size - 1 => 1.0 / (1.0 - LINK * LINK),
        0 => (1.0 + LINK * LINK) / (1.0 - LINK * LINK),
        1 => -LINK / (1.0 - LINK * LINK),
        _ => 0.0,
    });
    (Square::from_fn(size, |i, j| LINK.powi(i.abs_diff(j) as i32)), precision)
}

/// Runs `test` on a problem that the chain solves: its covariance is on the box for neighbours, and inside elsewhere.
pub fn on_chain(size: usize, test: impl Fn(&Subproblem, &Runtime) + Sync) {
    let covariance = chain(size).0;
    let excess = |distance| LAMBDA * [0.0, 1.0, 0.7, 0.4].get(distance).unwrap_or(&0.0);
    let s = Mat::from_fn(size, size, |i, j| covariance[(i, j)] + excess(i.abs_diff(j)));
    let problem = Problem { covariance: Covariance::Stored(s.as_ref()), penalty: Penalty::new(None, false) };
    Host::default().run(0, |runtime| test(&Subproblem::new(&problem, LAMBDA, &Components::whole(size), 0), runtime));
}

fn assert_solves(name: &str, mut solver: impl Solver, sweeps: usize, runtime: &Runtime) {
    (0..sweeps).for_each(|_| assert!(!solver.sweep(runtime).unwrap().is_nan(), "{name} broke down"));
    let found = solver.precision().to_dense();
    let wanted = chain(found.size()).1;
    let error = found.values().iter().zip(wanted.values()).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    assert!(error < 1e-4, "{name} is off by {error}");
}

#[test]
fn every_solver_finds_the_chain() {
    for size in [20, 100] {
        on_chain(size, |subproblem, runtime| {
            let (dense, start) = (DenseBox::new(subproblem, runtime).unwrap(), SparseSymmetric::identity(size));
            let lean = LeanBox::<f64>::new(subproblem, Layout::choose(subproblem, 2.0), runtime).unwrap();
            let guess = || dense.shrunk_centre();
            assert_solves("GLASSO", Glasso::new(&dense, guess(), &[]), 15, runtime);
            assert_solves("quick GLASSO", QuickGlasso::new(&lean, guess(), &start, runtime), 25, runtime);
            assert_solves("P-GLASSO", PGlasso::new(&dense, start.to_dense(), 0.0), 30, runtime);
            assert_solves("DP-GLASSO", DpGlasso::new(&dense, start.to_dense(), guess(), 0.0), 30, runtime);
            assert_solves("quick DP-GLASSO", QuickDpGlasso::new(&lean, &start, guess(), runtime).unwrap(), 25, runtime);
            if size == 20 {
                assert_solves("Newton", Newton::new(&dense, &start), 25, runtime);
            }
        });
    }
}

#[test]
fn a_guess_at_the_inverse_proves_no_smaller_gap_than_the_inverse_does() {
    on_chain(210, |subproblem, runtime| {
        let lean = LeanBox::<f32>::new(subproblem, Layout::choose(subproblem, 2.0), runtime).unwrap();
        let (covariance, precision) = chain(210);
        let precision = SparseSymmetric::from_dense(&precision).scaled(|i, j| 1.0 + 1e-5 * ((i * j) as f64).sin());
        let exact = certify(&lean, precision.clone(), Evidence::None, f64::INFINITY, runtime).unwrap().unwrap().gap;
        let gap = |error: &dyn Fn(usize, usize) -> f64| {
            let guess = Square::from_fn(210, |i, j| (covariance[(i, j)] + error(i, j)) as f32);
            refined_distance(&lean, &precision, &guess, f64::INFINITY, runtime).unwrap().map(|d| gap_bound(d) / 210.0)
        };
        let rippled = |size: f64| gap(&|i, j| size * ((i * j) as f64).cos());
        assert!((exact * (1.0 - 1e-6)..exact * 1.01).contains(&rippled(0.0).unwrap()));
        assert!((exact..exact * 1.7).contains(&rippled(1e-5).unwrap()));
        assert_eq!(rippled(1e-2), None);
        assert_eq!(gap(&|i, j| if (i, j) == (3, 150) { 1e-6 } else { 0.0 }), None, "it is not symmetric");
    });
}

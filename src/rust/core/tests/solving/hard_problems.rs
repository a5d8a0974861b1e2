use faer::Mat;
use glassox_core::{Covariance, Error, Method, Penalty, Problem, Settings, StopRule};

use crate::answers::METHODS;
use crate::oracle::*;

#[test]
fn a_long_chain_of_strong_correlations_converges() {
    let s = Mat::from_fn(120, 120, |i, j| 0.99_f64.powi(i.abs_diff(j) as i32));
    assert_certified(&s, &solve(&stored(&s, false), &[0.01], Settings::default()), false);
}

#[test]
fn a_weak_penalty_on_a_singular_matrix_converges() {
    let s = cross_product(&graph_data(5, 40, 3, 5));
    assert_certified(&s, &solve(&stored(&s, false), &[1e-4], Settings::default()), false);
}

#[test]
fn dpglasso_keeps_lowering_the_objective_on_duplicated_variables() {
    // The larger size starts in single precision.
    for (size, seed) in [15, 50].into_iter().flat_map(|size| (0..6).map(move |seed| (size, seed))) {
        let mut z = graph_data(10 * size, size, 1, seed);
        let (twin, sum) = (z.col(0).to_owned(), z.col(2) + z.col(3));
        z.col_mut(14).copy_from(twin);
        z.col_mut(1).copy_from(sum);
        let recorded =
            Settings { stop_rule: StopRule::GapAndChange(1e-5), record_objective: true, ..Settings::default() };
        let path = solve(
            &stored(&cross_product(&z), false),
            &[2e-4],
            Settings { method: Method::DpGlasso, max_sweeps: 40, ..recorded },
        );
        let history = &path.points[0].history;
        assert!(history.len() > 10 && history.windows(2).all(|pair| pair[1].objective <= pair[0].objective + 1e-10));
    }
}

#[test]
fn a_dominant_factor_costs_the_primal_methods_few_sweeps() {
    let mut random = Random(14);
    let factor = Mat::from_fn(40, 1, |_, _| random.normal() / 40_f64.sqrt());
    let s = cross_product(&(graph_data(40, 150, 0, 15) * 0.5 + factor * Mat::<f64>::ones(1, 150)));
    for method in [Method::PGlasso, Method::DpGlasso] {
        let path = solve(&stored(&s, true), &[0.4], Settings { method, ..Settings::default() });
        assert_certified(&s, &path, true);
        assert!(path.points[0].sweeps <= 12, "{method:?} took {}", path.points[0].sweeps);
    }
}

#[test]
fn an_indefinite_matrix_is_solved_as_far_as_it_can_be() {
    // Equal correlations among six variables must exceed -1 / 5, so the penalty must exceed 0.1.
    let s = Mat::from_fn(6, 6, |i, j| if i == j { 1.0 } else { -0.3 });
    for method in METHODS {
        let path = solve(&stored(&s, false), &[0.2, 0.11, 0.099, 0.01], Settings { method, ..Settings::default() });
        assert!(path.points.len() == 2 && path.points.iter().all(|point| point.converged), "{method:?}");
        assert!(matches!(path.failure, Some((0.099, Error::Unbounded(_)))), "{method:?}");
    }
}

#[test]
fn collinear_variables_with_no_penalty_are_named() {
    let mut z = graph_data(50, 8, 1, 6);
    let sum = z.col(1) + z.col(4);
    z.col_mut(6).copy_from(sum);
    let s = cross_product(&z);
    let problem =
        Problem { covariance: Covariance::Stored(s.as_ref()), penalty: Penalty::new(None, true).forbidding([(0, 7)]) };
    for method in METHODS {
        let path = solve(&problem, &[0.0], Settings { method, ..Settings::default() });
        assert_eq!(path.failure, Some((0.0, Error::Unbounded(vec![1, 4, 6]))));
    }
}

#[test]
fn a_nearly_singular_cycle_with_no_penalty_converges() {
    let mut random = Random(7);
    let factors = Mat::from_fn(60, 2, |_, _| random.normal()) * Mat::from_fn(2, 7, |_, _| random.normal());
    let s = cross_product(&(factors + Mat::from_fn(60, 7, |_, _| 0.01 * random.normal())));
    let is_joined = |i: usize, j: usize| matches!(i.abs_diff(j), 0 | 1 | 2 | 6);
    let weights = Mat::from_fn(7, 7, |i, j| if is_joined(i, j) { 0.0 } else { f64::INFINITY });
    let problem =
        Problem { covariance: Covariance::Stored(s.as_ref()), penalty: Penalty::new(Some(weights.as_ref()), true) };
    let point = &solve(&problem, &[1.0], Settings::default()).points[0];
    assert!(point.converged && point.edges() == 12);
    // The estimate's covariance equals S on the graph.
    let w = faer::linalg::solvers::DenseSolveCore::inverse(&dense(point).partial_piv_lu());
    assert!(
        Mat::from_fn(7, 7, |i, j| if is_joined(i, j) { w[(i, j)] / s[(i, j)] - 1.0 } else { 0.0 }).norm_max() < 1e-3
    );
}

#[test]
fn nearly_collinear_variables_converge_under_a_tiny_penalty() {
    for seed in 0..6 {
        let mut random = Random(20 + seed);
        let factors = Mat::from_fn(30, 2, |_, _| random.normal()) * Mat::from_fn(2, 9, |_, _| random.normal());
        let s = cross_product(&(factors + Mat::from_fn(30, 9, |_, _| 3e-4 * random.normal()))) / 30.0;
        let point = &solve(&stored(&s, false), &[3e-8], Settings::default()).points[0];
        assert!(point.converged && point.edges() < 36, "gap {}", point.gap);
        // At the solution, tr(S Theta) and the penalty add up to the number of variables.
        assert!((point.objective + point.log_det - 9.0).abs() < 1e-3);
    }
}

use faer::Mat;
use glassox_core::{Covariance, Error, Method, Penalty, Problem, Route, Settings, StopRule};

use crate::oracle::*;

#[test]
fn it_is_certified_on_trees_and_on_graphs_whose_factor_fills_in() {
    for (size, parents) in [(30, 1), (700, 1), (900, 3)] {
        let z = graph_data(300, size, parents, 8);
        let problem = Problem { covariance: Covariance::FromData(z.as_ref()), penalty: Penalty::new(None, false) };
        let path = solve(&problem, &[0.3, 0.22], Settings { route: Route::Sparse, ..Settings::default() });
        assert_certified(&cross_product(&z), &path, false);
    }
}

#[test]
fn it_finds_edges_that_screening_does_not_suggest() {
    // Few rows and a weak penalty make edges between variables that are hardly correlated.
    let s = cross_product(&graph_data(40, 30, 3, 9));
    let path = solve(&stored(&s, true), &[0.03], Settings { route: Route::Sparse, ..Settings::default() });
    assert!(path.points[0].precision.entries().any(|(i, j, _)| s[(i, j)].abs() < 0.015));
    assert_certified(&s, &path, true);
}

#[test]
fn its_gap_is_honest_when_it_is_stopped_early() {
    let s = cross_product(&graph_data(300, 400, 2, 10));
    let point =
        &solve(&stored(&s, true), &[0.25], Settings { route: Route::Sparse, max_sweeps: 1, ..Settings::default() })
            .points[0];
    let gap = objective_and_gap(&s, point, true).1;
    assert!(!point.converged && gap <= point.gap && point.gap < 3.0 * gap, "{gap} against {}", point.gap);
}

#[test]
fn it_takes_over_when_dense_matrices_do_not_fit() {
    let s = cross_product(&graph_data(300, 500, 1, 11));
    let tight = Settings { memory_limit: 1e6, ..Settings::default() };
    assert_certified(&s, &solve(&stored(&s, true), &[0.3], tight), true);
    let refused = solve(&stored(&s, true), &[0.3], Settings { method: Method::Glasso, ..tight });
    assert!(matches!(refused.failure, Some((_, Error::TooLarge(bytes))) if bytes > 1e6));
}

#[test]
fn its_sweeps_still_count_when_the_dense_route_takes_over() {
    // A weak chain of nearly equal pairs is sparse, and too badly conditioned for the sparse route.
    let s = Mat::from_fn(400, 400, |i, j| match (i / 2).abs_diff(j / 2) {
        0 => {
            if i == j {
                1.0
            } else {
                0.97
            }
        }
        1 => 0.2,
        _ => 0.0,
    });
    let recorded = Settings { stop_rule: StopRule::GapAndChange(1.0), record_objective: true, ..Settings::default() };
    let run =
        |max_sweeps| solve(&stored(&s, false), &[0.02], Settings { method: Method::DpGlasso, max_sweeps, ..recorded });
    let (first, whole) = (run(1), run(1000));
    assert_certified(&s, &whole, false);
    assert_eq!(whole.points[0].history.len(), whole.points[0].sweeps);
    assert_eq!(whole.points[0].history[0].objective, first.points[0].history[0].objective);
}

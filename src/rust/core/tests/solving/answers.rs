use faer::{Mat, mat};
use glassox_core::{Method, Settings};

use crate::oracle::*;

pub const METHODS: [Method; 4] = [Method::Auto, Method::Glasso, Method::PGlasso, Method::DpGlasso];

#[test]
fn two_variables_have_a_closed_form() {
    let s = mat![[2.0, 0.9], [0.9, 1.0]];
    let expected: Mat<f64> = mat![[1.2, -0.7], [-0.7, 2.2]] / (2.2 * 1.2 - 0.49);
    for method in METHODS {
        let path = solve(&stored(&s, true), &[0.2], Settings { method, tolerance: 1e-22, ..Settings::default() });
        assert!((dense(&path.points[0]) - &expected).norm_max() < 1e-10, "{method:?}");
    }
}

#[test]
fn every_method_certifies_random_paths() {
    let mut random = Random(1);
    for seed in 0..16 {
        let size = 2 + random.below(if seed % 4 == 0 { 150 } else { 40 });
        let s = cross_product(&graph_data(10 + random.below(2 * size), size, 2, seed));
        for method in METHODS {
            let path = solve(
                &stored(&s, seed % 2 == 0),
                &[0.9, 0.6, 0.4, 0.3, 0.2, 0.1],
                Settings { method, ..Settings::default() },
            );
            assert_certified(&s, &path, seed % 2 == 0);
        }
    }
}

#[test]
fn a_fit_that_is_stopped_early_is_positive_definite_with_an_honest_gap() {
    let s = cross_product(&graph_data(8, 50, 3, 2));
    let minimum = solve(&stored(&s, true), &[0.01], Settings::default()).points[0].objective;
    for (method, max_sweeps) in METHODS.into_iter().flat_map(|method| [(method, 1), (method, 3)]) {
        let point =
            &solve(&stored(&s, true), &[0.01], Settings { method, max_sweeps, ..Settings::default() }).points[0];
        assert!(!point.converged && point.sweeps == max_sweeps && point.gap.is_finite());
        assert!(objective_and_gap(&s, point, true).0 - minimum <= 50.0 * point.gap);
    }
}

#[test]
fn neither_a_start_nor_screening_changes_the_answer() {
    let s = cross_product(&graph_data(40, 60, 1, 3));
    let other = solve(&stored(&cross_product(&graph_data(9, 60, 2, 4)), true), &[0.02], Settings::default());
    for method in METHODS {
        let plain = Settings { method, ..Settings::default() };
        for settings in
            [Settings { start: Some(&other.points[0].precision), ..plain }, Settings { screen: false, ..plain }]
        {
            assert_certified(&s, &solve(&stored(&s, true), &[0.5], settings), true);
        }
    }
}

use faer::Mat;
use glassox_core::{Covariance, Error, Method, Penalty, Problem, Settings, StopRule};

use crate::oracle::*;

/// Columns of unit length, in which three factors explain most of the variance.
fn factor_data(rows: usize, size: usize, seed: u64) -> Mat<f64> {
    let mut random = Random(seed);
    let factors = Mat::from_fn(rows, 3, |_, _| random.normal());
    let loadings = Mat::from_fn(3, size, |k, _| if k == 0 { 0.5 + random.uniform() } else { 0.5 * random.normal() });
    let mut z = factors * loadings + Mat::from_fn(rows, size, |_, _| 0.5 * random.normal());
    for mut column in z.col_iter_mut() {
        column /= column.norm_l2();
    }
    z
}

fn from_data(z: &Mat<f64>) -> Problem<'_> {
    Problem { covariance: Covariance::FromData(z.as_ref()), penalty: Penalty::new(None, true) }
}

#[test]
fn dpglasso_descends_to_the_solution_from_a_cold_start() {
    for (seed, size, penalize_diagonal) in [(1, 41, false), (2, 130, true), (3, 200, false)] {
        let s = cross_product(&factor_data(50, size, seed));
        let settings = Settings {
            method: Method::DpGlasso,
            stop_rule: StopRule::GapAndChange(1.0),
            record_objective: true,
            ..Settings::default()
        };
        let path = solve(&stored(&s, penalize_diagonal), &[0.15], settings);
        assert_certified(&s, &path, penalize_diagonal);
        let history = &path.points[0].history;
        assert!((3..60).contains(&history.len()), "{} sweeps", history.len());
        assert!(history.windows(2).all(|pair| pair[1].objective <= pair[0].objective + 1e-10));
    }
}

#[test]
fn both_quick_solvers_fit_in_a_fraction_of_the_memory_of_full_matrices() {
    let z = factor_data(40, 300, 4);
    // These leave no room to store the box, and a little more than enough.
    for (method, bytes_per_entry) in [(Method::Auto, 11.9), (Method::DpGlasso, 16.0), (Method::Auto, 24.0)] {
        let settings = Settings { method, memory_limit: bytes_per_entry * 9e4, ..Settings::default() };
        assert_certified(&cross_product(&z), &solve(&from_data(&z), &[0.5], settings), true);
    }
}

#[test]
fn with_no_room_for_one_dense_matrix_the_need_is_reported() {
    let z = factor_data(40, 300, 5);
    let path = solve(&from_data(&z), &[0.93, 0.8], Settings { memory_limit: 4.5e5, ..Settings::default() });
    assert!(matches!(path.failure, Some((_, Error::TooLarge(bytes))) if bytes > 4.5e5));
}

#[test]
fn the_gap_bounds_the_true_error_of_a_nearly_singular_fit() {
    // With equal correlations r, the solution is the inverse of the matrix with r - lambda. Its eigenvalues are known, and
    // for powers of two the entries are exact, so the distance from it can be had without cancellation.
    for (size, power) in [(4, 20), (9, 24), (14, 27)] {
        let lambda = 0.5_f64.powi(power);
        let s = Mat::from_fn(size, size, |i, j| if i == j { 1.0 } else { 1.0 - lambda });
        let point = &solve(&stored(&s, false), &[lambda], Settings::default()).points[0];
        let (small, n) = (2.0 * lambda, size as f64);
        let excess = ((n - (n - 1.0) * small).sqrt() - small.sqrt()) / n;
        let root = Mat::from_fn(size, size, |i, j| excess + if i == j { small.sqrt() } else { 0.0 });
        let squared = (&root * dense(point) * &root - Mat::<f64>::identity(size, size)).squared_norm_l2();
        assert!(point.converged && squared / 2.0 / n <= 1.01 * point.gap, "{squared} against {}", point.gap);
    }
}

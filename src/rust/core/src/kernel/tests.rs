//! Each kernel against the optimality conditions of its problem.

use super::active_set::{ActiveSet, Program};
use super::box_qp::{BoxQp, OVER_RELAXATION};
use super::lasso::{Effort, Lasso, Model};
use super::lasso_lanes::LassoLanes;
use super::{BoundsBuffer, Intervals};
use crate::linalg::lanes::Lanes;
use crate::linalg::matrix::{Aligned, Square};
use crate::linalg::shuffle::Shuffler;
use crate::runtime::Host;

const SIZES: [usize; 4] = [1, 7, 33, 90];
const EFFORT: Effort = Effort { relative: 0.0, absolute: 1e-26, max_passes: 10_000 };

/// Correlations with a common factor and a chain, and intervals of which some hold zero and some are points.
fn problem(size: usize) -> (Square<f64>, [Aligned<f64>; 2], BoundsBuffer<f64>) {
    let gram = Square::from_fn(size, |i, j| 0.3 + 0.7 * 0.6_f64.powi(i.abs_diff(j) as i32));
    let (mut random, mut bounds) = (Shuffler::new(size as u64), BoundsBuffer::new(size));
    let centre: Vec<f64> = (0..size).map(|_| random.uniform() - 0.5).collect();
    let radius: Vec<f64> = (0..size).map(|i| if i % 5 == 4 { 0.0 } else { 0.4 * random.uniform() }).collect();
    bounds.surround(&centre, &radius);
    (gram, [Aligned::copy_of(&centre), Aligned::copy_of(&radius)], bounds)
}

fn product(gram: &Square<f64>, x: &[f64]) -> Vec<f64> {
    (0..gram.size()).map(|i| (0..gram.size()).map(|k| gram[(i, k)] * x[k]).sum()).collect()
}

/// Each value is inside its bounds, and on the one that the sign of its multiplier calls for.
fn assert_complementary(values: &[f64], multipliers: &[f64], bounds: &BoundsBuffer<f64>) {
    for (i, (value, multiplier)) in values.iter().zip(multipliers).enumerate() {
        let distance = (value - multiplier).clamp(bounds.lower[i], bounds.upper[i]) - value;
        assert!(distance.abs() < 1e-10, "coordinate {i} is off by {distance}");
    }
}

#[test]
fn one_lasso_meets_its_conditions_and_reports_its_fitted_values() {
    for size in SIZES {
        let (gram, [centre, radius], bounds) = problem(size);
        let intervals = Intervals { centre: &centre, radius: &radius, factor: 1.0 };
        let model = Model { gram: &gram, j: usize::MAX, guess: &centre, intervals, origin: None };
        let (mut beta, mut fitted) = (Aligned::zeros(size), Aligned::zeros(size));
        assert!(Lasso::new(size).solve_dense(model, &mut beta, &mut fitted, EFFORT, 1).settled);
        assert_complementary(&product(&gram, &beta), &beta, &bounds);
        assert_complementary(&fitted[..size], &beta, &bounds);
    }
}

#[test]
fn lassos_side_by_side_do_not_mix() {
    for size in SIZES {
        let (gram, _, bounds) = problem(size);
        let (mut lassos, mut beta) = (LassoLanes::new(size), vec![Lanes::ZERO; size]);
        // A problem that is scaled has its solution scaled.
        let scale = |lane: usize| (lane + 1) as f64;
        for i in 0..size {
            lassos.rows().lower[i] = Lanes::from_fn(|lane| scale(lane) * bounds.lower[i]);
            lassos.rows().upper[i] = Lanes::from_fn(|lane| scale(lane) * bounds.upper[i]);
        }
        assert!(lassos.solve(&gram, &mut beta, Effort { absolute: 1e-22, ..EFFORT }, 1).settled);
        for lane in [0, 6, 15] {
            let unscaled = |rows: &[Lanes<f64>]| rows.iter().map(|row| row.0[lane] / scale(lane)).collect::<Vec<_>>();
            assert_complementary(&product(&gram, &unscaled(&beta)), &unscaled(&beta), &bounds);
            assert_complementary(&unscaled(lassos.fitted()), &unscaled(&beta), &bounds);
        }
    }
}

#[test]
fn descent_solves_the_box_qp() {
    for size in SIZES {
        let (q, [mut u, _], bounds) = problem(size);
        let (mut kernel, mut gradient) = (BoxQp::new(size, OVER_RELAXATION), Aligned::zeros(size));
        kernel.start(&q, bounds.view(), &mut u, &mut gradient);
        assert!((0..EFFORT.max_passes).any(|_| kernel.pass(&q, bounds.view(), &mut u, &mut gradient) < 1e-26));
        assert_complementary(&u[..size], &product(&q, &u), &bounds);
    }
}

#[test]
fn the_active_set_method_solves_both_programs_with_no_descent() {
    for size in SIZES {
        let (gram, [mut u, _], bounds) = problem(size);
        let (mut beta, mut fitted) = (Aligned::zeros(size), Aligned::zeros(size));
        let solve = |program, x: &mut [f64], fitted: &mut [f64]| {
            Host::default().run(0, |runtime| ActiveSet::default().solve(&gram, program, x, fitted, runtime)).unwrap()
        };
        assert!(solve(Program::Lasso(bounds.view()), &mut beta, &mut fitted));
        assert_complementary(&product(&gram, &beta), &beta, &bounds);
        fitted[..size].copy_from_slice(&product(&gram, &u));
        assert!(solve(Program::BoxQp(bounds.view()), &mut u, &mut fitted));
        assert_complementary(&u[..size], &product(&gram, &u), &bounds);
    }
}

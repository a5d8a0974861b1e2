//! Each vector kernel against a plain loop. `make test` repeats these for every instruction set that the CPU has.

use super::*;
use crate::linalg::matrix::Aligned;
use crate::linalg::shuffle::Shuffler;

const SIZES: [usize; 9] = [1, 2, 3, 15, 16, 17, 63, 65, 130];

fn numbers<T: Real>(size: usize, seed: usize) -> Aligned<T> {
    let values: Vec<T> = (0..size).map(|i| T::narrow(((i * 37 + seed * 101) as f64).sin())).collect();
    Aligned::copy_of(&values)
}

fn matrix<T: Real>(size: usize) -> Square<T> {
    Square::from_fn(size, |i, j| T::narrow(if i == j { 2.0 } else { ((i * j + i + j) as f64).cos() / size as f64 }))
}

/// Two thirds of the columns, out of order.
fn some_columns(size: usize) -> Vec<u32> {
    let mut columns: Vec<u32> = (0..size as u32).collect();
    Shuffler::new(size as u64).shuffle(&mut columns);
    columns.truncate(size - size / 3);
    columns
}

fn assert_close<T: Real>(found: f64, expected: f64, size: usize) {
    assert!((found - expected).abs() <= 8.0 * T::EPSILON * (size as f64 + expected.abs()), "{found} is not {expected}");
}

fn check_sums<T: Real>() {
    for size in SIZES {
        let (a, b) = (numbers::<T>(size, 1), numbers::<T>(size, 2));
        let pairs = || a.iter().zip(b.iter()).map(|(a, b)| (a.widen(), b.widen()));
        assert_close::<T>(dot(&a, &b), pairs().map(|(a, b)| a * b).sum(), size);
        assert_close::<T>(squared_distance(&a, &b), pairs().map(|(a, b)| (a - b).powi(2)).sum(), size);
    }
}

fn check_selection<T: Real>() {
    for size in SIZES.into_iter().chain([512, 530, 1100]) {
        let (a, b, mut found) = (numbers::<T>(size, 1), numbers::<T>(size, 2), Vec::new());
        select([&a, &b], &mut found, |[a, b]| a < b);
        assert_eq!(found, (0..size as u32).filter(|&i| a[i as usize] < b[i as usize]).collect::<Vec<_>>());
    }
}

fn check_product<T: Real>() {
    for size in SIZES {
        let (matrix, vector, support) = (matrix::<T>(size), numbers::<T>(size, 3), some_columns(size));
        let mut product = numbers::<T>(size, 4);
        multiply(&mut product, &matrix, &vector, &support);
        for i in 0..size {
            let expected = support.iter().map(|&j| matrix[(i, j as usize)].widen() * vector[j as usize].widen()).sum();
            assert_close::<T>(product[i].widen(), expected, size);
        }
    }
}

fn check_descent<T: Real>() {
    for size in SIZES {
        let (matrix, order, mut product) = (matrix::<T>(size), some_columns(size), numbers::<T>(size, 5));
        let (mut expected, mut length): (Vec<f64>, _) = (product.iter().map(|value| value.widen()).collect(), 0.0);
        for &j in &order {
            let curvature = matrix[(j as usize, j as usize)].widen();
            let distance = -expected[j as usize] / curvature;
            (0..size).for_each(|i| expected[i] += distance * matrix[(i, j as usize)].widen());
            length += curvature * distance * distance;
        }
        assert_close::<T>(
            descend(&matrix, &order, &mut product, |_, value, step_size| -value * step_size),
            length,
            size,
        );
        product.iter().zip(expected).for_each(|(found, expected)| assert_close::<T>(found.widen(), expected, size));
    }
}

#[test]
fn sums_match_a_plain_loop() {
    check_sums::<f32>();
    check_sums::<f64>();
}

#[test]
fn selection_matches_a_plain_loop() {
    check_selection::<f32>();
    check_selection::<f64>();
}

#[test]
fn products_match_a_plain_loop() {
    check_product::<f32>();
    check_product::<f64>();
}

#[test]
fn a_pass_matches_one_step_at_a_time() {
    check_descent::<f32>();
    check_descent::<f64>();
}

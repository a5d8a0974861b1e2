use std::thread;

use glassox_core::{Error, Grid, Host, Route, Settings, solve_path};

use crate::oracle::*;

#[test]
fn every_thread_count_gives_the_same_bits() {
    let s = cross_product(&graph_data(200, 400, 2, 12));
    let path = Grid::Automatic { count: 7, min_ratio: 0.2 };
    for (grid, route) in [(path, Route::Auto), (Grid::Given(&[0.1]), Route::Auto), (Grid::Given(&[0.3]), Route::Sparse)]
    {
        let [one, two] = [1, 2].map(|threads| {
            let host = Host { threads, ..Host::default() };
            let points =
                solve_path(&stored(&s, true), grid, &Settings { route, ..Settings::default() }, host).unwrap().points;
            points.into_iter().map(|point| (point.precision, point.gap)).collect::<Vec<_>>()
        });
        assert!(!one.is_empty() && one == two);
    }
}

#[test]
fn the_callback_runs_on_the_calling_thread_and_can_stop_the_work() {
    let s = cross_product(&graph_data(20, 300, 2, 13));
    let caller = thread::current().id();
    let poll = |done: f64| {
        assert!(thread::current().id() == caller && (0.0..=1.0).contains(&done));
        false
    };
    let grid = Grid::Automatic { count: 100_000, min_ratio: 0.01 };
    let result = solve_path(&stored(&s, true), grid, &Settings::default(), Host { threads: 2, poll: &poll });
    assert!(matches!(result, Err(Error::Interrupted)));
}

#[test]
fn a_small_path_is_shared_with_the_caller_and_can_be_stopped() {
    let s = cross_product(&graph_data(60, 25, 2, 14));
    let solve = |count, host| {
        let grid = Grid::Automatic { count, min_ratio: 0.01 };
        solve_path(&stored(&s, true), grid, &Settings::default(), host)
    };
    let [one, two] = [1, 2].map(|threads| solve(30, Host { threads, ..Host::default() }).unwrap().points);
    assert!(one.len() == 30 && one.iter().zip(&two).all(|(a, b)| a.precision == b.precision));

    let caller = thread::current().id();
    let poll = |_| {
        assert_eq!(thread::current().id(), caller);
        false
    };
    assert!(matches!(solve(1_000_000, Host { threads: 8, poll: &poll }), Err(Error::Interrupted)));
}

use glassox_core::{Grid, Host, Settings, solve_path};

use crate::oracle::*;

#[test]
fn more_threads_than_cores_share_a_path_and_stay_certified() {
    for size in [25, 150] {
        let s = cross_product(&graph_data(100, size, 2, 21));
        let solve = |threads, memory_limit| {
            let (grid, host) = (Grid::Automatic { count: 24, min_ratio: 0.1 }, Host { threads, ..Host::default() });
            let settings = Settings { memory_limit, ..Settings::default() };
            let path = solve_path(&stored(&s, true), grid, &settings, host).unwrap();
            assert_eq!(path.points.len(), 24);
            assert_certified(&s, &path, true);
            path.points.into_iter().map(|point| point.precision).collect::<Vec<_>>()
        };
        let two = solve(2, f64::INFINITY);
        for threads in [3, 7, 40] {
            let many = solve(threads, f64::INFINITY);
            // Other lanes mean other starts, and so other last bits.
            assert!(many != two && many == solve(threads, f64::INFINITY));
        }
        let tight = 100.0 * (size * size) as f64;
        assert!(solve(7, tight) == solve(1, tight));
    }
}

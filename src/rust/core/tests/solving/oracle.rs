//! Seeded problems, and a duality gap that shares no code with the library's.

use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, Side};
use glassox_core::{Covariance, Grid, Host, Path, Penalty, Point, Problem, Settings, solve_path};

pub struct Random(pub u64);

impl Random {
    pub fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(2_862_933_555_777_941_757).wrapping_add(3_037_000_493);
        ((self.0 >> 11) as f64 + 0.5) / (1_u64 << 53) as f64
    }

    pub fn normal(&mut self) -> f64 {
        (-2.0 * self.uniform().ln()).sqrt() * (std::f64::consts::TAU * self.uniform()).cos()
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.uniform() * limit as f64) as usize
    }
}

/// Columns of unit length, each of which leans on `parents` random earlier ones.
pub fn graph_data(rows: usize, size: usize, parents: usize, seed: u64) -> Mat<f64> {
    let mut random = Random(seed);
    let mut z = Mat::<f64>::zeros(rows, size);
    for j in 0..size {
        let mut column = faer::Col::from_fn(rows, |_| random.normal() / (rows as f64).sqrt());
        for _ in 0..parents.min(j) {
            column += z.col(random.below(j)) * 0.6_f64.copysign(random.normal());
        }
        z.col_mut(j).copy_from(&column / column.norm_l2());
    }
    z
}

pub fn cross_product(z: &Mat<f64>) -> Mat<f64> {
    let product = z.transpose() * z;
    Mat::from_fn(z.ncols(), z.ncols(), |i, j| product[(i.min(j), i.max(j))])
}

pub fn stored(s: &Mat<f64>, penalize_diagonal: bool) -> Problem<'_> {
    Problem { covariance: Covariance::Stored(s.as_ref()), penalty: Penalty::new(None, penalize_diagonal) }
}

pub fn solve(problem: &Problem, lambdas: &[f64], settings: Settings) -> Path {
    solve_path(problem, Grid::Given(lambdas), &settings, Host { threads: 2, ..Host::default() }).unwrap()
}

pub fn dense(point: &Point) -> Mat<f64> {
    let mut theta = Mat::zeros(point.precision.size(), point.precision.size());
    point.precision.entries().for_each(|(i, j, value)| (theta[(i, j)], theta[(j, i)]) = (value, value));
    theta
}

fn log_det(matrix: &Mat<f64>) -> Option<f64> {
    let factor = matrix.llt(Side::Lower).ok()?;
    Some((0..matrix.nrows()).map(|j| 2.0 * factor.L()[(j, j)].ln()).sum())
}

/// The objective, and the gap per variable as the primal objective less the dual one. Panics unless the precision is
/// positive definite.
pub fn objective_and_gap(s: &Mat<f64>, point: &Point, penalize_diagonal: bool) -> (f64, f64) {
    let (theta, size) = (dense(point), s.nrows());
    let w = theta.llt(Side::Lower).expect("the precision is positive definite").inverse();
    let penalty = |i, j| if i == j && !penalize_diagonal { 0.0 } else { point.lambda };
    let linear = Mat::from_fn(size, size, |i, j| s[(i, j)] * theta[(i, j)] + penalty(i, j) * theta[(i, j)].abs()).sum();
    let primal = linear - log_det(&theta).unwrap();
    let dual_point = Mat::from_fn(size, size, |i, j| {
        let limit: f64 = penalty(i, j);
        s[(i, j)]
            + if theta[(i, j)] == 0.0 {
                (w[(i, j)] - s[(i, j)]).clamp(-limit, limit)
            } else {
                limit.copysign(theta[(i, j)])
            }
    });
    (primal, log_det(&dual_point).map_or(f64::INFINITY, |log_det| (primal - log_det) / size as f64 - 1.0))
}

pub fn assert_certified(s: &Mat<f64>, path: &Path, penalize_diagonal: bool) {
    assert!(path.failure.is_none() && !path.points.is_empty(), "{:?}", path.failure);
    for point in &path.points {
        let (objective, gap) = objective_and_gap(s, point, penalize_diagonal);
        assert!(point.converged && point.gap <= 1e-9, "gap {} at {}", point.gap, point.lambda);
        assert!(gap <= point.gap + 1e-12, "the gap is {gap}, but {} was reported", point.gap);
        assert!((objective - point.objective).abs() < 1e-9 * s.nrows() as f64);
    }
}

//! Newton's method on the edges of a graph, for a block on which sweeps crawl: strong correlations round long cycles.
//!
//! The Hessian is `D -> W D W` on the graph. Conjugate gradients solve with it, preconditioned by `D -> Theta D Theta`,
//! its inverse on a full graph. With `E = S - W` on the graph, their first inner product is the certificate's
//! `tr(E Theta E Theta)`.

use super::Estimate;
use super::pieces::Neighbours;
use crate::certificate::gap_bound;
use crate::error::Result;
use crate::linalg::factor::Factor;
use crate::linalg::matrix::{Aligned, SparseSymmetric, Square};
use crate::linalg::regression::inner;
use crate::linalg::vector::{LANES, dot, vectorised};
use crate::runtime::Runtime;

const MAX_STEPS: usize = 200;
const MAX_PRODUCTS: usize = 1000;
/// A padded column is a whole number of panels long.
const PANEL: usize = LANES;

/// The entries of a graph and the diagonal, by columns. A matrix on the graph is a vector with a value for each.
struct Pattern {
    starts: Vec<usize>,
    rows: Vec<u32>,
    /// Where each entry's mirror image is.
    mirrors: Vec<usize>,
}

/// Improves `estimate` of the correlations `s` until its gap is within `tolerance`, or its sweeps reach `max_sweeps`.
pub fn improve(
    estimate: &mut Estimate,
    s: &Square<f64>,
    graph: &Neighbours,
    tolerance: f64,
    max_sweeps: usize,
    runtime: &Runtime,
) -> Result<()> {
    let pattern = Pattern::new(graph);
    let target = pattern.read(s);
    let mut theta = vec![0.0; target.len()];
    for &(i, j, value) in &estimate.entries {
        let place = pattern.place(i, j);
        (theta[place], theta[pattern.mirrors[place]]) = (value, value);
    }
    let Some(mut factor) = Factor::new(&pattern.matrix(&theta), runtime)? else { return Ok(()) };
    let last_sweep = max_sweeps.min(estimate.sweeps + MAX_STEPS);
    loop {
        let (log_det, covariance) = (factor.log_det(), factor.inverse(runtime)?);
        let descent = combined(&pattern.read(&covariance), -1.0, &target);
        let squared = inner(&descent, &pattern.by_sparse(&theta, &descent));
        (estimate.log_det, estimate.linear) = (log_det, inner(&target, &theta));
        estimate.entries = memory::collect(pattern.upper().map(|(i, j, place)| (i, j, theta[place])));
        estimate.gap = gap_bound(squared.abs().sqrt());
        if estimate.gap <= tolerance || estimate.sweeps >= last_sweep {
            return Ok(());
        }
        estimate.sweeps += 1;

        let accuracy = squared.sqrt().max(tolerance / squared / 4.0).min(0.03);
        let step = pattern.newton_step(&covariance, &theta, &descent, accuracy, runtime)?;
        let (slope, objective) = (inner(&descent, &step), estimate.linear - estimate.log_det);
        let mut next = None;
        for length in (0..30).map(|halvings| 0.5_f64.powi(halvings)) {
            let tried = combined(&theta, length, &step);
            // A short step is sure to descend, though rounding may hide that it does.
            let descends = |factor: &Factor| {
                slope < 0.01 || inner(&target, &tried) - factor.log_det() <= objective - 0.1 * length * slope
            };
            if let Some(factor) = Factor::new(&pattern.matrix(&tried), runtime)?.filter(descends) {
                next = Some((tried, factor));
                break;
            }
        }
        let Some(next) = next else { return Ok(()) };
        (theta, factor) = next;
    }
}

impl Pattern {
    fn new(graph: &Neighbours) -> Self {
        let entries = graph.iter().map(|neighbours| neighbours.len() + 1).sum();
        let mut pattern = Self { starts: vec![0], rows: memory::with_capacity(entries), mirrors: Vec::new() };
        for (j, neighbours) in (0..).zip(graph) {
            let (before, after) = neighbours.split_at(neighbours.partition_point(|&i| i < j));
            pattern.rows.extend(before.iter().chain([&j]).chain(after));
            pattern.starts.push(pattern.rows.len());
        }
        pattern.mirrors = memory::collect(pattern.entries().map(|(i, j, _)| pattern.place(j, i)));
        pattern
    }

    fn size(&self) -> usize {
        self.starts.len() - 1
    }

    /// The row and place of each entry.
    fn column(&self, j: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
        (self.starts[j]..self.starts[j + 1]).map(|place| (self.rows[place] as usize, place))
    }

    fn entries(&self) -> impl Iterator<Item = (usize, usize, usize)> + '_ {
        (0..self.size()).flat_map(|j| self.column(j).map(move |(i, place)| (i, j, place)))
    }

    fn upper(&self) -> impl Iterator<Item = (usize, usize, usize)> + '_ {
        self.entries().filter(|(i, j, _)| i <= j)
    }

    fn place(&self, i: usize, j: usize) -> usize {
        self.starts[j] + self.rows[self.starts[j]..self.starts[j + 1]].partition_point(|&row| (row as usize) < i)
    }

    fn read(&self, matrix: &Square<f64>) -> Vec<f64> {
        memory::collect(self.entries().map(|(i, j, _)| matrix[(i.min(j), i.max(j))]))
    }

    fn matrix(&self, values: &[f64]) -> SparseSymmetric {
        SparseSymmetric::from_columns(self.size(), |j, matrix| {
            self.column(j).for_each(|(i, place)| matrix.push(i, values[place]));
        })
    }

    /// `Theta D Theta` on the graph.
    fn by_sparse(&self, theta: &[f64], middle: &[f64]) -> Vec<f64> {
        let (mut result, mut half) = (memory::zeros(theta.len()), vec![0.0; self.size()]);
        for j in 0..self.size() {
            for (k, outer) in self.column(j) {
                self.column(k).for_each(|(i, place)| half[i] += middle[place] * theta[outer]);
            }
            for (i, place) in self.column(j).filter(|&(i, _)| i <= j) {
                let value = self.column(i).map(|(k, outer)| theta[outer] * half[k]).sum();
                (result[place], result[self.mirrors[place]]) = (value, value);
            }
            half.fill(0.0);
        }
        result
    }

    /// `W D W` on the graph. `D W` is made a panel of columns at a time, which stays in the cache.
    fn by_dense(&self, covariance: &Square<f64>, middle: &[f64], runtime: &Runtime) -> Result<Vec<f64>> {
        let (size, stride) = (self.size(), covariance.stride());
        let panels = runtime.map((0..size).step_by(PANEL), |first| {
            let rows: Vec<[f64; PANEL]> =
                memory::collect((0..size).map(|k| pulp::as_arrays::<PANEL, _>(covariance.column(k)).0[first / PANEL]));
            let mut half = Aligned::zeros(PANEL * stride);
            vectorised(
                #[inline(always)]
                || {
                    for k in 0..size {
                        let mut sum = [0.0; PANEL];
                        for (i, place) in self.column(k) {
                            let (weight, row) = (middle[place], &rows[i]);
                            for lane in 0..PANEL {
                                sum[lane] += weight * row[lane];
                            }
                        }
                        for lane in 0..PANEL {
                            half[lane * stride + k] = sum[lane];
                        }
                    }
                },
            );
            let mut values = Vec::new();
            for (j, half) in (first..size).zip(half.chunks_exact(stride)) {
                values.extend(self.column(j).filter(|&(i, _)| i <= j).map(|(i, _)| dot(covariance.column(i), half)));
            }
            Ok(values)
        })?;
        let mut result = memory::zeros(middle.len());
        for ((_, _, place), value) in self.upper().zip(panels.into_iter().flatten()) {
            (result[place], result[self.mirrors[place]]) = (value, value);
        }
        Ok(result)
    }

    /// Solves `W D W = descent` on the graph, until the squared residual has fallen to `accuracy` of what it was.
    fn newton_step(
        &self,
        covariance: &Square<f64>,
        theta: &[f64],
        descent: &[f64],
        accuracy: f64,
        runtime: &Runtime,
    ) -> Result<Vec<f64>> {
        let (mut step, mut residual) = (memory::zeros(descent.len()), memory::copy(descent));
        let mut direction = self.by_sparse(theta, &residual);
        let mut squared = inner(&residual, &direction);
        let enough = accuracy * squared;
        for _ in 0..MAX_PRODUCTS {
            let image = self.by_dense(covariance, &direction, runtime)?;
            let length = squared / inner(&direction, &image);
            if !(length > 0.0 && length.is_finite()) {
                break;
            }
            (step, residual) = (combined(&step, length, &direction), combined(&residual, -length, &image));
            let preconditioned = self.by_sparse(theta, &residual);
            let before = std::mem::replace(&mut squared, inner(&residual, &preconditioned));
            if squared <= enough {
                break;
            }
            direction = combined(&preconditioned, squared / before, &direction);
        }
        Ok(step)
    }
}

/// `a + factor * b`.
fn combined(a: &[f64], factor: f64, b: &[f64]) -> Vec<f64> {
    memory::collect(a.iter().zip(b).map(|(a, b)| a + factor * b))
}

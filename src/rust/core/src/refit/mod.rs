//! The maximum likelihood estimate on a given graph.
//!
//! The likelihood is a product over pieces: a regression for each variable that can be peeled off, and then the blocks
//! of what is left. Their precisions, objectives and gaps add up to those of the whole.

mod newton;
mod pieces;

use memory::Grow;

use crate::error::{Error, Result};
use crate::linalg::matrix::{Packed, SparseSymmetric, Square};
use crate::linalg::regression::{Regression, inner};
use crate::path::{Grid, Point, walk_path};
use crate::problem::{Correlations, Covariance, Penalty, Problem, Route, Settings, log_det_shift};
use crate::runtime::{Host, Runtime};
use crate::strategy::careful_bytes;
use pieces::{Neighbours, blocks, peel};

/// A block that sweeps have not solved by then goes to Newton's method.
const SWEEPS_BEFORE_NEWTON: usize = 40;

/// A smaller gap per variable is rounding error.
const ROUNDING_GAP: f64 = 1e-15;

/// The estimate on the pattern of each of `graphs`, or why there is none. Only an interruption ends them all.
pub fn refit_graphs(
    correlations: Correlations,
    graphs: &[Packed],
    settings: &Settings,
    host: Host,
) -> Result<Vec<Result<Point>>> {
    let size = correlations.covariance.size();
    host.run((size * size).saturating_mul(graphs.len()), |runtime| {
        let has_room = host.threads as f64 * block_bytes(size) <= settings.memory_limit;
        let refit = Refit { correlations, settings, share: 1.0 / graphs.len() as f64, runtime };
        let mut points = Vec::new();
        for batch in graphs.chunks(if has_room { graphs.len().max(1) } else { 1 }) {
            points.extend(runtime.map(batch, |graph| Ok(refit.solve(graph)))?);
        }
        runtime.check().map(|()| points)
    })
}

/// A block's correlations, and what the solver takes.
fn block_bytes(size: usize) -> f64 {
    8.0 * (size as f64).powi(2) + careful_bytes(size)
}

/// One piece's part of the precision and of its figures, on the scale of correlations.
#[derive(Default)]
struct Estimate {
    /// The upper triangle.
    entries: Vec<(usize, usize, f64)>,
    log_det: f64,
    /// The objective, but for `log_det`.
    linear: f64,
    /// Over all its variables.
    gap: f64,
    sweeps: usize,
}

impl Estimate {
    /// Adds a piece over these `members`.
    fn add(&mut self, piece: Self, members: &[usize]) {
        let place =
            |(i, j, value): (usize, usize, f64)| (members[i].min(members[j]), members[i].max(members[j]), value);
        self.entries.append_all(piece.entries.into_iter().map(place));
        self.log_det += piece.log_det;
        self.linear += piece.linear;
        self.gap += piece.gap;
        self.sweeps = self.sweeps.max(piece.sweeps);
    }
}

struct Refit<'a> {
    correlations: Correlations<'a>,
    settings: &'a Settings<'a>,
    /// Each graph's share of the progress.
    share: f64,
    runtime: &'a Runtime<'a>,
}

impl Refit<'_> {
    fn solve(&self, pattern: &Packed) -> Result<Point> {
        let scale = self.correlations.scale()?;
        let mut graph = pattern.neighbours();
        let cliques = peel(&mut graph, self.runtime)?;
        let blocks = blocks(&graph);
        let bytes = block_bytes(blocks.iter().map(Vec::len).max().unwrap_or(0));
        if bytes > self.settings.memory_limit {
            return Err(Error::TooLarge(bytes));
        }

        let mut whole = Estimate::default();
        for clique in &cliques {
            self.runtime.check()?;
            let s = self.correlations.block(clique, &scale, self.runtime)?;
            whole.add(regress_last(&s).ok_or_else(|| Error::Unbounded(clique.clone()))?, clique);
        }
        let work = |members: &Vec<usize>| (members.len() as f64).powi(2);
        let total_work: f64 = blocks.iter().map(work).sum();
        let mut is_placed = vec![false; scale.len()];
        for members in &blocks {
            whole.add(self.solve_block(members, &graph, &scale, self.share * work(members) / total_work)?, members);
            // A variable that two blocks share has had its own likelihood counted twice.
            for &j in members.iter().filter(|&&j| std::mem::replace(&mut is_placed[j], true)) {
                whole.add(Estimate { entries: vec![(0, 0, -1.0)], linear: -1.0, ..Estimate::default() }, &[j]);
            }
        }
        self.runtime.advance(if blocks.is_empty() { self.share } else { 0.0 });
        Ok(self.point(whole, &scale))
    }

    fn solve_block(&self, members: &[usize], graph: &Neighbours, scale: &[f64], share: f64) -> Result<Estimate> {
        let Self { settings, runtime, .. } = *self;
        let inside = |&variable: &u32| members.binary_search(&(variable as usize)).ok().map(|i| i as u32);
        let graph: Neighbours = members.iter().map(|&j| memory::collect(graph[j].iter().filter_map(inside))).collect();
        let free: Vec<Vec<_>> = graph.iter().map(|others| memory::collect(others.iter().map(|&i| (i, 0.0)))).collect();
        let s = self.correlations.block(members, scale, runtime)?;
        let penalty = Penalty::new(None, false).replacing(&free, true);
        let problem = Problem { covariance: Covariance::Stored(s.view()), penalty };
        // Blocks overlap, so their sizes add up to as much as twice the whole.
        let (tolerance, max_sweeps) = (settings.tolerance / 2.0, settings.max_sweeps.min(SWEEPS_BEFORE_NEWTON));
        let first = Settings { tolerance, max_sweeps, route: Route::Dense, ..*settings };
        let mut path = walk_path(&problem, Grid::Given(&[0.0]), &first, 1, share, runtime)?;
        let point = match path.failure {
            Some((_, Error::Unbounded(at))) if at.is_empty() => return Err(Error::Unbounded(members.to_vec())),
            Some((_, Error::Unbounded(at))) => return Err(Error::Unbounded(at.iter().map(|&i| members[i]).collect())),
            Some((_, error)) => return Err(error),
            None => path.points.remove(0),
        };
        let (Point { log_det, trace, gap, sweeps, .. }, size) = (&point, members.len() as f64);
        let entries = memory::collect(point.precision.entries());
        let mut estimate = Estimate { entries, log_det: *log_det, linear: *trace, gap: gap * size, sweeps: *sweeps };
        if !point.converged {
            let tolerance = tolerance.max(ROUNDING_GAP) * size;
            newton::improve(&mut estimate, &s, &graph, tolerance, settings.max_sweeps, runtime)?;
        }
        Ok(estimate)
    }

    /// In the problem's own units.
    fn point(&self, mut whole: Estimate, scale: &[f64]) -> Point {
        whole.entries.sort_unstable_by_key(|&(i, j, _)| (j, i));
        whole.entries.dedup_by(|next, kept| {
            let is_same = (next.0, next.1) == (kept.0, kept.1);
            kept.2 += if is_same { next.2 } else { 0.0 };
            is_same
        });
        let entries = || whole.entries.iter().copied().filter(|entry| entry.2 != 0.0);
        let diagonal: f64 = entries().filter(|(i, j, _)| i == j).map(|entry| entry.2).sum();
        let matrix = SparseSymmetric::from_triangle(scale.len(), entries).scaled(|i, j| scale[i] * scale[j]);
        let (log_det, gap) = (whole.log_det + log_det_shift(scale), whole.gap / scale.len() as f64);
        let ridge = self.correlations.ridge;
        Point {
            lambda: 0.0,
            precision: Packed::from_columns(scale.len(), |j| matrix.column(j)),
            objective: whole.linear - log_det,
            log_det,
            trace: whole.linear - diagonal * ridge / (1.0 + ridge),
            gap,
            converged: gap <= self.settings.tolerance.max(2.0 * ROUNDING_GAP),
            stage: crate::Stage::default(),
            sweeps: whole.sweeps,
            history: Vec::new(),
            reweighted: None,
        }
    }
}

/// What the last variable of a clique adds, by its regression on the others. `None` unless `s` is positive definite.
fn regress_last(s: &Square<f64>) -> Option<Estimate> {
    let last = s.size() - 1;
    let others: Vec<u32> = (0..last as u32).collect();
    let regression = Regression::new(s, last, &others)?;
    let variance = regression.residual_variance;
    let terms: Vec<f64> = regression.coefficients.iter().copied().chain([-1.0]).collect();
    let covariances: Vec<f64> = (0..=last).map(|j| inner(s.column(j), &terms)).collect();
    let linear = inner(&terms, &covariances) / variance;
    // The residual's covariance with the others is zero but for rounding, and gives the excess over the optimum.
    let excess = regression.explained(&covariances[..last]) / variance;
    let gap = excess / (linear - excess) + (linear - 1.0).powi(2);
    let pairs = (0..=last).flat_map(|j| (0..=j).map(move |i| (i, j)));
    let entries = memory::collect(pairs.map(|(i, j)| (i, j, terms[i] * terms[j] / variance)));
    Some(Estimate { entries, log_det: -variance.ln(), linear, gap, sweeps: 0 })
}

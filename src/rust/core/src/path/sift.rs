//! Solving only those penalties of a lasso path at which `loss + edge_cost * edges` could be least, as EBIC asks.
//!
//! The loss `tr(S Theta) - log det(Theta)` falls with the penalty. So between two solved penalties it is at least that
//! of the smaller, and the edges are at least those that both have, unless some leave the graph and come back. That
//! bounds the score of each interval, and the most promising is halved until none can beat the best point.

use memory::Grow;

use super::grid::screen_for;
use super::{Grid, Path, Point, Walk, walk_path};
use crate::error::{Error, Result};
use crate::linalg::matrix::Packed;
use crate::problem::{Problem, Settings};
use crate::runtime::Runtime;
use crate::strategy::Start;

/// The path is first cut into so many intervals. Fewer would save a point or two, but start each from further away.
const FIRST_INTERVALS: usize = 6;

/// So many edges may leave and come back within an interval without making its bound wrong. Each costs about one point.
const RETURNING_EDGES: f64 = 2.0;

/// Some points of the path, among them the best. It is the whole path if the penalty is reweighted, as its loss need
/// not fall, or if a penalty has no solution, as the caller must learn which is the first.
pub(super) fn sift_path(
    problem: &Problem,
    grid: Grid,
    edge_cost: f64,
    settings: &Settings,
    runtime: &Runtime,
) -> Result<Path> {
    let sifted = || {
        let (screen, lambdas, shortened) = screen_for(problem, grid, settings, 0.0, runtime)?;
        let walk = Walk { problem, screen: &screen, settings, share: 0.0, runtime };
        let points = memory::collect(lambdas.iter().map(|_| None));
        let points = Sieve { walk, lambdas: &lambdas, edge_cost, points, best: f64::INFINITY }.run()?;
        Ok::<_, Error>(Path { points, failure: None, shortened })
    };
    let path = if problem.penalty.reweighting.is_none() { sifted().ok() } else { None };
    runtime.check()?;
    path.map_or_else(|| walk_path(problem, grid, settings, 1, 0.0, runtime), Ok)
}

struct Sieve<'a> {
    walk: Walk<'a>,
    lambdas: &'a [f64],
    edge_cost: f64,
    points: Vec<Option<Point>>,
    /// The least score so far.
    best: f64,
}

/// The unsolved penalties between two solved ones.
struct Interval {
    first: usize,
    last: usize,
    /// No score in it is lower.
    bound: f64,
    /// The solution at `first`.
    start: Start,
}

impl Sieve<'_> {
    fn run(mut self) -> Result<Vec<Point>> {
        let end = self.lambdas.len() - 1;
        let mut open = Vec::new();
        let (mut first, mut start) = (0, self.solve(0, &Start::default())?);
        while first < end {
            let last = end.min(first + end.div_ceil(FIRST_INTERVALS));
            let next = self.solve(last, &start)?;
            open.append_all(self.interval(first, last, start));
            (first, start) = (last, next);
        }
        // Each turn solves another penalty, so the turns are fewer than the penalties.
        loop {
            open.retain(|interval| interval.bound <= self.best);
            open.sort_unstable_by(|a, b| b.bound.total_cmp(&a.bound));
            let Some(Interval { first, last, start, .. }) = open.pop() else { break };
            let middle = (first + last) / 2;
            let next = self.solve(middle, &start)?;
            open.append_all(self.interval(first, middle, start));
            open.append_all(self.interval(middle, last, next));
        }
        Ok(memory::collect(self.points.into_iter().flatten()))
    }

    fn solve(&mut self, index: usize, start: &Start) -> Result<Start> {
        let (point, solution) = self.walk.solve_point(self.lambdas[index], start)?;
        self.best = self.best.min(point.trace - point.log_det + self.edge_cost * point.edges() as f64);
        self.points[index] = Some(point);
        Ok(solution)
    }

    /// `None` if no penalty lies between the two.
    fn interval(&self, first: usize, last: usize, start: Start) -> Option<Interval> {
        let (sparser, denser) = (self.points[first].as_ref()?, self.points[last].as_ref()?);
        (last > first + 1).then(|| {
            let edges = shared_edges(&sparser.precision, &denser.precision) as f64 - RETURNING_EDGES;
            Interval { first, last, bound: denser.trace - denser.log_det + self.edge_cost * edges.max(0.0), start }
        })
    }
}

fn shared_edges(one: &Packed, other: &Packed) -> usize {
    let is_in_other = |i: usize, j: usize| other.rows[other.starts[j]..other.starts[j + 1]].binary_search(&i).is_ok();
    one.entries().filter(|&(i, j, _)| i != j && is_in_other(i, j)).count()
}

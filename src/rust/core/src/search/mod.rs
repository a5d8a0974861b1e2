//! Improves a graph one edge at a time, and gives each edge's probability.
//!
//! Each round weighs the evidence on every pair, learns from all of them what an edge looks like, and then adds and
//! removes the edges that this calls for. Once they have settled, each edge gives way to any rival that explains its
//! variable better, and the rounds go on.
//!
//! Ties go to the earlier variable, so the caller puts the variables in an order that follows from the data.

mod cell;
mod evidence;
mod prior;
mod rivals;
mod statistics;
mod support;

use faer::MatRef;
use memory::Grow;

use crate::error::{Error, Result};
use crate::linalg::matrix::Packed;
use crate::problem::{Correlations, Penalty};
use crate::runtime::{Host, Runtime};
use cell::{Cell, Counts, Tally, degree_group};
use evidence::{Evidence, Node};
use prior::Prior;
pub use statistics::pair_statistics;
use support::Support;

/// Before the swaps, and again after them. The last rounds move few edges, and those are at the threshold.
const MAX_ROUNDS: usize = 8;
/// An edge stays until its odds are this many times under those at which it came, so that it does not come and go.
const SLACK: f64 = 1.3;
/// A pair whose odds are this many times too low is not looked at again in its round.
const OUT_OF_REACH: f64 = 30.0;
const COLUMNS_PER_TASK: usize = 128;

pub struct Search<'a> {
    pub correlations: Correlations<'a>,
    pub observations: f64,
    /// The sample size that each pair has, over `observations`.
    pub relative_sizes: Option<MatRef<'a, f64>>,
    /// The partial correlations of a lasso, in standard errors, if the observations are few.
    pub lasso: Option<&'a Packed>,
    /// A pair with an infinite weight or none stays as it is in the start.
    pub penalty: Penalty<'a>,
    /// The probability above which a pair is taken as an edge.
    pub threshold: f64,
    pub memory_limit: f64,
}

pub struct Found {
    /// Each edge, with its probability, which may have ended under the threshold.
    pub edges: Vec<(usize, usize, f64)>,
    /// The expected number of edges among all the pairs.
    pub expected: f64,
}

impl Search<'_> {
    /// Sets out from the pattern of `start`.
    pub fn run(&self, start: &Packed, host: Host) -> Result<Found> {
        let size = start.size();
        let bytes = Evidence::BYTES_PER_ENTRY * (size as f64).powi(2);
        if bytes > self.memory_limit {
            return Err(Error::TooLarge(bytes));
        }
        host.run(size * size, |runtime| {
            let all: Vec<usize> = (0..size).collect();
            let correlations = self.correlations.block(&all, &self.correlations.scale()?, runtime)?;
            let (observations, sizes) = (self.observations, self.relative_sizes);
            let evidence = Evidence::new(correlations, observations, sizes, start.neighbours(), runtime)?;
            let support = self.lasso.map(Support::new);
            let mut graph = Graph { search: self, evidence, prior: Prior::new(size), support, runtime };
            let mut counts = graph.settle()?;
            if graph.swap()? {
                counts = graph.settle()?;
            }
            graph.found(&counts)
        })
    }
}

struct Graph<'a> {
    search: &'a Search<'a>,
    evidence: Evidence<'a>,
    prior: Prior,
    support: Option<Support>,
    runtime: &'a Runtime<'a>,
}

/// A pair that may have to change.
struct Notable {
    ends: (usize, usize),
    is_edge: bool,
    z: f32,
    cell: Cell,
}

impl Graph<'_> {
    fn is_open(&self, i: usize, j: usize) -> bool {
        self.search.penalty.given_weight(i, j).is_normal()
    }

    fn least_odds(&self) -> f64 {
        self.search.threshold / (1.0 - self.search.threshold)
    }

    /// How many times higher the odds of a pair must be, for want of the lasso's support.
    fn hurdle(&self, i: usize, j: usize, z: f32) -> f64 {
        self.support.as_ref().map_or(1.0, |support| 1.0 + support.doubt(i, j, z))
    }

    /// For each variable, the neighbours that it shares with `node`, as [`Cell::new`] takes them.
    fn shared_neighbours(&self, node: &Node) -> Vec<[u32; 2]> {
        let mut shared = vec![[0; 2]; self.evidence.nodes.len()];
        for (k, first) in node.edges() {
            self.evidence.nodes[k].edges().for_each(|(i, second)| shared[i][usize::from(first == second)] += 1);
        }
        shared
    }

    /// Takes rounds until one changes nothing, and gives the counts of the last.
    fn settle(&mut self) -> Result<Vec<Tally>> {
        let mut rounds = 0;
        loop {
            let (counts, notable) = self.scan()?;
            self.prior.fit(&counts);
            self.runtime.advance(0.5 / MAX_ROUNDS as f64);
            rounds += 1;
            if rounds == MAX_ROUNDS {
                return Ok(counts);
            }
            // The first round chose its notable pairs before the prior had seen them.
            if !self.flip(notable)? && rounds > 1 {
                return Ok(counts);
            }
        }
    }

    /// Counts the pairs in each cell.
    fn scan(&self) -> Result<(Vec<Tally>, Vec<Notable>)> {
        let (nodes, least_odds) = (&self.evidence.nodes, self.least_odds());
        let groups: Vec<usize> = nodes.iter().map(|node| degree_group(node.neighbours.len())).collect();
        let parts = self.runtime.map((0..nodes.len()).step_by(COLUMNS_PER_TASK).rev(), |first| {
            let (mut counts, mut notable) = (Counts::default(), Vec::new());
            for j in first..nodes.len().min(first + COLUMNS_PER_TASK) {
                self.runtime.check()?;
                let (shared, mut is_edge) = (self.shared_neighbours(&nodes[j]), vec![false; nodes.len()]);
                nodes[j].edges().for_each(|(k, _)| is_edge[k] = true);
                for i in (0..j).filter(|&i| self.is_open(i, j)) {
                    let z = self.evidence.z(i, j, is_edge[i]);
                    let cell =
                        if is_edge[i] { self.cell(i, j) } else { Cell::new([groups[i], groups[j]], shared[i], z) };
                    counts.add(cell);
                    if is_edge[i] || OUT_OF_REACH * self.prior.odds(cell) > least_odds {
                        notable.append_one(Notable { ends: (i, j), is_edge: is_edge[i], z, cell });
                    }
                }
            }
            Ok((counts, notable))
        })?;
        let (counts, notable): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        Ok((Counts::total(counts), memory::collect(notable.into_iter().flatten())))
    }

    fn cell(&self, i: usize, j: usize) -> Cell {
        let z = self.evidence.z(i, j, self.evidence.nodes[i].place(j).is_some());
        self.surroundings(&self.evidence.nodes[i], i, j, z)
    }

    /// The cell of a pair, if variable `i` had this `node`.
    fn surroundings(&self, node: &Node, i: usize, j: usize, z: f32) -> Cell {
        let (other, mut shared) = (&self.evidence.nodes[j], [0; 2]);
        for (k, first) in node.edges() {
            if let Some(place) = other.place(k) {
                shared[usize::from(first == other.is_positive[place])] += 1;
            }
        }
        let group =
            |node: &Node, end: usize| degree_group(node.neighbours.len() - usize::from(node.place(end).is_some()));
        Cell::new([group(node, j), group(other, i)], shared, z)
    }

    /// Removes the weakest edges and then adds the strongest pairs, judging each again when its turn comes. False if
    /// nothing changed.
    fn flip(&mut self, mut notable: Vec<Notable>) -> Result<bool> {
        let least = self.least_odds();
        let is_wrong = |is_edge: bool, odds: f64| if is_edge { odds < least / SLACK } else { odds > least };
        let odds = |pair: &Notable| self.prior.odds(pair.cell) / self.hurdle(pair.ends.0, pair.ends.1, pair.z);
        notable.retain(|pair| is_wrong(pair.is_edge, odds(pair)));
        let turn = |pair: &Notable| if pair.is_edge { -pair.z.abs().recip() } else { pair.z.abs().recip() };
        notable.sort_unstable_by(|a, b| turn(a).total_cmp(&turn(b)).then(a.ends.cmp(&b.ends)));
        let mut has_changed = false;
        for Notable { ends: (i, j), is_edge, .. } in notable {
            self.runtime.check()?;
            let odds = self.prior.odds(self.cell(i, j)) / self.hurdle(i, j, self.evidence.z(i, j, is_edge));
            has_changed |= is_wrong(is_edge, odds) && self.evidence.flip(i, j, self.runtime);
        }
        Ok(has_changed)
    }

    fn edges(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let nodes = self.evidence.nodes.iter().enumerate();
        nodes.flat_map(|(j, node)| node.edges().map(move |(i, _)| (i, j))).filter(|(i, j)| i < j)
    }

    fn probability(&self, i: usize, j: usize) -> f64 {
        let z = self.evidence.z(i, j, true);
        let doubt =
            self.support.as_ref().map_or(0.0, |support| support.doubt_among(i, j, z, self.odds_of_rivals(i, j)));
        (1.0 + self.prior.odds(self.cell(i, j)).recip() + doubt).recip()
    }

    fn found(&self, counts: &[Tally]) -> Result<Found> {
        let edge = |(i, j)| Ok((i, j, if self.is_open(i, j) { self.probability(i, j) } else { 1.0 }));
        let open: f64 = counts.iter().map(|&(cell, count)| count / (1.0 + self.prior.odds(cell).recip())).sum();
        let fixed = self.edges().filter(|&(i, j)| !self.is_open(i, j)).count();
        Ok(Found { edges: self.runtime.map(memory::collect(self.edges()), edge)?, expected: open + fixed as f64 })
    }
}

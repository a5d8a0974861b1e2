//! Improves a graph one edge at a time, and gives each edge's probability.
//!
//! Each round weighs the evidence on every pair, learns from all of them what an edge looks like, and then adds and
//! removes the edges that this calls for. Once they have settled, each edge gives way to any rival that explains its
//! variable better, and the rounds go on.

mod cell;
mod evidence;
mod prior;

use memory::Grow;

use crate::error::{Error, Result};
use crate::linalg::matrix::Packed;
use crate::problem::{Correlations, Penalty};
use crate::runtime::{Host, Runtime};
use cell::{Cell, Counts, Tally, degree_group};
use evidence::{Evidence, Node};
use prior::Prior;

/// Before the swaps, and again after them. The last rounds move few edges, and those are at the threshold.
const MAX_ROUNDS: usize = 8;
/// An edge stays until its odds are this many times under those at which it came, so that it does not come and go.
const SLACK: f64 = 1.3;
/// A pair whose odds are this many times too low is not looked at again in its round.
const OUT_OF_REACH: f64 = 30.0;
/// Twice the log likelihood ratio by which a rival must trail an edge to be ignored.
const NO_RIVAL: f32 = 10.0;
/// The odds against an edge at which a rival replaces it.
const SWAP_ODDS: f64 = 1.5;
const COLUMNS_PER_TASK: usize = 256;

pub struct Search<'a> {
    pub correlations: Correlations<'a>,
    pub observations: f64,
    /// A pair with an infinite weight or none stays as it is in the start.
    pub penalty: Penalty<'a>,
    /// The probability above which a pair is taken as an edge.
    pub threshold: f64,
    pub memory_limit: f64,
}

pub struct Found {
    /// Each edge, with its probability.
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
            let evidence = Evidence::new(correlations, self.observations, start.neighbours(), runtime)?;
            let mut graph = Graph { search: self, evidence, prior: Prior::new(size), runtime };
            let mut counts = graph.settle()?;
            if graph.swap()? {
                counts = graph.settle()?;
            }
            Ok(graph.found(&counts))
        })
    }
}

struct Graph<'a> {
    search: &'a Search<'a>,
    evidence: Evidence,
    prior: Prior,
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
                let (mut shared, mut is_edge) = (vec![[0; 2]; nodes.len()], vec![false; nodes.len()]);
                for (k, first) in nodes[j].edges() {
                    is_edge[k] = true;
                    nodes[k].edges().for_each(|(i, second)| shared[i][usize::from(first == second)] += 1);
                }
                for i in (0..j).filter(|&i| self.is_open(i, j)) {
                    let z = self.evidence.z(i, j, is_edge[i]);
                    let cell =
                        if is_edge[i] { self.cell(i, j) } else { Cell::new([groups[i], groups[j]], shared[i], z) };
                    counts.add(cell);
                    if is_edge[i] || OUT_OF_REACH * self.prior.odds(cell) > least_odds {
                        notable.append_one(Notable { ends: (i, j), is_edge: is_edge[i], z: z.abs(), cell });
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
        notable.retain(|pair| is_wrong(pair.is_edge, self.prior.odds(pair.cell)));
        let turn = |pair: &Notable| if pair.is_edge { -pair.z.recip() } else { pair.z.recip() };
        notable.sort_unstable_by(|a, b| turn(a).total_cmp(&turn(b)).then(a.ends.cmp(&b.ends)));
        let mut has_changed = false;
        for Notable { ends: (i, j), is_edge, .. } in notable {
            self.runtime.check()?;
            has_changed |= is_wrong(is_edge, self.prior.odds(self.cell(i, j))) && self.evidence.flip(i, j);
        }
        Ok(has_changed)
    }

    /// The variable that should take the place of `j` as a neighbour of `i`, if any.
    fn rival(&self, i: usize, j: usize) -> Option<usize> {
        let (node, without) = (&self.evidence.nodes[i], self.evidence.flipped(i, j)?);
        let prior_odds = |k: usize| self.prior.prior_odds(self.surroundings(&without, i, k, without.z(k, false)));
        let deviance = |node: &Node, k: usize| node.z(k, false).powi(2);
        let (lead, own_odds) = (deviance(&without, j), prior_odds(j));
        let is_close = |k: usize| deviance(&without, k) > lead - NO_RIVAL;
        let is_rival = |&k: &usize| is_close(k) && k != i && node.place(k).is_none() && self.is_open(i, k);
        let ratio = |node: &Node, k: usize| (f64::from(deviance(node, k) - lead) / 2.0).min(600.0).exp();
        // What a variable would add beside `j` as well does not count against it.
        let odds = |k: usize| (ratio(&without, k) - ratio(node, k)) * prior_odds(k) / own_odds;
        let rivals = (0..self.evidence.nodes.len()).filter(is_rival).map(|k| (k, odds(k)));
        rivals.filter(|rival| rival.1 > SWAP_ODDS).max_by(|a, b| a.1.total_cmp(&b.1)).map(|rival| rival.0)
    }

    /// Tries both ends of each edge, the weakest first. False if nothing changed.
    fn swap(&mut self) -> Result<bool> {
        let ends = self.edges().filter(|&(i, j)| self.is_open(i, j)).flat_map(|(i, j)| [(i, j), (j, i)]);
        let contested = self.runtime.map(memory::collect(ends), |(i, j)| Ok(self.rival(i, j).map(|_| (i, j))))?;
        let mut ends = memory::collect(contested.into_iter().flatten());
        let strength = |&(i, j): &(usize, usize)| self.evidence.nodes[i].z(j, true).abs();
        ends.sort_unstable_by(|a, b| strength(a).total_cmp(&strength(b)).then(a.cmp(b)));
        let mut has_changed = false;
        for (i, j) in ends {
            self.runtime.check()?;
            if let Some(k) = self.evidence.nodes[i].place(j).and_then(|_| self.rival(i, j)) {
                has_changed |= self.evidence.flip(i, j);
                self.evidence.flip(i, k);
            }
        }
        Ok(has_changed)
    }

    fn edges(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let nodes = self.evidence.nodes.iter().enumerate();
        nodes.flat_map(|(j, node)| node.edges().map(move |(i, _)| (i, j))).filter(|(i, j)| i < j)
    }

    fn found(&self, counts: &[Tally]) -> Found {
        let probability = |cell: Cell| (1.0 + self.prior.odds(cell).recip()).recip();
        let edge = |(i, j)| (i, j, if self.is_open(i, j) { probability(self.cell(i, j)) } else { 1.0 });
        let open: f64 = counts.iter().map(|&(cell, count)| count * probability(cell)).sum();
        let fixed = self.edges().filter(|&(i, j)| !self.is_open(i, j)).count();
        Found { edges: memory::collect(self.edges().map(edge)), expected: open + fixed as f64 }
    }
}

//! The variables that could take the place of a neighbour, and the swaps that they call for.

use super::Graph;
use super::cell::{Cell, degree_group};
use crate::error::Result;

/// Twice the log likelihood ratio by which a rival must trail an edge to be ignored.
const NO_RIVAL: f32 = 10.0;
/// The odds against an edge at which a rival replaces it.
const SWAP_ODDS: f64 = 1.5;

/// A variable, its test, and the odds that it is the neighbour in place of the present one.
struct Rival {
    variable: usize,
    z: f32,
    odds: f64,
}

impl Graph<'_> {
    /// Those of `j` as a neighbour of `i`.
    fn rivals(&self, i: usize, j: usize) -> Vec<Rival> {
        let Some(without) = self.evidence.flipped(i, j) else { return Vec::new() };
        let (node, lead) = (&self.evidence.nodes[i], without.z(j, false).powi(2));
        let close = without.beyond(lead - NO_RIVAL);
        let close: Vec<usize> = close.filter(|&k| k != i && node.place(k).is_none() && self.is_open(i, k)).collect();
        if close.is_empty() {
            return Vec::new();
        }
        let own_odds = self.prior.prior_odds(self.surroundings(&without, i, j, without.z(j, false)));
        let (shared, group) = (self.shared_neighbours(&without), degree_group(without.neighbours.len()));
        let ratio = |z: f32| (f64::from(z.powi(2) - lead) / 2.0).min(600.0).exp();
        let rival = |k: usize| {
            let z = without.z(k, false);
            let cell = Cell::new([group, degree_group(self.evidence.nodes[k].neighbours.len())], shared[k], z);
            // What a variable would add beside `j` as well does not count against it.
            Rival {
                variable: k,
                z,
                odds: (ratio(z) - ratio(node.z(k, false))) * self.prior.prior_odds(cell) / own_odds,
            }
        };
        close.into_iter().map(rival).collect()
    }

    /// The odds that some other variable belongs at one end of an edge.
    pub(super) fn odds_of_rivals(&self, i: usize, j: usize) -> f64 {
        [(i, j), (j, i)].into_iter().flat_map(|(i, j)| self.rivals(i, j)).map(|rival| rival.odds.max(0.0)).sum()
    }

    /// The variable that should take the place of `j` as a neighbour of `i`, if any.
    fn successor(&self, i: usize, j: usize) -> Option<usize> {
        let own = self.hurdle(i, j, self.evidence.nodes[i].z(j, true));
        let rivals = self.rivals(i, j).into_iter().filter(|rival| rival.odds * own > SWAP_ODDS);
        let odds = rivals.map(|rival| (rival.variable, rival.odds * own / self.hurdle(i, rival.variable, rival.z)));
        odds.filter(|rival| rival.1 > SWAP_ODDS).max_by(|a, b| a.1.total_cmp(&b.1)).map(|rival| rival.0)
    }

    /// Tries both ends of each edge, the weakest first. False if nothing changed.
    pub(super) fn swap(&mut self) -> Result<bool> {
        let ends = self.edges().filter(|&(i, j)| self.is_open(i, j)).flat_map(|(i, j)| [(i, j), (j, i)]);
        let contested = self.runtime.map(memory::collect(ends), |(i, j)| Ok(self.successor(i, j).map(|_| (i, j))))?;
        let mut ends = memory::collect(contested.into_iter().flatten());
        let strength = |&(i, j): &(usize, usize)| self.evidence.nodes[i].z(j, true).abs();
        ends.sort_unstable_by(|a, b| strength(a).total_cmp(&strength(b)).then(a.cmp(b)));
        let mut has_changed = false;
        for (i, j) in ends {
            self.runtime.check()?;
            if let Some(k) = self.evidence.nodes[i].place(j).and_then(|_| self.successor(i, j)) {
                has_changed |= self.evidence.flip(i, j, self.runtime);
                self.evidence.flip(i, k, self.runtime);
            }
        }
        Ok(has_changed)
    }
}

//! The shape of the penalty: `L = lambda * weight`, where an infinite weight forbids an edge at every `lambda`.

use faer::MatRef;
use memory::Grow;

use super::{Covariance, Reweighting};

/// For each variable, the partners whose pair has a weight of its own, in order, with that weight.
pub type EdgeWeights = [Vec<(u32, f64)>];

pub struct Penalty<'a> {
    weights: Option<MatRef<'a, f64>>,
    /// The sorted partners with which each variable may have no edge; empty if there are none at all.
    forbidden: Vec<Vec<u32>>,
    penalize_diagonal: bool,
    pub(crate) reweighting: Option<Reweighting>,
    /// The unit of each variable, which multiplies its weights; empty if all are one.
    units: Vec<f64>,
    /// Weights that replace the ones above; empty if there are none at all.
    edges: &'a EdgeWeights,
    forbids_others: bool,
}

impl<'a> Penalty<'a> {
    /// `weights` are symmetric and not negative; `None` is all ones.
    pub fn new(weights: Option<MatRef<'a, f64>>, penalize_diagonal: bool) -> Self {
        let (forbidden, units) = (Vec::new(), Vec::new());
        Self { weights, forbidden, penalize_diagonal, reweighting: None, units, edges: &[], forbids_others: false }
    }

    /// Follows the lasso with this reweighting. Each variable is then measured in its own standard deviation.
    pub fn reweighted(mut self, reweighting: Reweighting, covariance: Covariance) -> Self {
        let unit = |j: usize| Some(covariance.entry(j, j)).filter(|&variance| variance > 0.0).map_or(1.0, f64::sqrt);
        self.units = (0..covariance.size()).map(unit).collect();
        // Standardised data have variances of one but for rounding.
        if self.units.iter().all(|unit| (unit - 1.0).abs() < 1e-13) {
            self.units.clear();
        }
        Self { reweighting: Some(reweighting), ..self }
    }

    /// With these weights in place of its own. The other pairs keep theirs, or are forbidden.
    pub(crate) fn replacing(&self, edges: &'a EdgeWeights, forbids_others: bool) -> Self {
        let forbidden = self.forbidden.iter().map(|partners| memory::copy(partners)).collect();
        Self { edges, forbids_others, forbidden, units: self.units.clone(), ..*self }
    }

    /// Forbids these edges too. Pairs on the diagonal are ignored.
    pub fn forbidding(mut self, pairs: impl IntoIterator<Item = (usize, usize)>) -> Self {
        for (i, j) in pairs.into_iter().filter(|(i, j)| i != j) {
            if self.forbidden.len() <= i.max(j) {
                self.forbidden.resize(i.max(j) + 1, Vec::new());
            }
            self.forbidden[i].append_one(j as u32);
            self.forbidden[j].append_one(i as u32);
        }
        self.forbidden.iter_mut().for_each(|partners| partners.sort_unstable());
        self
    }

    /// Whether every weight off the diagonal is one.
    pub(crate) fn is_uniform(&self) -> bool {
        self.weights.is_none() && self.forbidden.is_empty() && self.units.is_empty() && self.edges.is_empty()
    }

    pub(crate) fn unit(&self, j: usize) -> f64 {
        self.units.get(j).copied().unwrap_or(1.0)
    }

    /// The weight that the caller gave, without units.
    #[inline]
    pub(crate) fn given_weight(&self, i: usize, j: usize) -> f64 {
        if i == j && !self.penalize_diagonal {
            0.0
        } else if self.forbidden.get(j).is_some_and(|partners| partners.binary_search(&(i as u32)).is_ok()) {
            f64::INFINITY
        } else {
            self.weights.map_or(1.0, |weights| weights[(i, j)])
        }
    }

    #[inline]
    pub(crate) fn weight(&self, i: usize, j: usize) -> f64 {
        let own = self.edges.get(j).and_then(|edges| {
            edges.binary_search_by_key(&(i as u32), |&(partner, _)| partner).ok().map(|place| edges[place].1)
        });
        let weight = match own {
            Some(weight) => weight,
            None if self.forbids_others && i != j => f64::INFINITY,
            None => self.given_weight(i, j),
        };
        if self.units.is_empty() { weight } else { weight * (self.units[i] * self.units[j]) }
    }

    #[inline]
    pub(crate) fn at(&self, lambda: f64, i: usize, j: usize) -> f64 {
        times(lambda, self.weight(i, j))
    }

    /// Writes `at(lambda, members[i], j)` for each `i` off the diagonal, with no search for any pair. `position` is the
    /// reverse of `members`.
    pub(crate) fn write_column(
        &self,
        lambda: f64,
        j: usize,
        members: &[usize],
        position: impl Fn(usize) -> Option<usize>,
        column: &mut [f64],
    ) {
        let column = &mut column[..members.len()];
        match self.weights {
            _ if self.forbids_others => column.fill(f64::INFINITY),
            Some(weights) => {
                column.iter_mut().zip(members).for_each(|(value, &i)| *value = times(lambda, weights[(i, j)]));
            }
            None => column.fill(lambda),
        }
        let forbidden = self.forbidden.get(j).into_iter().flatten().map(|&i| (i, f64::INFINITY));
        for (variable, weight) in forbidden.chain(self.edges.get(j).into_iter().flatten().copied()) {
            if let Some(i) = position(variable as usize) {
                column[i] = times(lambda, weight);
            }
        }
        if let Some(across) = self.units.get(j) {
            column.iter_mut().zip(members).for_each(|(value, &i)| *value *= self.units[i] * across);
        }
    }

    /// The smallest penalty between variable `j` and one that is not among its `partners`, or less. Those that have a
    /// weight of their own must be among them.
    pub(crate) fn least_beside(&self, lambda: f64, j: usize, partners: &[u32]) -> f64 {
        if self.forbids_others {
            return f64::INFINITY;
        }
        let Some(weights) = self.weights else {
            return lambda * self.unit(j) * self.units.iter().copied().reduce(f64::min).unwrap_or(1.0);
        };
        let mut is_other = vec![true; weights.nrows()];
        partners.iter().map(|&i| i as usize).chain([j]).for_each(|i| is_other[i] = false);
        (0..weights.nrows()).filter(|&i| is_other[i]).map(|i| self.at(lambda, i, j)).fold(f64::INFINITY, f64::min)
    }
}

#[inline]
fn times(lambda: f64, weight: f64) -> f64 {
    if weight.is_infinite() { weight } else { lambda * weight }
}

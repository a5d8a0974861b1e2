//! The shape of the penalty: `L = lambda * weight`, where an infinite weight forbids an edge at every `lambda`.

use faer::MatRef;

pub struct Penalty<'a> {
    weights: Option<MatRef<'a, f64>>,
    /// The sorted partners with which each variable may have no edge; empty if there are none at all.
    forbidden: Vec<Vec<u32>>,
    penalize_diagonal: bool,
}

impl<'a> Penalty<'a> {
    /// `weights` are symmetric and not negative; `None` is all ones.
    pub fn new(weights: Option<MatRef<'a, f64>>, penalize_diagonal: bool) -> Self {
        Self { weights, forbidden: Vec::new(), penalize_diagonal }
    }

    /// Forbids these edges too. Pairs on the diagonal are ignored.
    pub fn forbidding(mut self, pairs: impl IntoIterator<Item = (usize, usize)>) -> Self {
        for (i, j) in pairs.into_iter().filter(|(i, j)| i != j) {
            if self.forbidden.len() <= i.max(j) {
                self.forbidden.resize(i.max(j) + 1, Vec::new());
            }
            self.forbidden[i].push(j as u32);
            self.forbidden[j].push(i as u32);
        }
        self.forbidden.iter_mut().for_each(|partners| partners.sort_unstable());
        self
    }

    /// Whether every weight off the diagonal is one.
    pub(crate) fn is_uniform(&self) -> bool {
        self.weights.is_none() && self.forbidden.is_empty()
    }

    #[inline]
    pub(crate) fn weight(&self, i: usize, j: usize) -> f64 {
        if i == j && !self.penalize_diagonal {
            0.0
        } else if self.forbidden.get(j).is_some_and(|partners| partners.binary_search(&(i as u32)).is_ok()) {
            f64::INFINITY
        } else {
            self.weights.map_or(1.0, |weights| weights[(i, j)])
        }
    }

    #[inline]
    pub(crate) fn at(&self, lambda: f64, i: usize, j: usize) -> f64 {
        let weight = self.weight(i, j);
        if weight.is_infinite() { weight } else { lambda * weight }
    }

    /// The smallest penalty between variable `j` and one that is not among its `partners`, or less.
    pub(crate) fn least_beside(&self, lambda: f64, j: usize, partners: &[u32]) -> f64 {
        let Some(weights) = self.weights else { return lambda };
        let mut is_other = vec![true; weights.nrows()];
        partners.iter().map(|&i| i as usize).chain([j]).for_each(|i| is_other[i] = false);
        (0..weights.nrows()).filter(|&i| is_other[i]).map(|i| self.at(lambda, i, j)).fold(f64::INFINITY, f64::min)
    }
}

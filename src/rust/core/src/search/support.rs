//! A second opinion on each edge, from the graphical lasso.
//!
//! With few observations, many variables fit a residual about equally well. A greedy search takes the luckiest, and its
//! test then overstates the evidence. The lasso shares an edge among such rivals, so its estimate of a lucky pair stays
//! small. The constants are a logistic fit to the edges found in simulations from gene-like and sparse truths.

use memory::Grow;

use crate::linalg::matrix::Packed;

/// The odds against a contested edge of which the lasso has nothing.
const UNSUPPORTED_ODDS: f64 = 12.0;
/// Their logarithm falls by this much for each standard error of the lasso's partial correlation.
const DECAY: f64 = 3.7;
/// The odds of its rivals at which an edge counts as half contested.
const HALF_CONTESTED: f64 = 0.1;

/// For each variable, the lasso's partial correlations with those before it, in standard errors.
pub struct Support(Vec<Vec<(usize, f64)>>);

impl Support {
    pub fn new(lasso: &Packed) -> Self {
        let mut columns = vec![Vec::new(); lasso.size()];
        lasso.entries().for_each(|(i, j, value)| columns[j].append_one((i, value)));
        Self(columns)
    }

    /// The odds against a contested edge with the sign of `z`.
    pub fn doubt(&self, i: usize, j: usize, z: f32) -> f64 {
        let column = &self.0[i.max(j)];
        let estimate = column.binary_search_by_key(&i.min(j), |entry| entry.0).map_or(0.0, |place| column[place].1);
        UNSUPPORTED_ODDS * (-DECAY * (estimate * f64::from(z.signum())).max(0.0)).exp()
    }

    /// The same for an edge whose rivals have these odds in all.
    pub fn doubt_among(&self, i: usize, j: usize, z: f32, rivals: f64) -> f64 {
        self.doubt(i, j, z) * rivals / (rivals + HALF_CONTESTED)
    }
}

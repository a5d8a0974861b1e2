//! `S` on the scale of correlations, for the work that has no penalty off the diagonal.

use super::Covariance;
use crate::error::{Error, Result};
use crate::linalg::matrix::Square;
use crate::runtime::Runtime;

#[derive(Clone, Copy)]
pub struct Correlations<'a> {
    pub covariance: Covariance<'a>,
    /// The penalty on each diagonal entry, as a fraction of its variance.
    pub ridge: f64,
}

impl Correlations<'_> {
    /// What each variable is multiplied by.
    pub(crate) fn scale(&self) -> Result<Vec<f64>> {
        let variances = (0..self.covariance.size()).map(|j| self.covariance.entry(j, j) * (1.0 + self.ridge));
        let scale: Vec<f64> = variances.map(|variance| variance.sqrt().recip()).collect();
        let faulty: Vec<usize> = (0..scale.len()).filter(|&j| !(scale[j] * scale[j]).is_normal()).collect();
        if faulty.is_empty() { Ok(scale) } else { Err(Error::NoVariance(faulty)) }
    }

    /// Those among `members`. `scale` is that of all the variables.
    pub(crate) fn block(&self, members: &[usize], scale: &[f64], runtime: &Runtime) -> Result<Square<f64>> {
        let scale: Vec<f64> = members.iter().map(|&j| scale[j]).collect();
        let mut block = self.covariance.scaled_block(members, &scale, runtime)?;
        (0..members.len()).for_each(|j| block[(j, j)] = 1.0);
        Ok(block)
    }
}

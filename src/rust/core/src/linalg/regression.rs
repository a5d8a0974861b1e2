//! The least squares regression of one variable on a few others, from their correlations.

use super::matrix::Square;

/// A smaller fraction of a variance cannot be told from zero.
pub const LEAST_VARIANCE: f64 = 1e-11;

pub struct Regression {
    /// The rows of `L^-1`, where `L L'` is the correlation matrix of the predictors. They turn those into orthonormal
    /// ones.
    pub whitening: Vec<Vec<f64>>,
    pub coefficients: Vec<f64>,
    pub residual_variance: f64,
}

impl Regression {
    /// `None` unless the correlations of the predictors and the response are positive definite.
    pub fn new(correlations: &Square<f64>, response: usize, predictors: &[u32]) -> Option<Self> {
        let mut regression = Self { whitening: Vec::new(), coefficients: Vec::new(), residual_variance: 1.0 };
        for (count, &next) in predictors.iter().enumerate() {
            regression.fit(correlations, next as usize, &predictors[..count])?;
            let spread = regression.residual_variance.sqrt();
            let row =
                memory::collect(regression.coefficients.iter().map(|beta| -beta / spread).chain([spread.recip()]));
            regression.whitening.push(row);
        }
        regression.fit(correlations, response, predictors)?;
        Some(regression)
    }

    fn fit(&mut self, correlations: &Square<f64>, response: usize, predictors: &[u32]) -> Option<()> {
        let target: Vec<f64> = predictors.iter().map(|&i| correlations[(i as usize, response)]).collect();
        self.coefficients.clear();
        self.coefficients.resize(predictors.len(), 0.0);
        self.residual_variance = 1.0;
        for row in &self.whitening {
            let projection = inner(row, &target);
            self.coefficients.iter_mut().zip(row).for_each(|(beta, weight)| *beta += projection * weight);
            self.residual_variance -= projection * projection;
        }
        (self.residual_variance > LEAST_VARIANCE).then_some(())
    }

    /// The variance that the predictors explain of a variable with which they have these covariances.
    pub fn explained(&self, covariances: &[f64]) -> f64 {
        self.whitening.iter().map(|row| inner(row, covariances).powi(2)).sum()
    }

    /// The variance of predictor `n` given the others.
    pub fn own_variance(&self, n: usize) -> f64 {
        self.whitening[n..].iter().map(|row| row[n].powi(2)).sum::<f64>().recip()
    }
}

/// For slices without the padding that [`dot`](super::vector::dot) needs.
pub fn inner(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

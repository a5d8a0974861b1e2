//! Covariances and correlations in which each pair uses the rows that it has.

use faer::MatMut;

use super::ranks::Ranked;
use super::sample::{Sample, fill_pairs};
use crate::error::Result;
use crate::runtime::Host;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Association {
    Covariance,
    Pearson,
    Spearman,
    /// Tau-b, which allows for ties.
    Kendall,
}

/// An entry is NaN where a pair has under two rows or, for a correlation, no variation.
pub fn pairwise(sample: Sample, kind: Association, result: MatMut<f64>, host: Host) -> Result<()> {
    use Association::{Covariance, Kendall, Pearson, Spearman};
    host.run(sample.values.len() * sample.columns() / 16, |runtime| {
        let to_rank = if matches!(kind, Spearman | Kendall) { sample.columns() } else { 0 };
        let ranked = runtime.map(0..to_rank, |j| Ok(Ranked::new(sample.column(j))))?;
        let scratch = || [(); 3].map(|()| memory::zeros::<f64>(sample.rows() + 1));
        fill_pairs(result, runtime, scratch, |[first, second, by_level], i, j| {
            let value = match kind {
                Covariance | Pearson => product_moment(sample, sample.column(i), sample.column(j), kind == Pearson),
                Spearman => {
                    ranked[i].rank_beside(&ranked[j], sample.weights, by_level, first);
                    ranked[j].rank_beside(&ranked[i], sample.weights, by_level, second);
                    product_moment(sample, first, second, true)
                }
                Kendall => ranked[i].kendall(&ranked[j], sample.weights, [first, second]),
            };
            if i == j && kind != Covariance && !value.is_nan() { 1.0 } else { value }
        })
    })
}

/// The rows in which both variables are observed, with their weights.
pub fn shared_rows<'a>(
    a: &'a [f64],
    b: &'a [f64],
    weights: &'a [f64],
) -> impl Iterator<Item = (f64, f64, f64)> + Clone {
    a.iter()
        .zip(b)
        .zip(weights)
        .map(|((&a, &b), &weight)| (a, b, weight))
        .filter(|(a, b, _)| !a.is_nan() && !b.is_nan())
}

/// The covariance or the correlation over the rows that both have.
fn product_moment(sample: Sample, a: &[f64], b: &[f64], standardize: bool) -> f64 {
    let shared = shared_rows(a, b, sample.weights);
    // Measuring from the first row makes a constant exactly zero.
    let Some((origin_a, origin_b, first_weight)) = shared.clone().next() else { return f64::NAN };
    let shifted = shared.map(|(a, b, weight)| (a - origin_a, b - origin_b, weight));
    let [total, squares, sum_a, sum_b] = shifted
        .clone()
        .fold([0.0; 4], |[total, squares, x, y], (a, b, w)| [total + w, squares + w * w, x + w * a, y + w * b]);
    let centred = shifted.map(|(a, b, weight)| (a - sum_a / total, b - sum_b / total, weight));
    let [aa, ab, bb] =
        centred.fold([0.0; 3], |[aa, ab, bb], (a, b, w)| [aa + w * a * a, ab + w * a * b, bb + w * b * b]);
    if standardize {
        (ab / (f64::sqrt(aa) * f64::sqrt(bb))).clamp(-1.0, 1.0)
    } else if total == first_weight && !sample.counts {
        f64::NAN
    } else {
        ab / sample.freedom(total, squares)
    }
}

//! Covariances and correlations in which each pair uses the rows that it has.

use faer::MatMut;

use super::ranks::Ranked;
use super::sample::{Sample, fill_pairs, shared_rows, sum_shared};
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
    host.run(sample.values.len() * sample.columns() / 32, |runtime| {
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

/// The covariance or the correlation over the rows that both have.
fn product_moment(sample: Sample, a: &[f64], b: &[f64], standardize: bool) -> f64 {
    // Measuring from the first row makes a constant exactly zero.
    let Some((origin_a, origin_b, first_weight)) = shared_rows(a, b, sample.weights).next() else { return f64::NAN };
    let [total, squares, sum_a, sum_b] =
        sum_shared(a, b, sample.weights, |a, b, w| [w, w * w, w * (a - origin_a), w * (b - origin_b)]);
    let (offset_a, offset_b) = (sum_a / total, sum_b / total);
    let [aa, ab, bb] = sum_shared(a, b, sample.weights, |a, b, weight| {
        let (a, b) = (a - origin_a - offset_a, b - origin_b - offset_b);
        [weight * a * a, weight * a * b, weight * b * b]
    });
    if standardize {
        (ab / (aa.sqrt() * bb.sqrt())).clamp(-1.0, 1.0)
    } else if total == first_weight && !sample.counts {
        f64::NAN
    } else {
        ab / sample.freedom(total, squares)
    }
}

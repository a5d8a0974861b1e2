//! Covariances and correlations of data. NaN marks a missing value, and each pair uses the rows that it has.

use faer::{MatMut, MatRef};

use crate::error::Result;
use crate::linalg::factor::mirror_lower;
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
pub fn pairwise(x: MatRef<f64>, kind: Association, mut result: MatMut<f64>, host: Host) -> Result<()> {
    host.run(x.nrows() * x.ncols() * x.ncols() / 16, |runtime| {
        let variables = runtime.map(0..x.ncols(), |j| Ok(Variable::new(x.col(j).iter().copied().collect())))?;
        let columns: Vec<_> = result.as_mut().col_iter_mut().enumerate().collect();
        let mut scratch = runtime.scratch(|| Scratch::new(x.nrows()));
        runtime.share(&mut scratch, columns.into_iter(), |scratch, (j, mut column)| {
            (j..x.ncols()).try_for_each(|i| {
                let value = scratch.associate(&variables[i], &variables[j], kind);
                let is_exactly_one = i == j && kind != Association::Covariance && !value.is_nan();
                column[i] = if is_exactly_one { 1.0 } else { value };
                runtime.check()
            })
        })
    })?;
    mirror_lower(result);
    Ok(())
}

struct Variable {
    values: Vec<f64>,
    /// The observed rows, by ascending value.
    order: Vec<u32>,
    /// The rank of each row's value among the distinct ones, from one; zero where it is missing.
    levels: Vec<u32>,
    level_count: usize,
}

impl Variable {
    fn new(values: Vec<f64>) -> Self {
        let mut order: Vec<u32> = (0..values.len() as u32).filter(|&row| !values[row as usize].is_nan()).collect();
        order.sort_by(|&a, &b| values[a as usize].total_cmp(&values[b as usize]));
        let (mut levels, mut level_count) = (vec![0; values.len()], 0);
        for tied in order.chunk_by(|&a, &b| values[a as usize] == values[b as usize]) {
            level_count += 1;
            tied.iter().for_each(|&row| levels[row as usize] = level_count as u32);
        }
        Self { values, order, levels, level_count }
    }

    /// Writes the mid-ranks among the rows that `other` has too, and NaN elsewhere.
    fn rank_beside(&self, other: &Self, by_level: &mut Vec<f64>, ranks: &mut [f64]) {
        by_level.clear();
        by_level.resize(self.level_count + 1, 0.0);
        for (&level, &other) in self.levels.iter().zip(&other.levels) {
            by_level[level as usize] += f64::from(u8::from(other != 0));
        }
        let mut below = 0.0;
        for count in &mut by_level[1..] {
            (*count, below) = (below + *count / 2.0, below + *count);
        }
        by_level[0] = f64::NAN;
        ranks.iter_mut().zip(&self.levels).for_each(|(rank, &level)| *rank = by_level[level as usize]);
    }
}

struct Scratch {
    first_ranks: Vec<f64>,
    second_ranks: Vec<f64>,
    by_level: Vec<f64>,
    tally: Tally,
}

impl Scratch {
    fn new(rows: usize) -> Self {
        Self {
            first_ranks: vec![0.0; rows],
            second_ranks: vec![0.0; rows],
            by_level: Vec::new(),
            tally: Tally::default(),
        }
    }

    fn associate(&mut self, a: &Variable, b: &Variable, kind: Association) -> f64 {
        match kind {
            Association::Covariance | Association::Pearson => {
                moments(&a.values, &b.values, kind == Association::Pearson)
            }
            Association::Spearman => {
                a.rank_beside(b, &mut self.by_level, &mut self.first_ranks);
                b.rank_beside(a, &mut self.by_level, &mut self.second_ranks);
                moments(&self.first_ranks, &self.second_ranks, true)
            }
            Association::Kendall => kendall(a, b, &mut self.tally),
        }
    }
}

/// The covariance or the correlation over the rows that both have.
fn moments(a: &[f64], b: &[f64], standardize: bool) -> f64 {
    let shared = || a.iter().zip(b).filter(|(a, b)| !a.is_nan() && !b.is_nan());
    // Measuring from the first row makes a constant exactly zero.
    let Some((origin_a, origin_b)) = shared().next() else { return f64::NAN };
    let shifted = || shared().map(|(a, b)| (a - origin_a, b - origin_b));
    let (count, sum_a, sum_b) = shifted().fold((0.0, 0.0, 0.0), |(count, x, y), (a, b)| (count + 1.0, x + a, y + b));
    let centred = shifted().map(|(a, b)| (a - sum_a / count, b - sum_b / count));
    let (aa, ab, bb) = centred.fold((0.0, 0.0, 0.0), |(aa, ab, bb), (a, b)| (aa + a * a, ab + a * b, bb + b * b));
    if standardize { (ab / (f64::sqrt(aa) * f64::sqrt(bb))).clamp(-1.0, 1.0) } else { ab / (count - 1.0) }
}

/// Counts of the levels seen so far, in a Fenwick tree.
#[derive(Default)]
struct Tally {
    tree: Vec<u32>,
    at_level: Vec<u32>,
}

impl Tally {
    fn reset(&mut self, level_count: usize) {
        for counts in [&mut self.tree, &mut self.at_level] {
            counts.clear();
            counts.resize(level_count + 1, 0);
        }
    }

    fn add(&mut self, mut level: usize) {
        self.at_level[level] += 1;
        while level < self.tree.len() {
            self.tree[level] += 1;
            level += level & level.wrapping_neg();
        }
    }

    fn below(&self, level: usize) -> i64 {
        let (mut node, mut count) = (level - 1, 0);
        while node > 0 {
            count += self.tree[node];
            node &= node - 1;
        }
        i64::from(count)
    }
}

/// Walks up the values of `a`, and counts for each row the earlier ones that are lower and higher in `b`.
fn kendall(a: &Variable, b: &Variable, tally: &mut Tally) -> f64 {
    tally.reset(b.level_count);
    let (mut seen, mut balance, mut untied_in_a) = (0, 0, 0);
    for tied in a.order.chunk_by(|&first, &second| a.levels[first as usize] == a.levels[second as usize]) {
        let levels = || tied.iter().map(|&row| b.levels[row as usize] as usize).filter(|&level| level != 0);
        for level in levels() {
            balance += 2 * tally.below(level) + i64::from(tally.at_level[level]) - seen;
            untied_in_a += seen;
        }
        for level in levels() {
            tally.add(level);
            seen += 1;
        }
    }
    let untied_in_b = (seen * seen - tally.at_level.iter().map(|&count| i64::from(count).pow(2)).sum::<i64>()) / 2;
    balance as f64 / (untied_in_a as f64 * untied_in_b as f64).sqrt()
}

//! How likely a pair is to be an edge, learnt from all the pairs: a two-groups model with covariates, fitted by EM.
//!
//! Without an edge, a pair's `z` is standard normal. With one, it is shifted by one of a grid of amounts, whose
//! frequencies are estimated. The chance of an edge, and of its sign, is logistic in the pair's surroundings. So hubs
//! and triangles are favoured in a graph that has them, and not otherwise.

use std::array::from_fn;

use super::cell::{BIN_WIDTH, BINS, CLASSES, Cell, Surroundings, Tally};
use crate::linalg::regression::inner;

const SHIFTS: usize = 12;
/// A smaller shift could not be told from a null distribution that is a little too wide.
const LEAST_SHIFT: f64 = 2.25;
const LARGEST_SHIFT: f64 = 9.0;
/// So many imagined edges are spread evenly over the shifts.
const IMAGINED_EDGES: f64 = 6.0;

const FEATURES: usize = 8;
/// The precision of each coefficient's normal prior: the intercept's, and the others'.
const PRECISIONS: [f64; 2] = [0.1, 0.5];
const MAX_ITERATIONS: usize = 30;

type Features = [f64; FEATURES];
/// A figure for an edge that has the sign of its `z`, and for one that has the other sign.
type Signed<T> = [T; 2];

fn features(class: usize) -> Signed<Features> {
    let Surroundings { degrees, shared } = Surroundings::of(class);
    let [[large, small], [agreeing, opposing]] = [degrees, shared].map(|pair| pair.map(|n| (n as f64).ln_1p()));
    let alone = f64::from(degrees[1] == 0);
    let with = |own, other| [1.0, large, small, alone, large * large / 4.0, large * small / 2.0, own, other];
    [with(agreeing, opposing), with(opposing, agreeing)]
}

pub struct Prior {
    /// The intercept without data: about two edges a variable.
    usual: f64,
    coefficients: Features,
    /// How often an edge has each shift.
    frequencies: [f64; SHIFTS],
    /// For each bin, the likelihood ratio of each shift.
    ratios: Vec<Signed<[f64; SHIFTS]>>,
    /// The same, averaged over the shifts.
    mean_ratios: Vec<Signed<f64>>,
    /// For each class, the odds of an edge before its `z` is seen.
    class_odds: Vec<Signed<f64>>,
}

impl Prior {
    pub fn new(size: usize) -> Self {
        let growth = (LARGEST_SHIFT / LEAST_SHIFT).powf(((SHIFTS - 1) as f64).recip());
        let shifts: [f64; SHIFTS] = from_fn(|k| LEAST_SHIFT * growth.powi(k as i32));
        let ratios_at = |z: f64| [z, -z].map(|z| shifts.map(|shift| (shift * (z - shift / 2.0)).exp()));
        let usual = -(size as f64).ln();
        let mut prior = Self {
            usual,
            coefficients: from_fn(|k| if k == 0 { usual } else { 0.0 }),
            frequencies: [1.0 / SHIFTS as f64; SHIFTS],
            ratios: (0..BINS).map(|bin| ratios_at(bin as f64 * f64::from(BIN_WIDTH))).collect(),
            mean_ratios: Vec::new(),
            class_odds: vec![[usual.exp(); 2]; CLASSES],
        };
        prior.average_ratios();
        prior
    }

    /// That a pair in this cell is an edge with the sign of its `z`, from its surroundings alone.
    pub fn prior_odds(&self, cell: Cell) -> f64 {
        self.class_odds[cell.class][0]
    }

    /// That a pair in this cell is an edge.
    #[inline]
    pub fn odds(&self, cell: Cell) -> f64 {
        inner(&self.class_odds[cell.class], &self.mean_ratios[cell.bin])
    }

    /// `counts` has the number of pairs in each cell that has any, in order.
    pub fn fit(&mut self, counts: &[Tally]) {
        let classes = counts.chunk_by(|a, b| a.0.class == b.0.class);
        let classes: Vec<_> = classes.map(|cells| (features(cells[0].0.class), cells)).collect();
        for _ in 0..MAX_ITERATIONS {
            if self.iterate(&classes) < 1e-3 {
                break;
            }
        }
        self.class_odds = (0..CLASSES).map(|class| self.odds_of(&features(class))).collect();
    }

    fn odds_of(&self, features: &Signed<Features>) -> Signed<f64> {
        features.map(|features| inner(&features, &self.coefficients).clamp(-40.0, 40.0).exp())
    }

    fn average_ratios(&mut self) {
        self.mean_ratios =
            self.ratios.iter().map(|ratios| ratios.map(|ratios| inner(&ratios, &self.frequencies))).collect();
    }

    /// One E step, a Newton step in the coefficients, and the M step in the frequencies. Gives that Newton step's
    /// length.
    fn iterate(&mut self, classes: &[(Signed<Features>, &[Tally])]) -> f64 {
        let precision = |k: usize| PRECISIONS[k.min(1)];
        let centre = |k: usize| if k == 0 { self.usual } else { 0.0 };
        let mut gradient: Features = from_fn(|k| precision(k) * (centre(k) - self.coefficients[k]));
        let mut hessian: [Features; FEATURES] = from_fn(|k| from_fn(|l| if k == l { precision(k) } else { 0.0 }));
        // Times a bin's likelihood ratio, this is its expected number of edges.
        let mut exposure = [[0.0; 2]; BINS];
        for (features, cells) in classes {
            let (odds, mut edges, mut pairs) = (self.odds_of(features), [0.0; 2], 0.0);
            for &(cell, count) in *cells {
                let ratios = self.mean_ratios[cell.bin];
                let nulls = count / (1.0 + inner(&odds, &ratios));
                for sign in 0..2 {
                    exposure[cell.bin][sign] += nulls * odds[sign];
                    edges[sign] += nulls * odds[sign] * ratios[sign];
                }
                pairs += count;
            }
            let (chances, [own, other]) = (odds.map(|one| one / (1.0 + odds[0] + odds[1])), features);
            let mean: Features = from_fn(|k| inner(&chances, &[own[k], other[k]]));
            for k in 0..FEATURES {
                gradient[k] += inner(&edges, &[own[k], other[k]]) - pairs * mean[k];
                for l in 0..FEATURES {
                    hessian[k][l] +=
                        pairs * (inner(&chances, &[own[k] * own[l], other[k] * other[l]]) - mean[k] * mean[l]);
                }
            }
        }
        let step = solve(hessian, gradient);
        let length = step.iter().fold(0.0_f64, |most, step| most.max(step.abs()));
        self.coefficients = from_fn(|k| self.coefficients[k] + step[k] / length.max(1.0));

        let edges: [f64; SHIFTS] = from_fn(|k| {
            let bins = exposure.iter().zip(&self.ratios).map(|(pairs, [own, other])| inner(pairs, &[own[k], other[k]]));
            self.frequencies[k] * bins.sum::<f64>() + IMAGINED_EDGES / SHIFTS as f64
        });
        self.frequencies = edges.map(|count| count / edges.iter().sum::<f64>());
        self.average_ratios();
        length
    }
}

/// By elimination without pivots, as `matrix` is positive definite.
fn solve(mut matrix: [Features; FEATURES], mut vector: Features) -> Features {
    for k in 0..FEATURES {
        let (pivot, value) = (matrix[k], vector[k]);
        for row in (0..FEATURES).filter(|&row| row != k) {
            let factor = matrix[row][k] / pivot[k];
            matrix[row].iter_mut().zip(pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
            vector[row] -= factor * value;
        }
    }
    from_fn(|k| vector[k] / matrix[k][k])
}

//! One component at one penalty, in units where each variable's mean variance is one.
//!
//! The dual asks that each entry of `w (W - S)`, as a vector across the groups, be a subgradient of the penalty at zero.
//! Such covariances `W` are called feasible.

use super::JointProblem;
use super::penalty::{Coupling, EntryPenalty, Term, soft};
use crate::error::Result;
use crate::linalg::matrix::{Aligned, Square};
use crate::linalg::vector::{select, vectorised};
use crate::runtime::Runtime;

pub struct Block<'a> {
    pub s: Vec<Square<f64>>,
    pub weights: &'a [f64],
    /// What each variable was multiplied by. All groups share it, so ties survive the way back.
    pub scale: Aligned<f64>,
    off_diagonal: EntryPenalty,
    diagonal: EntryPenalty,
}

/// Scratch space for work on the entries of a column.
pub struct Entries {
    pub terms: Vec<Term>,
    pub forces: Vec<(f64, usize)>,
    /// What [`Block::find_suspects`] found.
    pub suspects: Vec<u32>,
    /// For each row, how far the groups are beyond the sparsity penalty.
    pub excess: Aligned<f64>,
    total: Aligned<f64>,
}

impl<'a> Block<'a> {
    pub fn new(problem: &'a JointProblem, lambda1: f64, members: &[usize], runtime: &Runtime) -> Result<Self> {
        let scale: Vec<f64> = members.iter().map(|&j| problem.scale(j)).collect();
        let s = problem.covariances.iter().map(|s| s.scaled_block(members, &scale, runtime)).collect::<Result<_>>()?;
        let (off_diagonal, diagonal) = (problem.off_diagonal(lambda1), problem.diagonal(lambda1));
        Ok(Self { s, weights: problem.weights, scale: Aligned::copy_of(&scale), off_diagonal, diagonal })
    }

    pub fn size(&self) -> usize {
        self.s[0].size()
    }

    pub fn groups(&self) -> usize {
        self.s.len()
    }

    /// What the gap is divided by.
    pub fn total_weight(&self) -> f64 {
        self.size() as f64 * self.weights.iter().sum::<f64>()
    }

    #[inline(always)]
    pub fn penalty(&self, i: usize, j: usize) -> EntryPenalty {
        (if i == j { self.diagonal } else { self.off_diagonal }).times(self.scale[i] * self.scale[j])
    }

    pub fn entries(&self) -> Entries {
        Entries {
            terms: vec![Term::default(); self.groups()],
            forces: vec![(0.0, 0); self.groups()],
            suspects: Vec::with_capacity(self.size()),
            excess: Aligned::zeros(self.size()),
            total: Aligned::zeros(self.size()),
        }
    }

    /// Lists the rows off the diagonal in which column `j` of `W`, given by group, may not be feasible.
    pub fn find_suspects<'c>(&self, j: usize, column: impl Fn(usize) -> &'c [f64], entries: &mut Entries) {
        let Entries { suspects, excess, total, .. } = entries;
        let EntryPenalty { coupling, sparsity, similarity } = self.off_diagonal.times(self.scale[j]);
        let (is_fused, groups) = (coupling == Coupling::Fused, self.groups() as f64);
        excess.fill(0.0);
        total.fill(0.0);
        for (k, (s, &weight)) in self.s.iter().zip(self.weights).enumerate() {
            let rows = column(k).iter().zip(s.column(j)).zip(self.scale.iter());
            vectorised(
                #[inline(always)]
                || {
                    for (((w, s), scale), (excess, total)) in rows.zip(excess.iter_mut().zip(total.iter_mut())) {
                        let beyond = soft(weight * (w - s), sparsity * scale).abs();
                        *excess += if is_fused { beyond } else { beyond * beyond };
                        *total += weight * (w - s);
                    }
                },
            );
        }
        (excess[j], total[j]) = (0.0, 0.0);
        suspects.clear();
        // Under fusion, some groups leave zero against the hold of at least `groups - 1` pairs, or all go together.
        let (hold, together) = (similarity * (groups - 1.0), sparsity * groups);
        let rows = [&excess[..], &total[..], &self.scale[..]];
        if is_fused {
            select(rows, suspects, |[excess, total, scale]| (excess > hold * scale) | (total.abs() > together * scale));
        } else {
            select(rows, suspects, |[excess, _, scale]| excess > (similarity * scale) * (similarity * scale));
        }
    }

    /// Sets the values of the `terms` to how far `w (W - S)` is beyond feasible, where `covariance(k)` is `W[i, j]`.
    #[inline]
    pub fn overshoot(&self, (i, j): (usize, usize), covariance: impl Fn(usize) -> f64, entries: &mut Entries) {
        for (k, term) in entries.terms.iter_mut().enumerate() {
            *term = Term { curvature: 1.0, pull: self.weights[k] * (covariance(k) - self.s[k][(i, j)]), value: 0.0 };
        }
        self.penalty(i, j).minimise(&mut entries.terms, &mut entries.forces);
    }

    /// Moves symmetric `covariances` to feasible ones, by Moreau's identity.
    pub fn project(&self, covariances: &mut [Square<f64>], runtime: &Runtime) -> Result<()> {
        let mut entries = self.entries();
        for j in 0..self.size() {
            runtime.check()?;
            self.find_suspects(j, |k| covariances[k].column(j), &mut entries);
            entries.suspects.retain(|&i| i as usize > j);
            entries.suspects.push(j as u32);
            while let Some(i) = entries.suspects.pop().map(|i| i as usize) {
                self.overshoot((i, j), |k| covariances[k][(i, j)], &mut entries);
                for ((w, s), (term, weight)) in
                    covariances.iter_mut().zip(&self.s).zip(entries.terms.iter().zip(self.weights))
                {
                    w[(i, j)] = s[(i, j)] + (term.pull - term.value) / weight;
                    w[(j, i)] = w[(i, j)];
                }
            }
        }
        Ok(())
    }

    /// Each `S`, shrunk towards its diagonal as far as the sparsity penalty alone allows.
    pub fn shrunk_centres(&self) -> Vec<Square<f64>> {
        let size = self.size();
        let shrunk = |(s, weight): (&Square<f64>, &f64)| {
            let largest = (0..size).fold(0.0_f64, |largest, j| {
                let above = s.column(j)[..j].iter().zip(self.scale.iter());
                largest.max(above.fold(0.0_f64, |most, (s, scale)| most.max(s.abs() / scale)) / self.scale[j])
            });
            let kept = (1.0 - self.off_diagonal.sparsity / (weight * largest)).max(0.0);
            let mut centre = s.clone();
            centre.values_mut().iter_mut().for_each(|value| *value *= kept);
            (0..size).for_each(|j| centre[(j, j)] = s[(j, j)] + self.penalty(j, j).sparsity / weight);
            centre
        };
        self.s.iter().zip(self.weights).map(shrunk).collect()
    }
}

//! The penalty on one entry of the precision matrix, as a vector `x` across the groups.

/// Newton's method for the length of a vector stops on a step of this fraction. It starts from the last length, so the
/// passes around it finish the work.
const LENGTH_TOLERANCE: f64 = 1e-3;
const MOST_NEWTON_STEPS: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Coupling {
    /// The sum of `|x[k] - x[m]|` over the pairs of groups.
    Fused,
    /// The length of `x`.
    Group,
}

/// `sparsity * sum(|x|) + similarity * coupling(x)`.
#[derive(Clone, Copy)]
pub struct EntryPenalty {
    pub coupling: Coupling,
    pub sparsity: f64,
    pub similarity: f64,
}

/// One group's part in `sum(curvature * x^2 / 2 - pull * x)`, and its `value` of `x`.
#[derive(Clone, Copy, Default)]
pub struct Term {
    pub curvature: f64,
    pub pull: f64,
    pub value: f64,
}

/// Scratch space: for each group, the force on it and its index.
pub type Forces = [(f64, usize)];

#[inline(always)]
pub fn soft(value: f64, threshold: f64) -> f64 {
    let excess = value.abs() - threshold;
    if excess > 0.0 { excess.copysign(value) } else { 0.0 }
}

impl EntryPenalty {
    #[inline(always)]
    pub fn times(self, unit: f64) -> Self {
        Self { sparsity: self.sparsity * unit, similarity: self.similarity * unit, ..self }
    }

    pub fn at(self, x: &[f64]) -> f64 {
        let coupled = match self.coupling {
            Coupling::Fused => (1..x.len()).flat_map(|k| x[..k].iter().map(move |other| (x[k] - other).abs())).sum(),
            Coupling::Group => x.iter().map(|value| value * value).sum::<f64>().sqrt(),
        };
        self.sparsity * x.iter().map(|value| value.abs()).sum::<f64>() + self.similarity * coupled
    }

    /// Sets the values that minimise the terms plus this penalty. Zeros and ties are exact.
    #[inline(always)]
    pub fn minimise(self, terms: &mut [Term], forces: &mut Forces) {
        match self.coupling {
            Coupling::Fused if terms.len() == 2 => self.fuse_pair(terms),
            Coupling::Fused => {
                forces.iter_mut().enumerate().for_each(|(k, force)| force.1 = k);
                self.fuse(terms, forces, 0.0);
            }
            Coupling::Group => self.shrink(terms),
        }
    }

    /// As [`EntryPenalty::fuse`], but with no sort and no recursion. If neither order holds, the two are tied.
    #[inline(always)]
    fn fuse_pair(self, terms: &mut [Term]) {
        let [a, b] = [terms[0], terms[1]];
        let apart = |shift: f64| [soft(a.pull - shift, self.sparsity), soft(b.pull + shift, self.sparsity)];
        let (above, below) = (apart(self.similarity), apart(-self.similarity));
        let (pulls, curvatures) = if above[0] * b.curvature > above[1] * a.curvature {
            (above, [a.curvature, b.curvature])
        } else if below[0] * b.curvature < below[1] * a.curvature {
            (below, [a.curvature, b.curvature])
        } else {
            ([soft(a.pull + b.pull, 2.0 * self.sparsity); 2], [a.curvature + b.curvature; 2])
        };
        (terms[0].value, terms[1].value) = (pulls[0] / curvatures[0], pulls[1] / curvatures[1]);
    }

    /// Gives the `members` their best common value, unless some gain by leaving it together. Those then lie on one side
    /// of the rest at the solution, so each part is solved alone, with a `shift` of its pulls for the other's hold on it.
    fn fuse(self, terms: &mut [Term], members: &mut Forces, shift: f64) {
        let count = members.len();
        let (pull, curvature) = members
            .iter()
            .fold((0.0, 0.0), |sums, &(_, k)| (sums.0 + terms[k].pull - shift, sums.1 + terms[k].curvature));
        let common = soft(pull, count as f64 * self.sparsity) / curvature;
        // At zero, the penalty resists a move either way.
        let (slope, friction) =
            if common == 0.0 { (0.0, self.sparsity) } else { (self.sparsity.copysign(common), 0.0) };
        let mut strongest = 0.0_f64;
        for (force, k) in members.iter_mut() {
            *force = terms[*k].pull - shift - terms[*k].curvature * common - slope;
            (terms[*k].value, strongest) = (common, strongest.max(force.abs()));
        }
        // Away from zero the forces add up to nothing, which bounds those of a large set too.
        let held = if common == 0.0 { 1 } else { count.div_ceil(2) };
        if count == 1 || strongest - friction <= self.similarity * held as f64 {
            return;
        }
        members.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let (mut upward, mut downward, mut gain, mut split) = (0.0, 0.0, 0.0, 0);
        for leaving in 1..count {
            upward += members[leaving - 1].0 - friction;
            downward -= members[count - leaving].0 + friction;
            let hold = self.similarity * (leaving * (count - leaving)) as f64;
            for (force, above) in [(upward, leaving), (downward, count - leaving)] {
                if force - hold > gain {
                    (gain, split) = (force - hold, above);
                }
            }
        }
        if split > 0 {
            let (upper, lower) = members.split_at_mut(split);
            self.fuse(terms, upper, shift + self.similarity * (count - split) as f64);
            self.fuse(terms, lower, shift - self.similarity * split as f64);
        }
    }

    /// With `c` the thresholded pulls, `x = c r / (curvature r + similarity)`, where `r` is the length of `x`.
    #[inline(always)]
    fn shrink(self, terms: &mut [Term]) {
        let (mut pulls, mut values, mut flattest, mut steepest) = (0.0, 0.0, f64::INFINITY, 0.0_f64);
        for term in terms.iter() {
            pulls += soft(term.pull, self.sparsity).powi(2);
            values += term.value * term.value;
            (flattest, steepest) = (flattest.min(term.curvature), steepest.max(term.curvature));
        }
        let excess = pulls.sqrt() - self.similarity;
        if excess <= 0.0 {
            return terms.iter_mut().for_each(|term| term.value = 0.0);
        }
        let shortest = excess / steepest;
        let mut length = values.sqrt().min(excess / flattest).max(shortest);
        for _ in 0..MOST_NEWTON_STEPS {
            // The reciprocal of |x| / r is concave in r and nearly linear.
            let (mut square, mut fall) = (0.0, 0.0);
            for term in terms.iter() {
                let inverse = (term.curvature * length + self.similarity).recip();
                let part = (soft(term.pull, self.sparsity) * inverse).powi(2);
                (square, fall) = (square + part, fall + part * term.curvature * inverse);
            }
            let step = square * (square.sqrt() - 1.0) / fall;
            length = (length + step).max(shortest);
            if step.abs() <= LENGTH_TOLERANCE * length {
                break;
            }
        }
        for term in terms {
            term.value = soft(term.pull, self.sparsity) * length / (term.curvature * length + self.similarity);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::shuffle::Shuffler;

    #[test]
    fn no_set_of_groups_gains_by_moving() {
        let mut random = Shuffler::new(7);
        for case in 0..4000 {
            let (count, coupling) = (2 + case % 5, [Coupling::Fused, Coupling::Group][case % 2]);
            let penalty = EntryPenalty { coupling, sparsity: random.uniform(), similarity: random.uniform() / 2.0 };
            let term = |_| Term { curvature: 0.1 + random.uniform(), pull: 5.0 * random.uniform() - 2.0, value: 0.0 };
            let mut terms: Vec<Term> = (0..count).map(term).collect();
            (0..3).for_each(|_| penalty.minimise(&mut terms, &mut vec![(0.0, 0); count]));
            let objective = |moved: usize, step: f64| {
                let x: Vec<f64> = (0..count).map(|k| terms[k].value + step * (moved >> k & 1) as f64).collect();
                penalty.at(&x) + terms.iter().zip(&x).map(|(t, x)| x * (t.curvature * x / 2.0 - t.pull)).sum::<f64>()
            };
            for moved in 1..1 << count {
                assert!(objective(moved, 1e-5).min(objective(moved, -1e-5)) > objective(0, 0.0) - 1e-13, "case {case}");
            }
        }
    }
}

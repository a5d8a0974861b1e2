//! Exact screening: the solution is block diagonal over the pairs whose entries of `w S` the penalty cannot hold at zero.

use super::JointProblem;
use super::penalty::Term;
use crate::error::Result;
use crate::problem::{Budget, Component, Components, Penalty, Problem, Screen};
use crate::runtime::Runtime;

/// The plain model's screen of each group. Only a pair that is strong in some group can be joined.
pub struct JointScreen<'a> {
    problem: &'a JointProblem<'a>,
    screens: Vec<Screen>,
}

impl<'a> JointScreen<'a> {
    /// It serves `lambda1` and every larger penalty.
    pub fn new(problem: &'a JointProblem, lambda1: f64, memory_limit: f64, runtime: &Runtime) -> Result<Self> {
        let budget = Budget::Bytes(memory_limit / problem.groups() as f64);
        let screen = |(&covariance, weight): (_, &f64)| {
            let alone = Problem { covariance, penalty: Penalty::new(None, false) };
            Screen::new(&alone, lambda1 / weight, budget, 0.0, runtime)
        };
        let screens = problem.covariances.iter().zip(problem.weights).map(screen).collect::<Result<_>>()?;
        Ok(Self { problem, screens })
    }

    pub fn components(&self, lambda1: f64, runtime: &Runtime) -> Result<Components> {
        let (problem, penalty) = (self.problem, self.problem.off_diagonal(lambda1));
        let partners: Vec<_> = self
            .screens
            .iter()
            .zip(problem.weights)
            .map(|(screen, weight)| screen.partners(lambda1 / weight))
            .collect();
        let (mut terms, mut forces) = (vec![Term::default(); problem.groups()], vec![(0.0, 0); problem.groups()]);
        let mut are_joined = |i: usize, j: usize| {
            // At this scale, no square overflows.
            let unit = problem.scale(i) * problem.scale(j);
            for (term, (s, weight)) in terms.iter_mut().zip(problem.covariances.iter().zip(problem.weights)) {
                *term = Term { curvature: 1.0, pull: weight * s.entry(i, j) * unit, value: 0.0 };
            }
            penalty.times(unit).minimise(&mut terms, &mut forces);
            terms.iter().any(|term| term.value != 0.0)
        };

        let (mut is_placed, mut list) = (vec![false; problem.size()], Vec::new());
        for first in 0..problem.size() {
            if std::mem::replace(&mut is_placed[first], true) {
                continue;
            }
            let (mut members, mut visited) = (vec![first], 0);
            while let Some(&j) = members.get(visited) {
                runtime.check()?;
                for i in partners.iter().flat_map(|partners| &partners[j]).map(|&i| i as usize) {
                    if !is_placed[i] && are_joined(i, j) {
                        is_placed[i] = true;
                        members.push(i);
                    }
                }
                visited += 1;
            }
            members.sort_unstable();
            list.push(Component { members, candidates: 0 });
        }
        list.sort_by_key(|component| std::cmp::Reverse(component.members.len()));
        Ok(Components::new(problem.size(), list))
    }
}

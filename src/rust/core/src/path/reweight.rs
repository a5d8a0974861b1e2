//! From the lasso's solution to that of an adaptive, SCAD or MCP penalty, by a sequence of weighted problems.
//!
//! Only an edge has its weight lowered, and no edge joins two of the lasso's components. So they stay apart, and each
//! takes as many steps as it needs.

use memory::Grow;

use super::settle::{LEAST_CHANGE, is_worth_settling, settle};
use super::{Point, Reweighted, Walk};
use crate::error::Result;
use crate::linalg::matrix::Packed;
use crate::problem::{EdgeWeights, Problem, Reweighting, Subproblem};
use crate::strategy::{Solution, Start};

const MAX_STEPS: usize = 300;

/// The weights of one component's edges: a list for each of its members.
type Columns = Vec<Vec<(u32, f64)>>;

impl Walk<'_> {
    pub(super) fn reweight(&self, reweighting: Reweighting, lambda: f64, lasso: &Start) -> Result<Point> {
        let Self { problem, settings, runtime, .. } = *self;
        let (components, is_adaptive) = (&lasso.components, reweighting.is_adaptive());
        // The gap is of second order in the distance from the optimum, and the drift of first order.
        let allowed = (10.0 * settings.tolerance.max(1e-15)).sqrt();
        let steps = Steps { walk: *self, reweighting, lambda, lasso };

        let mut weights = vec![Vec::new(); problem.covariance.size()];
        let mut current = Start { lambda: Some(lambda), components: components.clone(), solutions: Vec::new() };
        let mut sweeps: Vec<usize> = lasso.solutions.iter().map(|solution| solution.sweeps).collect();
        let mut drifts = vec![f64::INFINITY; components.list.len()];
        let mut moving: Vec<usize> = (0..components.list.len()).collect();
        let mut count = 0;
        while !moving.is_empty() && count < MAX_STEPS.min(settings.max_sweeps) {
            let last = if count == 0 { lasso } else { &current };
            // Guesses that keep missing are made less and less often.
            let may_guess = !is_adaptive && (count == 0 || count.is_power_of_two());
            let looks_ahead = |component: usize| may_guess && drifts[component] > 2.0 * LEAST_CHANGE;
            let guesses = runtime.map(&moving, |&component| steps.guess(component, last, looks_ahead(component)))?;
            for (&component, guess) in moving.iter().zip(guesses) {
                let members = &components.list[component].members;
                members.iter().zip(steps.weights(component, &guess)).for_each(|(&j, column)| weights[j] = column);
                match current.solutions.get_mut(component) {
                    Some(solution) => *solution = guess,
                    None => current.solutions.push(guess),
                }
            }

            let weighted = steps.problem(&weights);
            let walk = Walk { problem: &weighted, share: if count == 0 { self.share } else { 0.0 }, ..*self };
            let partners = || steps.partners(&weights);
            let solutions = walk.solve_components(lambda, components, moving.iter().copied(), &current, partners)?;
            for (&component, mut solution) in moving.iter().zip(solutions) {
                drifts[component] = if is_adaptive { 0.0 } else { steps.drift(component, &solution, &weights) };
                // The adaptive weights are only as good as the lasso that they came from.
                solution.converged &= !is_adaptive || lasso.solutions[component].converged;
                sweeps[component] += solution.sweeps;
                solution.sweeps = sweeps[component];
                current.solutions[component] = solution;
            }
            moving.retain(|&component| drifts[component] > allowed && current.solutions[component].converged);
            count += 1;
        }

        let point = Point::assemble(&steps.problem(&weights), lambda, &current, settings.stop_rule);
        let drift = drifts.into_iter().fold(0.0, f64::max);
        let column = |j: usize| weights[j].iter().map(|&(i, weight)| (i as usize, weight));
        let weights = Packed::from_columns(weights.len(), column);
        let end = Reweighted { weights, steps: count, drift, settled: moving.is_empty() };
        Ok(Point { converged: point.converged && end.settled, reweighted: Some(end), ..point })
    }
}

/// What the steps at one penalty have in common.
struct Steps<'a> {
    walk: Walk<'a>,
    reweighting: Reweighting,
    lambda: f64,
    lasso: &'a Start,
}

impl<'a> Steps<'a> {
    fn problem(&self, weights: &'a EdgeWeights) -> Problem<'a> {
        let Problem { covariance, penalty } = self.walk.problem;
        Problem { covariance: *covariance, penalty: penalty.replacing(weights, self.reweighting.is_adaptive()) }
    }

    /// What the next step takes its weights from and starts at: where the steps should end, or else the last of them.
    fn guess(&self, component: usize, last: &Start, looks_ahead: bool) -> Result<Solution> {
        let Solution { certificate, scale, gap_per_step, .. } = &last.solutions[component];
        let Walk { problem, settings, runtime, .. } = self.walk;
        let lasso = Subproblem::new(problem, self.lambda, &self.lasso.components, component);
        let ahead = if looks_ahead && is_worth_settling(&lasso, settings) {
            settle(&lasso, self.reweighting, &certificate.precision, settings, runtime)?
        } else {
            None
        };
        let guess = ahead.unwrap_or_else(|| Solution::without_work(certificate.precision.clone(), scale.clone()));
        Ok(Solution { gap_per_step: *gap_per_step, ..guess })
    }

    /// The weights that the partial correlations of `solution` call for.
    fn weights(&self, component: usize, solution: &Solution) -> Columns {
        let (members, precision) = (&self.lasso.components.list[component].members, &solution.certificate.precision);
        let roots: Vec<f64> = precision.diagonal().map(f64::sqrt).collect();
        let column = |j: usize| {
            let weigh = |(i, theta): (usize, f64)| {
                let given = self.walk.problem.penalty.given_weight(members[i], members[j]);
                let multiplier = self.reweighting.multiplier(theta / (roots[i] * roots[j]), self.lambda * given);
                (members[i] as u32, given * multiplier)
            };
            let mut column = memory::collect(precision.column(j).filter(|&(i, _)| i != j).map(weigh));
            column.sort_unstable_by_key(|&(partner, _)| partner);
            column
        };
        (0..members.len()).map(column).collect()
    }

    /// The most that a penalty would change, from the weights that were `used` to those that `solution` calls for.
    fn drift(&self, component: usize, solution: &Solution, used: &EdgeWeights) -> f64 {
        let mut most = 0.0_f64;
        for (&j, wanted) in self.lasso.components.list[component].members.iter().zip(self.weights(component, solution))
        {
            for (these, those) in [(&wanted, &used[j]), (&used[j], &wanted)] {
                for &(i, weight) in these {
                    let other = match those.binary_search_by_key(&i, |&(partner, _)| partner) {
                        Ok(place) => those[place].1,
                        Err(_) => self.walk.problem.penalty.given_weight(i as usize, j),
                    };
                    most = most.max((weight - other).abs());
                }
            }
        }
        self.lambda * most
    }

    /// The screen's strong pairs, and those whose weight it did not know.
    fn partners(&self, weights: &EdgeWeights) -> Vec<Vec<u32>> {
        let mut partners = self.walk.screen.partners(self.lambda);
        for (partners, weights) in partners.iter_mut().zip(weights) {
            partners.append_all(weights.iter().map(|&(partner, _)| partner));
            partners.sort_unstable();
            partners.dedup();
        }
        partners
    }
}

//! What the data say about each pair of variables, given the rest of a graph.
//!
//! A pair has a test from each end: of the partial correlation given that variable's other neighbours. The two are
//! combined with the weights that make the most of their information, which comes close to the likelihood ratio test
//! of the edge without refitting anything.

use faer::MatRef;

use crate::error::{Error, Result};
use crate::linalg::matrix::{Aligned, Square};
use crate::linalg::regression::{LEAST_VARIANCE, Regression};
use crate::linalg::vector::{add_product, vectorised};
use crate::runtime::Runtime;

/// Keeps a little weight on both tests where neither has more information than it must.
const EVENNESS: f32 = 0.05;
/// With fewer variables, a regression is over before a second thread has taken it.
const SHARED_FROM: usize = 400;

/// A pair, as one of its variables sees it.
#[derive(Clone, Copy, Default)]
struct Test {
    partial_cor: f32,
    /// The variance of the other variable, given this one's other neighbours.
    variance: f32,
}

impl Test {
    /// From the covariance and variances of the two residuals.
    #[inline(always)]
    fn new(covariance: f64, own: f64, variance: f64) -> Self {
        let partial_cor = covariance as f32 / ((own * variance) as f32).sqrt();
        // Otherwise the other variable adds nothing new, or `S` is not positive definite here.
        let is_usable = (variance > LEAST_VARIANCE) & (partial_cor.abs() < 1.000_001);
        Self { partial_cor: if is_usable { partial_cor } else { 0.0 }, variance: variance as f32 }
    }

    /// Gives the partial correlation the t statistic that it would have with `factor` times the observations.
    #[inline(always)]
    fn reweigh(&mut self, factor: f32) {
        let squared = (self.partial_cor * self.partial_cor).min(1.0);
        self.partial_cor *= (factor / (1.0 - squared + factor * squared)).sqrt();
    }
}

/// One variable's regression on its neighbours.
pub struct Node {
    /// Sorted.
    pub neighbours: Vec<u32>,
    /// Whether each has a positive coefficient.
    pub is_positive: Vec<bool>,
    /// The residual variance without each.
    variances_without: Vec<f32>,
    residual_variance: f32,
    /// The degrees of freedom of the test of a variable that is not a neighbour.
    freedom: f32,
    /// One for every variable.
    tests: Vec<Test>,
}

impl Node {
    /// Each neighbour, and whether its coefficient is positive.
    pub fn edges(&self) -> impl Iterator<Item = (usize, bool)> + '_ {
        self.neighbours.iter().zip(&self.is_positive).map(|(&i, &is_positive)| (i as usize, is_positive))
    }

    /// Where a variable is among the neighbours.
    pub fn place(&self, variable: usize) -> Option<usize> {
        self.neighbours.binary_search(&(variable as u32)).ok()
    }

    /// The test of a variable in this regression alone. Its t statistic is made normal by Wallace's approximation.
    #[inline]
    pub fn z(&self, variable: usize, is_neighbour: bool) -> f32 {
        let partial_cor = self.tests[variable].partial_cor;
        let (squared, freedom) = (partial_cor * partial_cor, (self.freedom + f32::from(is_neighbour) - 0.5).max(0.0));
        // Most are small, and the series is much faster.
        let deviance = if squared < 0.05 {
            squared * (1.0 + squared * (0.5 + squared / 3.0))
        } else {
            -(1.0 - squared).max(1e-8).ln()
        };
        (freedom * deviance).sqrt().copysign(partial_cor)
    }

    /// The variables whose squared `z` is over `deviance`, if they are taken not to be neighbours.
    pub fn beyond(&self, deviance: f32) -> impl Iterator<Item = usize> + '_ {
        let least = -(-deviance / (self.freedom - 0.5).max(f32::EPSILON)).exp_m1();
        self.tests.iter().enumerate().filter(move |(_, test)| test.partial_cor.powi(2) > least).map(|(k, _)| k)
    }
}

pub struct Evidence<'a> {
    correlations: Square<f64>,
    observations: f64,
    relative_sizes: Option<MatRef<'a, f64>>,
    pub nodes: Vec<Node>,
}

impl<'a> Evidence<'a> {
    pub const BYTES_PER_ENTRY: f64 = 16.0;

    /// Takes the edges of `graph`, but for those of a variable that cannot be regressed on its neighbours.
    pub fn new(
        correlations: Square<f64>,
        observations: f64,
        relative_sizes: Option<MatRef<'a, f64>>,
        mut graph: Vec<Vec<u32>>,
        runtime: &Runtime,
    ) -> Result<Self> {
        let mut evidence = Self { correlations, observations, relative_sizes, nodes: Vec::new() };
        let is_usable =
            runtime.map(graph.iter().enumerate(), |(j, others)| Ok(evidence.regress(j, others).is_some()))?;
        for (j, others) in graph.iter_mut().enumerate() {
            others.retain(|&i| is_usable[j] && is_usable[i as usize]);
        }
        let node = |(j, others)| evidence.node(j, others).ok_or(Error::Unbounded(vec![j]));
        evidence.nodes = runtime.map(graph.into_iter().enumerate(), node)?;
        Ok(evidence)
    }

    /// The regression of `own`, with `other` added or removed. `None` if there is none.
    pub fn flipped(&self, own: usize, other: usize) -> Option<Node> {
        let mut neighbours = memory::copy(&self.nodes[own].neighbours);
        match neighbours.binary_search(&(other as u32)) {
            Ok(place) => drop(neighbours.remove(place)),
            Err(place) => neighbours.insert(place, other as u32),
        }
        self.node(own, neighbours)
    }

    /// Adds the edge or removes it. False if a regression could not take it.
    pub fn flip(&mut self, i: usize, j: usize, runtime: &Runtime) -> bool {
        let (first, second) = (|| self.flipped(i, j), || self.flipped(j, i));
        let ends = if self.nodes.len() < SHARED_FROM { (first(), second()) } else { runtime.join(first, second) };
        let Some(nodes) = ends.0.zip(ends.1) else { return false };
        (self.nodes[i], self.nodes[j]) = nodes;
        true
    }

    /// At least half of the observations are left for the residual.
    fn regress(&self, j: usize, neighbours: &[u32]) -> Option<Regression> {
        let is_determined = neighbours.is_empty() || 2.0 * neighbours.len() as f64 + 2.0 <= self.observations;
        is_determined.then(|| Regression::new(&self.correlations, j, neighbours))?
    }

    fn node(&self, j: usize, neighbours: Vec<u32>) -> Option<Node> {
        let regression = self.regress(j, &neighbours)?;
        let Regression { whitening, coefficients, residual_variance } = &regression;
        let size = self.correlations.size();
        let (mut variances, mut column) = (vec![1.0; size], Aligned::zeros(size));
        for row in whitening {
            column.fill(0.0);
            add_product(&mut column, &self.correlations, &neighbours[..row.len()], |n| row[n]);
            let entries = variances.iter_mut().zip(column.iter());
            vectorised(
                #[inline(always)]
                move || {
                    for (variance, loading) in entries {
                        *variance -= loading * loading;
                    }
                },
            );
        }
        column.copy_from_slice(self.correlations.column(j));
        add_product(&mut column, &self.correlations, &neighbours, |n| -coefficients[n]);

        let mut tests = memory::filled(Test::default(), size);
        let others = tests.iter_mut().zip(column.iter().zip(&variances));
        vectorised(
            #[inline(always)]
            move || {
                for (test, (&covariance, &variance)) in others {
                    *test = Test::new(covariance, *residual_variance, variance);
                }
            },
        );
        let mut variances_without = Vec::new();
        for (n, (&i, beta)) in neighbours.iter().zip(coefficients).enumerate() {
            let variance = regression.own_variance(n);
            let without = residual_variance + beta * beta * variance;
            tests[i as usize] = Test::new(beta * variance, without, variance);
            variances_without.push(without as f32);
        }
        if let Some(sizes) = self.relative_sizes {
            tests.iter_mut().zip(sizes.col(j).iter()).for_each(|(test, &factor)| test.reweigh(factor as f32));
        }
        let is_positive = coefficients.iter().map(|&beta| beta > 0.0).collect();
        let freedom = (self.observations - 2.0) as f32 - neighbours.len() as f32;
        let residual_variance = *residual_variance as f32;
        Some(Node { neighbours, is_positive, variances_without, residual_variance, freedom, tests })
    }

    /// Standard normal if there is no edge between `i` and `j`, and the graph is right otherwise.
    #[inline]
    pub fn z(&self, i: usize, j: usize, is_edge: bool) -> f32 {
        let end = |own: usize, other: usize| {
            let node = &self.nodes[own];
            let place = || node.neighbours.partition_point(|&neighbour| (neighbour as usize) < other);
            (node.tests[other], if is_edge { node.variances_without[place()] } else { node.residual_variance })
        };
        let ((first, first_variance), (second, second_variance)) = (end(i, j), end(j, i));
        // A test's information, over that of the test which is given the neighbours of both.
        let gains = [first.variance / second_variance, second.variance / first_variance].map(|gain| gain.max(1.0));
        let roots = gains.map(f32::sqrt);
        let (a, b) = (roots[1] * (gains[0] - 1.0 + EVENNESS), roots[0] * (gains[1] - 1.0 + EVENNESS));
        let variance = a * a + b * b + 2.0 * a * b / (roots[0] * roots[1]);
        (a * self.nodes[i].z(j, is_edge) + b * self.nodes[j].z(i, is_edge)) / variance.sqrt()
    }
}

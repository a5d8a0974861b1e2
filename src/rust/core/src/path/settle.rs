//! A guess at where a SCAD or MCP reweighting will end, which saves all but one or two of its dozens of steps.
//!
//! This is GLASSO with a column's weights updated each time that it is visited. Nothing is proved about it, and nothing
//! need be: the next step solves and certifies the problem with its weights. Most edges settle at once and a few
//! creep, so the columns that were disturbed most are visited first. Updating the weights inside a column's regression
//! too would make the two ends of an edge undo each other for ever.

use crate::error::Result;
use crate::linalg::factor::Factor;
use crate::linalg::matrix::{Aligned, SparseSymmetric, Square};
use crate::linalg::real::Real;
use crate::linalg::shuffle::Shuffler;
use crate::linalg::vector::{add_product, descend, multiply, select, vectorised};
use crate::problem::{Reweighting, Settings, Subproblem};
use crate::runtime::Runtime;

/// The most visits to a column, on average.
const MAX_SWEEPS: usize = 100;
/// A round visits the columns whose disturbance is over this share of the largest.
const URGENT: f32 = 0.4;
/// A column is solved until a pass moves it by this share of the first.
const PASS_RATIO: f32 = 0.05;
const MAX_PASSES: usize = 30;
/// Single precision cannot tell a smaller change from rounding.
pub const LEAST_CHANGE: f64 = 1e-5;

/// The most memory for each entry of a component.
const BYTES_PER_ENTRY: f64 = 32.0;

/// These sweeps are dense. On a large, sparse component they cost more than the steps that they save.
pub fn is_worth_settling(lasso: &Subproblem, settings: &Settings) -> bool {
    let (size, candidates) = (lasso.size(), lasso.candidates_per_column());
    let has_room = BYTES_PER_ENTRY * (size as f64).powi(2) <= settings.memory_limit;
    size > 1 && has_room && (size <= 600 || size < 10 * (candidates + 1).pow(2))
}

/// A positive definite precision, from that given. `lasso` has the penalties before any reweighting. `None` if the
/// sweeps break down.
pub fn settle(
    lasso: &Subproblem,
    reweighting: Reweighting,
    precision: &SparseSymmetric,
    settings: &Settings,
    runtime: &Runtime,
) -> Result<Option<SparseSymmetric>> {
    let Some(factor) = Factor::new(precision, runtime)? else { return Ok(None) };
    let covariance = factor.inverse(runtime)?.convert();
    let mut sweeps = Sweeps::new(lasso, reweighting, precision, covariance, runtime)?;
    let small = (2.0 * settings.tolerance.sqrt()).max(LEAST_CHANGE) as f32;
    let mut visits = 0;
    while visits < MAX_SWEEPS.min(settings.max_sweeps) * lasso.size() {
        let largest = sweeps.disturbance[..lasso.size()].iter().copied().fold(0.0, f32::max);
        if largest <= small {
            break;
        }
        for j in 0..lasso.size() {
            if sweeps.disturbance[j] >= small.max(URGENT * largest) {
                runtime.check()?;
                visits += 1;
                if !sweeps.update(j) {
                    return Ok(None);
                }
            }
        }
    }
    let precision = sweeps.precision();
    Ok(Factor::new(&precision, runtime)?.map(|_| precision))
}

struct Sweeps {
    reweighting: Reweighting,
    centre: Square<f32>,
    /// The lasso's penalties.
    radius: Square<f32>,
    /// Each variable's standard deviation, in the units of the subproblem.
    units: Vec<f32>,
    covariance: Square<f32>,
    /// With a zero diagonal.
    partial_cors: Square<f32>,
    /// `sqrt(theta_jj)`.
    roots: Vec<f32>,
    /// How much has changed around each column since it was solved.
    disturbance: Aligned<f32>,
    column: Column,
}

/// One column's regression, over the variables that have a coefficient or may get one.
struct Column {
    active: Vec<u32>,
    beta: Vec<f32>,
    /// `s` less and plus the penalty.
    limits: Vec<[f32; 2]>,
    order: Vec<u32>,
    /// A fixed order crawls when one factor dominates the variables.
    shuffler: Shuffler,
    gram: Square<f32>,
    /// `W beta`.
    product: Aligned<f32>,
    /// The same over all the variables.
    fitted: Aligned<f32>,
}

impl Sweeps {
    fn new(
        lasso: &Subproblem,
        reweighting: Reweighting,
        precision: &SparseSymmetric,
        covariance: Square<f32>,
        runtime: &Runtime,
    ) -> Result<Self> {
        let Subproblem { problem, members, scale, .. } = lasso;
        let size = lasso.size();
        let centre = problem.covariance.scaled_block(members, scale, runtime)?;
        let (mut radius, mut penalties) = (Square::zeros(size), vec![0.0; size]);
        for (j, column) in radius.columns_mut().enumerate() {
            lasso.write_penalties(j, &mut penalties);
            column.iter_mut().zip(&penalties).for_each(|(radius, &penalty)| *radius = penalty as f32);
            // Neither the diagonal nor the padding is ever at its limit.
            column[j] = f32::INFINITY;
            column[size..].fill(f32::INFINITY);
        }
        let roots: Vec<f32> = diagonal_roots(precision).into_iter().map(|root| root as f32).collect();
        let mut partial_cors = Square::zeros(size);
        for (i, j, theta) in precision.entries().filter(|(i, j, _)| i != j) {
            partial_cors[(i, j)] = -theta as f32 / (roots[i] * roots[j]);
        }
        let (gram, product, fitted) = (Square::zeros(size), Aligned::zeros(size), Aligned::zeros(size));
        Ok(Self {
            reweighting,
            centre,
            radius,
            units: members.iter().zip(scale).map(|(&j, scale)| (problem.penalty.unit(j) * scale) as f32).collect(),
            covariance,
            partial_cors,
            roots,
            disturbance: Aligned::copy_of(&vec![1.0; size]),
            column: Column {
                active: Vec::new(),
                beta: Vec::new(),
                limits: Vec::new(),
                order: Vec::new(),
                shuffler: Shuffler::new(1),
                gram,
                product,
                fitted,
            },
        })
    }

    /// False if `W` is no longer positive definite.
    fn update(&mut self, j: usize) -> bool {
        self.gather(j);
        let moved = self.column.descend();
        let Column { active, beta, product, .. } = &self.column;
        let explained: f32 = beta.iter().zip(product.iter()).map(|(beta, product)| beta * product).sum();
        if explained.is_nan() || explained > 1.0 - 1e-5 {
            return false;
        }
        self.roots[j] = (1.0 - explained).sqrt().recip();
        for (i, beta) in active.iter().map(|&i| i as usize).zip(beta) {
            let partial_cor = beta * self.roots[j] / self.roots[i];
            (self.partial_cors[(i, j)], self.partial_cors[(j, i)]) = (partial_cor, partial_cor);
        }
        self.write(j);
        self.disturbance[j] = moved;
        true
    }

    /// The active variables are the neighbours, and those whose entry of `W` has reached its limit.
    fn gather(&mut self, j: usize) {
        let Column { active, beta, limits, gram, .. } = &mut self.column;
        let [edges, centre, radius] = [&self.partial_cors, &self.centre, &self.radius].map(|matrix| matrix.column(j));
        active.clear();
        select([edges, self.covariance.column(j), centre, radius], active, |[edge, w, s, radius]| {
            (edge != 0.0) | ((w - s).abs() > radius - 1e-6)
        });
        beta.clear();
        limits.clear();
        for i in active.iter().map(|&i| i as usize) {
            let unitless = f64::from(radius[i] / (self.units[i] * self.units[j]));
            let share = if edges[i] == 0.0 { 1.0 } else { self.reweighting.multiplier(edges[i].into(), unitless) };
            beta.push(edges[i] * self.roots[i] / self.roots[j]);
            let penalty = radius[i] * share as f32;
            limits.push([centre[i] - penalty, centre[i] + penalty]);
        }
        gram.gather(&self.covariance, active);
    }

    /// Sets row and column `j` of `W` from its coefficients, and notes whom that disturbs.
    fn write(&mut self, j: usize) {
        let Column { active, beta, fitted, .. } = &mut self.column;
        fitted.fill(0.0);
        add_product(fitted, &self.covariance, active, |n| beta[n]);
        fitted[j] = 1.0;
        let limits = self.centre.column(j).iter().zip(self.radius.column(j));
        let entries = self.covariance.column_mut(j).iter_mut().zip(self.disturbance.iter_mut());
        let targets = fitted.iter().zip(limits);
        vectorised(
            #[inline(always)]
            move || {
                for ((w, disturbance), (&fitted, (&centre, &radius))) in entries.zip(targets) {
                    *disturbance = disturbance.max((fitted - *w).abs());
                    *w = fitted.clip(centre - radius, centre + radius).flush();
                }
            },
        );
        self.covariance.mirror_columns(j, 1);
    }

    fn precision(&self) -> SparseSymmetric {
        let mut neighbours = Vec::new();
        SparseSymmetric::from_columns(self.roots.len(), |j, matrix| {
            let (partial_cors, root) = (self.partial_cors.column(j), f64::from(self.roots[j]));
            matrix.push(j, root * root);
            select([partial_cors], &mut neighbours, |[edge]| edge != 0.0);
            for i in neighbours.drain(..).map(|i| i as usize) {
                matrix.push(i, -f64::from(partial_cors[i]) * (f64::from(self.roots[i]) * root));
            }
        })
    }
}

impl Column {
    /// Coordinate descent. Gives the largest change of a coefficient.
    fn descend(&mut self) -> f32 {
        let Self { beta, limits, order, shuffler, gram, product, .. } = self;
        let (product, mut most) = (&mut product[..gram.stride()], 0.0_f32);
        order.clear();
        order.extend(0..beta.len() as u32);
        multiply(product, gram, beta, order);
        for _ in 0..MAX_PASSES {
            let mut largest = 0.0_f32;
            shuffler.shuffle(order);
            descend(
                gram,
                order,
                product,
                #[inline(always)]
                |n, product, _| {
                    let change = (-beta[n]).clip(limits[n][0] - product, limits[n][1] - product);
                    beta[n] += change;
                    largest = if change.abs() > largest { change.abs() } else { largest };
                    change
                },
            );
            most = most.max(largest);
            if largest <= PASS_RATIO * most {
                break;
            }
        }
        most
    }
}

/// The square root of each diagonal entry.
pub fn diagonal_roots(precision: &SparseSymmetric) -> Vec<f64> {
    let root = |j: usize| precision.column(j).find(|&(i, _)| i == j).map_or(1.0, |(_, theta)| theta.sqrt());
    (0..precision.size()).map(root).collect()
}

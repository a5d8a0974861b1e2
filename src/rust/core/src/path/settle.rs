//! A guess at where a SCAD or MCP reweighting will end, which saves all but one or two of its dozens of steps.
//!
//! This is GLASSO with a column's weights updated each time that it is visited. Nothing is proved about it, and nothing
//! need be: the next step solves and certifies the problem with its weights. Most edges settle at once and a few
//! creep, so the columns that were disturbed most are visited first. Updating the weights inside a column's regression
//! too would make the two ends of an edge undo each other for ever.
//!
//! The order of the visits and the passes in each decide which stationary point is reached, and users rely on that. So
//! this keeps its own descent, and a change to the constants here changes answers.

use crate::error::Result;
use crate::linalg::factor::Factor;
use crate::linalg::matrix::{Aligned, SparseSymmetric, Square};
use crate::linalg::real::Real;
use crate::linalg::shuffle::Shuffler;
use crate::linalg::vector::{add_product, descend, dot, multiply, select, vectorised};
use crate::problem::{Reweighting, Settings, Subproblem};
use crate::runtime::Runtime;
use crate::strategy::Solution;

/// The most visits to a column, on average.
const MAX_SWEEPS: usize = 100;
/// A round visits the columns whose disturbance is over this fraction of the largest.
const URGENT: f32 = 0.4;
/// A column is solved until a pass moves it by this fraction of the first.
const PASS_RATIO: f32 = 0.05;
const MAX_PASSES: usize = 30;
/// If a component of this size still moves after so many sweeps, its edges overshoot each other in turn, or it is dense
/// and rounding chooses among countless stationary points. Rough visits then damp the first, and cost a third as much.
const ROUGH_FROM_SIZE: usize = 64;
const ROUGH_FROM_SWEEP: usize = 20;
const ROUGH_PASS_RATIO: f32 = 0.4;
/// But not if a `theta_jj` is over this: they would leave a nearly singular `W` indefinite.
const ROUGH_BELOW_THETA: f32 = 30.0;
/// With over one in this many variables active, steps on whole columns of `W` cost less than copying the active part.
const WHOLE_FROM: usize = 3;
/// Single precision cannot tell a smaller change from rounding.
pub const LEAST_CHANGE: f64 = 1e-5;

/// The most memory for each entry of a component.
const BYTES_PER_ENTRY: f64 = 32.0;

/// These sweeps are dense. On a large, sparse component they cost more than the steps that they save.
pub fn is_worth_settling(lasso: &Subproblem, settings: &Settings) -> bool {
    let has_room = BYTES_PER_ENTRY * (lasso.size() as f64).powi(2) <= settings.memory_limit;
    lasso.size() > 1 && has_room && (lasso.size() <= 600 || !lasso.is_very_sparse())
}

/// Goes on from a `precision` to a positive definite one. `lasso` has the penalties before any reweighting. `None` if
/// the sweeps break down.
pub fn settle(
    lasso: &Subproblem,
    reweighting: Reweighting,
    precision: &SparseSymmetric,
    settings: &Settings,
    runtime: &Runtime,
) -> Result<Option<Solution>> {
    let Some(factor) = Factor::new(precision, runtime)? else { return Ok(None) };
    let covariance = factor.inverse(runtime)?.convert();
    let mut sweeps = Sweeps::new(lasso, reweighting, precision, covariance, runtime)?;
    let small = (2.0 * settings.tolerance.sqrt()).max(LEAST_CHANGE) as f32;
    let (size, mut visits, mut is_rough) = (lasso.size(), 0, false);
    while visits < (if is_rough { 3 * MAX_SWEEPS } else { MAX_SWEEPS }).min(settings.max_sweeps) * size {
        let largest = sweeps.disturbance[..size].iter().copied().fold(0.0, f32::max);
        if largest <= small {
            break;
        }
        is_rough = visits >= ROUGH_FROM_SWEEP * size && sweeps.suits_rough_visits();
        for j in 0..size {
            if sweeps.disturbance[j] >= small.max(URGENT * largest) {
                runtime.check()?;
                visits += 1;
                if !sweeps.update(j, if is_rough { ROUGH_PASS_RATIO } else { PASS_RATIO }) {
                    return Ok(None);
                }
            }
        }
    }
    let (precision, covariance) = (sweeps.precision(), Some(sweeps.covariance));
    let is_definite = Factor::new(&precision, runtime)?.is_some();
    Ok(is_definite.then(|| Solution { covariance, ..Solution::without_work(precision, lasso.scale.clone()) }))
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

/// One column's regression.
struct Column {
    /// The variables that have a coefficient or may get one.
    active: Vec<u32>,
    beta: Aligned<f32>,
    /// `s` less and plus the penalty.
    lower: Aligned<f32>,
    upper: Aligned<f32>,
    /// `W beta`.
    fitted: Aligned<f32>,
    order: Vec<u32>,
    /// A fixed order crawls when one factor dominates the variables.
    shuffler: Shuffler,
    /// `W` and `W beta` among the active variables, if those are few.
    gram: Square<f32>,
    product: Aligned<f32>,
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
        let roots: Vec<f32> = precision.diagonal().map(|theta| theta.sqrt() as f32).collect();
        let mut partial_cors = Square::zeros(size);
        for (i, j, theta) in precision.entries().filter(|(i, j, _)| i != j) {
            partial_cors[(i, j)] = -theta as f32 / (roots[i] * roots[j]);
        }
        let [beta, lower, upper, fitted, product] = std::array::from_fn(|_| Aligned::zeros(size));
        let (gram, shuffler) = (Square::zeros(size / WHOLE_FROM), Shuffler::new(1));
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
                beta,
                lower,
                upper,
                fitted,
                order: Vec::new(),
                shuffler,
                gram,
                product,
            },
        })
    }

    fn suits_rough_visits(&self) -> bool {
        self.roots.len() >= ROUGH_FROM_SIZE && self.roots.iter().all(|root| root * root < ROUGH_BELOW_THETA)
    }

    /// False if `W` is no longer positive definite.
    fn update(&mut self, j: usize, pass_ratio: f32) -> bool {
        self.set_up(j);
        let moved = self.column.solve(&self.covariance, pass_ratio);
        let Column { active, beta, fitted, .. } = &self.column;
        let explained = dot(beta, fitted) as f32;
        if explained.is_nan() || explained > 1.0 - 1e-5 {
            return false;
        }
        self.roots[j] = (1.0 - explained).sqrt().recip();
        for i in active.iter().map(|&i| i as usize) {
            let partial_cor = beta[i] * self.roots[j] / self.roots[i];
            (self.partial_cors[(i, j)], self.partial_cors[(j, i)]) = (partial_cor, partial_cor);
        }
        self.write(j);
        self.disturbance[j] = moved;
        true
    }

    /// The active variables are the neighbours, and those whose entry of `W` has reached its limit.
    fn set_up(&mut self, j: usize) {
        let Column { active, beta, lower, upper, .. } = &mut self.column;
        let [edges, centre, radius] = [&self.partial_cors, &self.centre, &self.radius].map(|matrix| matrix.column(j));
        active.clear();
        select([edges, self.covariance.column(j), centre, radius], active, |[edge, w, s, radius]| {
            (edge != 0.0) | ((w - s).abs() > radius - 1e-6)
        });
        let (size, ramp) = (self.roots.len(), self.reweighting.ramp());
        let [edges, centre, radius, units, roots] =
            [edges, centre, radius, &self.units, &self.roots].map(|v| &v[..size]);
        let (own_unit, own_spread) = (units[j], roots[j].recip());
        let [beta, lower, upper] = [beta, lower, upper].map(|values| &mut values[..size]);
        vectorised(
            #[inline(always)]
            move || {
                for i in 0..size {
                    let penalty = ramp.penalty(radius[i], edges[i].abs() * units[i] * own_unit);
                    (beta[i], lower[i], upper[i]) =
                        (edges[i] * roots[i] * own_spread, centre[i] - penalty, centre[i] + penalty);
                }
            },
        );
    }

    /// Sets row and column `j` of `W` from its coefficients, and notes whom that disturbs.
    fn write(&mut self, j: usize) {
        let fitted = &mut self.column.fitted;
        fitted[j] = 1.0;
        let limits = self.centre.column(j).iter().zip(self.radius.column(j));
        let entries = self.covariance.column_mut(j).iter_mut().zip(self.disturbance.iter_mut());
        let targets = fitted.iter().zip(limits);
        vectorised(
            #[inline(always)]
            move || {
                for ((w, disturbance), (&fitted, (&centre, &radius))) in entries.zip(targets) {
                    *disturbance = (fitted - *w).abs().clip(*disturbance, f32::INFINITY);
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
    fn solve(&mut self, covariance: &Square<f32>, pass_ratio: f32) -> f32 {
        let Self { active, beta, lower, upper, fitted, order, shuffler, gram, product } = self;
        let (is_whole, mut most) = (WHOLE_FROM * active.len() > covariance.size(), 0.0_f32);
        order.clear();
        let (matrix, product) = if is_whole {
            order.extend_from_slice(active);
            multiply(fitted, covariance, beta, active);
            (covariance, &mut fitted[..])
        } else {
            order.extend(0..active.len() as u32);
            gram.gather(covariance, active);
            let product = &mut product[..gram.stride()];
            product.fill(0.0);
            add_product(product, gram, order, |n| beta[active[n] as usize]);
            (&*gram, product)
        };
        for _ in 0..MAX_PASSES {
            let mut largest = 0.0_f32;
            shuffler.shuffle(order);
            descend(
                matrix,
                order,
                product,
                #[inline(always)]
                |n, product, _| {
                    let i = if is_whole { n } else { active[n] as usize };
                    let change = (-beta[i]).clip(lower[i] - product, upper[i] - product);
                    beta[i] += change;
                    largest = if change.abs() > largest { change.abs() } else { largest };
                    change
                },
            );
            most = most.max(largest);
            if largest <= pass_ratio * most {
                break;
            }
        }
        if !is_whole {
            multiply(fitted, covariance, beta, active);
        }
        most
    }
}

//! Conjugate gradients on a sparse positive definite `A`, for sixteen right-hand sides at once.
//!
//! A few dominant factors in the data give a precision matrix a few tiny eigenvalues, along which any plain iteration
//! crawls. The preconditioner is `1 / diag(A) + V V'`, where `V` follows their eigenvectors and `V' A V = I`.

mod basis;
mod products;

use pulp::{Simd, WithSimd};

use super::lanes::Lanes;
use super::matrix::Graph;
use super::real::Real;
use super::vector::{LANES, dispatch};
use crate::error::Result;
use crate::runtime::Runtime;
use products::{Multiplication, add_mixture, inner_products, subtract_precisely};

/// Sixteen vectors, by rows.
pub type Panel<T> = Vec<Lanes<T>>;

fn zero_panel<T: Real>(size: usize) -> Panel<T> {
    memory::filled(Lanes::ZERO, size)
}

/// When to stop.
#[derive(Clone, Copy)]
pub struct Goal {
    /// Squared, in the norm of `A`, and the mean over the lanes.
    pub error: f64,
    pub max_steps: usize,
}

/// A matrix, the `V` of its preconditioner, and how well to solve with it.
#[derive(Clone, Copy)]
pub struct System<'a, T> {
    pub matrix: &'a Graph<T>,
    pub basis: &'a [Panel<T>],
    pub goal: Goal,
}

/// Scratch space for systems of one size.
pub struct Conjugate<T> {
    /// The right-hand sides before a solve, and the residuals after it.
    residual: Panel<T>,
    solution: Panel<T>,
    direction: Panel<T>,
    product: Panel<T>,
}

impl<T: Real> Conjugate<T> {
    pub fn new(size: usize) -> Self {
        let zeros = || zero_panel(size);
        Self { residual: zeros(), solution: zeros(), direction: zeros(), product: zeros() }
    }

    /// Improves up to sixteen `solutions` for the sparse `targets`; `None` if they do not meet the goal. Gives the product
    /// of each with its residual. Added to its product with the target, that leaves an error of second order.
    pub fn solve_columns<E: Iterator<Item = (usize, T)>>(
        &mut self,
        system: System<T>,
        targets: impl Iterator<Item = E>,
        solutions: &mut [&mut [T]],
        runtime: &Runtime,
    ) -> Result<Option<[f64; LANES]>> {
        // A chunk of a panel stays in cache while each of its lanes is copied.
        const CHUNK: usize = 256;
        self.residual.fill(Lanes::ZERO);
        targets.enumerate().for_each(|(lane, target)| target.for_each(|(i, value)| self.residual[i].0[lane] = value));
        for (first, rows) in (0..).step_by(CHUNK).zip(self.solution.chunks_mut(CHUNK)) {
            rows.fill(Lanes::ZERO);
            for (lane, solution) in solutions.iter().enumerate().take(LANES) {
                rows.iter_mut().zip(&solution[first..]).for_each(|(row, &value)| row.0[lane] = value);
            }
        }
        let Some(shortfalls) = dispatch(Steps { work: self, system, runtime })? else { return Ok(None) };
        for (first, rows) in (0..).step_by(CHUNK).zip(self.solution.chunks(CHUNK)) {
            for (lane, solution) in solutions.iter_mut().enumerate().take(LANES) {
                solution[first..].iter_mut().zip(rows).for_each(|(value, row)| *value = row.0[lane]);
            }
        }
        Ok(Some(shortfalls.0.map(T::widen)))
    }
}

struct Steps<'a, T> {
    work: &'a mut Conjugate<T>,
    system: System<'a, T>,
    runtime: &'a Runtime<'a>,
}

/// `a / b`, or zero in a lane that has nothing left to do.
#[inline(always)]
fn ratios<T: Real>(a: &Lanes<T>, b: &Lanes<T>) -> Lanes<T> {
    Lanes::from_fn(|lane| if b.0[lane] > T::ZERO { a.0[lane] / b.0[lane] } else { T::ZERO })
}

impl<T: Real> WithSimd for Steps<'_, T> {
    type Output = Result<Option<Lanes<T>>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self {
            work: Conjugate { residual, solution, direction, product },
            system: System { matrix, basis, goal },
            runtime,
        } = self;
        // Near the goal, the rounding of the first residual would be the largest error, as the eigenvalues amplify it.
        let rounding = T::EPSILON.powi(2) * matrix.diagonal.iter().map(|value| value.widen().powi(2)).sum::<f64>();
        if T::EPSILON > f64::EPSILON && 0.0 < goal.error && goal.error < 10.0 * rounding {
            subtract_precisely(simd, residual, matrix, solution);
        } else {
            Multiplication { matrix, vectors: solution, product }.with_simd(simd);
            for (residual, product) in residual.iter_mut().zip(product.iter()) {
                residual.add_scaled(simd, -T::ONE, product);
            }
        }
        let (mut last_errors, mut enough, mut projections) = (Lanes::ZERO, goal.error, Vec::with_capacity(basis.len()));
        for step in 0..goal.max_steps {
            runtime.check()?;
            // The residual's product with its preconditioned form estimates the error.
            let mut errors = Lanes::ZERO;
            projections.clear();
            for panel in basis.iter() {
                projections.push(inner_products(simd, panel, residual));
            }
            for projection in projections.iter().flatten() {
                errors.add_product(simd, projection, projection);
            }
            for ((scaled, residual), &diagonal) in product.iter_mut().zip(residual.iter()).zip(&matrix.diagonal) {
                *scaled = Lanes::ZERO.plus(simd, T::ONE / diagonal, residual);
                errors.add_product(simd, scaled, residual);
            }
            let error = errors.sum() / LANES as f64;
            enough = enough.max(if step == 0 { T::EPSILON.powi(2) * error } else { 0.0 });
            if error <= enough || !error.is_finite() {
                let mut shortfalls = Lanes::ZERO;
                for (solution, residual) in solution.iter().zip(residual.iter()) {
                    shortfalls.add_product(simd, solution, residual);
                }
                return Ok(error.is_finite().then_some(shortfalls));
            }

            let memory = ratios(&errors, &last_errors);
            for (direction, scaled) in direction.iter_mut().zip(product.iter()) {
                let old = std::mem::replace(direction, *scaled);
                if step > 0 {
                    direction.add_product(simd, &memory, &old);
                }
            }
            for (panel, projection) in basis.iter().zip(&projections) {
                add_mixture(simd, direction, panel, projection);
            }
            let curvatures = Multiplication { matrix, vectors: direction, product }.with_simd(simd);
            if curvatures.0.iter().any(|&curvature| curvature < T::ZERO) {
                return Ok(None);
            }
            let forward = ratios(&errors, &curvatures);
            let back = Lanes::ZERO.plus(simd, -T::ONE, &forward);
            for ((solution, residual), (direction, product)) in
                solution.iter_mut().zip(residual.iter_mut()).zip(direction.iter().zip(product.iter()))
            {
                solution.add_product(simd, &forward, direction);
                residual.add_product(simd, &back, product);
            }
            last_errors = errors;
        }
        Ok(None)
    }
}

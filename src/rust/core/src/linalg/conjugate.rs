//! Conjugate gradients on a sparse positive definite `A`, for sixteen right-hand sides at once.
//!
//! A few dominant factors in the data give a precision matrix a few tiny eigenvalues, along which any plain iteration
//! crawls. The preconditioner is `1 / diag(A) + V V'`, where `V` follows their eigenvectors and `V' A V = I`.

use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Mat, Par};
use pulp::{Simd, WithSimd};

use super::factor::cholesky_in_place;
use super::lanes::Lanes;
use super::matrix::Graph;
use super::real::Real;
use super::shuffle::Shuffler;
use super::vector::{LANES, dispatch};
use crate::error::Result;
use crate::runtime::Runtime;

/// Sixteen vectors, by rows.
pub type Panel<T> = Vec<Lanes<T>>;

pub fn zero_panel<T: Real>(size: usize) -> Panel<T> {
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
        // A stretch of a panel stays in cache while each of its lanes is copied.
        const STRETCH: usize = 256;
        self.residual.fill(Lanes::ZERO);
        targets.enumerate().for_each(|(lane, target)| target.for_each(|(i, value)| self.residual[i].0[lane] = value));
        for (first, rows) in (0..).step_by(STRETCH).zip(self.solution.chunks_mut(STRETCH)) {
            rows.fill(Lanes::ZERO);
            for (lane, solution) in solutions.iter().enumerate().take(LANES) {
                rows.iter_mut().zip(&solution[first..]).for_each(|(row, &value)| row.0[lane] = value);
            }
        }
        let Some(shortfalls) = dispatch(Steps { work: self, system, runtime })? else { return Ok(None) };
        for (first, rows) in (0..).step_by(STRETCH).zip(self.solution.chunks(STRETCH)) {
            for (lane, solution) in solutions.iter_mut().enumerate().take(LANES) {
                solution[first..].iter_mut().zip(rows).for_each(|(value, row)| *value = row.0[lane]);
            }
        }
        Ok(Some(shortfalls.0.map(T::widen)))
    }

    /// A basis of so many `panels`, from random vectors.
    pub fn find_basis(&mut self, matrix: &Graph<T>, panels: usize, runtime: &Runtime) -> Result<Vec<Panel<T>>> {
        let mut shuffler = Shuffler::new(1);
        let mut random_row = || Lanes::from_fn(|_| T::narrow(shuffler.uniform() - 0.5));
        let random: Vec<_> = (0..panels).map(|_| memory::collect((0..matrix.size()).map(|_| random_row()))).collect();
        let basis = self.iterate_on(&random, matrix, &[], runtime)?;
        self.refresh_basis(matrix, &basis, runtime)
    }

    /// Lets a basis catch up with a matrix that has changed.
    pub fn refresh_basis(&mut self, matrix: &Graph<T>, basis: &[Panel<T>], runtime: &Runtime) -> Result<Vec<Panel<T>>> {
        self.iterate_on(basis, matrix, basis, runtime)
    }

    /// A rough step of inverse iteration. The result is empty if it is no basis.
    fn iterate_on(
        &mut self,
        start: &[Panel<T>],
        matrix: &Graph<T>,
        basis: &[Panel<T>],
        runtime: &Runtime,
    ) -> Result<Vec<Panel<T>>> {
        let system = System { matrix, basis, goal: Goal { error: 0.0, max_steps: 4 } };
        let (mut vectors, mut images) = (Vec::new(), Vec::new());
        for panel in start {
            for ((target, row), &diagonal) in self.residual.iter_mut().zip(panel).zip(&matrix.diagonal) {
                *target = Lanes::from_fn(|lane| diagonal * row.0[lane]);
            }
            self.solution.fill(Lanes::ZERO);
            dispatch(Steps { work: self, system, runtime })?;
            dispatch(Multiplication { matrix, vectors: &self.solution, product: &mut self.product });
            vectors.push(memory::copy(&self.solution));
            images.push(memory::copy(&self.product));
        }
        Ok(dispatch(Orthonormalisation { vectors: &vectors, images: &images }).unwrap_or_default())
    }
}

/// `product = matrix * vectors`.
struct Multiplication<'a, T> {
    matrix: &'a Graph<T>,
    vectors: &'a [Lanes<T>],
    product: &'a mut [Lanes<T>],
}

impl<T: Real> WithSimd for Multiplication<'_, T> {
    /// `vectors' * product`, lane by lane.
    type Output = Lanes<T>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Lanes<T> {
        let Self { matrix, vectors, product } = self;
        let mut forms = Lanes::ZERO;
        for ((product, own), (edges, &diagonal)) in
            product.iter_mut().zip(vectors).zip(matrix.edges.iter().zip(&matrix.diagonal))
        {
            // Four sums shorten the chain of additions.
            let mut sums = [Lanes::ZERO; 4];
            let (groups, rest) = pulp::as_arrays::<4, _>(edges);
            for group in groups {
                for (sum, &(k, value)) in sums.iter_mut().zip(group) {
                    sum.add_scaled(simd, value, &vectors[k as usize]);
                }
            }
            let mut sum = Lanes::ZERO.plus(simd, diagonal, own);
            for &(k, value) in rest {
                sum.add_scaled(simd, value, &vectors[k as usize]);
            }
            for part in &sums {
                sum.add_scaled(simd, T::ONE, part);
            }
            forms.add_product(simd, &sum, own);
            *product = sum;
        }
        forms
    }
}

/// `targets -= matrix * vectors`, with the sums in double precision.
#[inline(always)]
fn subtract_precisely<S: Simd, T: Real>(simd: S, targets: &mut [Lanes<T>], matrix: &Graph<T>, vectors: &[Lanes<T>]) {
    for ((target, own), (edges, diagonal)) in
        targets.iter_mut().zip(vectors).zip(matrix.edges.iter().zip(&matrix.diagonal))
    {
        let mut sum = target.convert::<f64>().plus(simd, -diagonal.widen(), &own.convert());
        for &(k, value) in edges {
            sum.add_scaled(simd, -value.widen(), &vectors[k as usize].convert());
        }
        *target = sum.convert();
    }
}

/// `left' * right`: one entry for each lane of `left`.
#[inline(always)]
fn inner_products<S: Simd, T: Real>(simd: S, left: &[Lanes<T>], right: &[Lanes<T>]) -> [Lanes<T>; LANES] {
    let mut products = [Lanes::ZERO; LANES];
    for (left, right) in left.iter().zip(right) {
        for (product, &weight) in products.iter_mut().zip(&left.0) {
            product.add_scaled(simd, weight, right);
        }
    }
    products
}

/// `sums += left * weights`.
#[inline(always)]
fn add_mixture<S: Simd, T: Real>(simd: S, sums: &mut [Lanes<T>], left: &[Lanes<T>], weights: &[Lanes<T>; LANES]) {
    for (sum, left) in sums.iter_mut().zip(left) {
        let mut halves = [*sum, Lanes::ZERO];
        for (n, weights) in weights.iter().enumerate() {
            halves[n % 2].add_scaled(simd, left.0[n], weights);
        }
        *sum = halves[0].plus(simd, T::ONE, &halves[1]);
    }
}

/// Gram and Schmidt's process in the inner product of `A`, whose products with the `vectors` are the `images`.
struct Orthonormalisation<'a, T> {
    vectors: &'a [Panel<T>],
    images: &'a [Panel<T>],
}

impl<T: Real> WithSimd for Orthonormalisation<'_, T> {
    type Output = Option<Vec<Panel<T>>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let count = self.vectors.len() * LANES;
        let mut gram = Mat::zeros(count, count);
        for (a, left) in self.vectors.iter().enumerate() {
            for (b, right) in self.images.iter().enumerate().take(a + 1) {
                let products = inner_products(simd, left, right);
                (0..LANES * LANES).for_each(|n| {
                    gram[(a * LANES + n / LANES, b * LANES + n % LANES)] = products[n / LANES].0[n % LANES].widen()
                });
            }
        }
        // A ridge above the rounding error leaves nearly dependent vectors short, and so harmless.
        (0..count).for_each(|n| gram[(n, n)] *= 1.0 + 1e-4);
        let mut inverse = Mat::identity(count, count);
        cholesky_in_place(gram.as_mut())
            .then(|| solve_lower_triangular_in_place(gram.as_ref(), inverse.as_mut(), Par::Seq))?;
        let mut basis = Vec::new();
        for b in 0..self.vectors.len() {
            let mut panel = zero_panel(self.vectors[b].len());
            for (a, left) in self.vectors.iter().enumerate().take(b + 1) {
                let weights = std::array::from_fn(|n| {
                    Lanes::from_fn(|lane| T::narrow(inverse[(b * LANES + lane, a * LANES + n)]))
                });
                add_mixture(simd, &mut panel, left, &weights);
            }
            basis.push(panel);
        }
        Some(basis)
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

//! The `V` of the preconditioner, by inverse iteration.

use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Mat, Par};
use pulp::{Simd, WithSimd};

use super::products::{Multiplication, add_mixture, inner_products};
use super::{Conjugate, Goal, Panel, Steps, System, zero_panel};
use crate::error::Result;
use crate::linalg::factor::cholesky_in_place;
use crate::linalg::lanes::Lanes;
use crate::linalg::matrix::Graph;
use crate::linalg::real::Real;
use crate::linalg::shuffle::Shuffler;
use crate::linalg::vector::{LANES, dispatch};
use crate::runtime::Runtime;

/// A new basis is refined so many times. With a rough one, the error along the smallest eigenvector goes unseen.
const REFINEMENTS: usize = 4;

impl<T: Real> Conjugate<T> {
    /// A basis of so many `panels`, from random vectors.
    pub fn find_basis(&mut self, matrix: &Graph<T>, panels: usize, runtime: &Runtime) -> Result<Vec<Panel<T>>> {
        let mut shuffler = Shuffler::new(1);
        let mut random_row = || Lanes::from_fn(|_| T::narrow(shuffler.uniform() - 0.5));
        let random: Vec<_> = (0..panels).map(|_| memory::collect((0..matrix.size()).map(|_| random_row()))).collect();
        let first = self.iterate_on(&random, matrix, &[], runtime)?;
        (0..REFINEMENTS).try_fold(first, |basis, _| self.refresh_basis(matrix, &basis, runtime))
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

//! Finishes a lasso exactly, where coordinate descent crawls. It keeps a Cholesky factor of the active block, and
//! each step either adds the worst violator or drops the first coefficient that would change sign.

use faer::linalg::cholesky::llt::update::rank_r_update_clobber;
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{ColMut, Mat, MatMut, Par};

use super::Bounds;
use crate::error::Result;
use crate::linalg::factor::cholesky_in_place;
use crate::linalg::matrix::Square;
use crate::linalg::real::Real;
use crate::linalg::vector::multiply;
use crate::runtime::Runtime;

/// Scratch space, which grows to the largest active set that it meets.
pub struct ActiveSet {
    active: Vec<u32>,
    /// The sign of each active coefficient, or zero if it is not penalised.
    signs: Vec<f64>,
    root: Mat<f64>,
    work: Vec<f64>,
}

impl Default for ActiveSet {
    fn default() -> Self {
        Self { active: Vec::new(), signs: Vec::new(), root: Mat::new(), work: Vec::new() }
    }
}

impl ActiveSet {
    /// Solves the problem of [`Lasso`](super::lasso::Lasso) from `beta`, and leaves `gram * beta` in `fitted`.
    /// Returns false if it met a singular block; `beta` is then no worse than it was.
    pub fn solve<T: Real>(
        &mut self,
        gram: &Square<T>,
        bounds: Bounds<T>,
        beta: &mut [T],
        fitted: &mut [T],
        runtime: &Runtime,
    ) -> Result<bool> {
        let mut solved = false;
        let is_regular = self.factor_support(gram, bounds, beta);
        multiply(fitted, gram, beta, &self.active);
        if is_regular {
            let mut newest = None;
            for _ in 0..10 * gram.size() + 10 {
                runtime.check()?;
                let blocking = self.step_to_minimum(bounds, beta, fitted);
                multiply(fitted, gram, beta, &self.active);
                if let Some(position) = blocking {
                    // Only rounding error makes the newest coefficient leave at once.
                    solved = newest.take() == Some(self.active[position]);
                    self.remove(position);
                } else {
                    let violator = worst_violator(bounds, beta, fitted, &self.active);
                    solved = violator.is_none();
                    newest = violator.map(|(i, _)| i as u32);
                    if violator.is_some_and(|(i, sign)| !self.append(gram, i, sign)) {
                        break;
                    }
                }
                if solved {
                    break;
                }
            }
        }
        Ok(solved)
    }

    fn reserve(&mut self, size: usize) {
        if self.root.nrows() < size {
            memory::resize_matrix(&mut self.root, size + size / 2, size + size / 2, |_, _| 0.0);
        }
    }

    fn factor_support<T: Real>(&mut self, gram: &Square<T>, bounds: Bounds<T>, beta: &[T]) -> bool {
        self.active.clear();
        self.signs.clear();
        for i in (0..gram.size()).filter(|&i| beta[i] != T::ZERO) {
            self.active.push(i as u32);
            self.signs.push(if bounds.lower[i] == bounds.upper[i] { 0.0 } else { beta[i].widen().signum() });
        }
        let size = self.active.len();
        self.reserve(size);
        for (b, &j) in self.active.iter().enumerate() {
            for (a, &i) in self.active.iter().enumerate().skip(b) {
                self.root[(a, b)] = gram[(i as usize, j as usize)].widen();
            }
        }
        cholesky_in_place(self.root.get_mut(..size, ..size))
    }

    /// Moves towards the minimum for the current signs. Returns the position that reached zero first, if any did.
    fn step_to_minimum<T: Real>(&mut self, bounds: Bounds<T>, beta: &mut [T], fitted: &[T]) -> Option<usize> {
        let size = self.active.len();
        self.work.clear();
        self.work.extend(self.active.iter().zip(&self.signs).map(|(&i, &sign)| {
            let binding = if sign > 0.0 { bounds.lower[i as usize] } else { bounds.upper[i as usize] };
            (binding - fitted[i as usize]).widen()
        }));
        let root = self.root.get(..size, ..size);
        solve_lower_triangular_in_place(root, as_column(&mut self.work), Par::Seq);
        solve_upper_triangular_in_place(root.transpose(), as_column(&mut self.work), Par::Seq);

        let (mut share, mut blocking) = (1.0, None);
        for (position, (&i, &step)) in self.active.iter().zip(&self.work).enumerate() {
            let until_zero = -beta[i as usize].widen() / step;
            if step * self.signs[position] < 0.0 && until_zero <= share {
                (share, blocking) = (until_zero, Some(position));
            }
        }
        for (&i, &step) in self.active.iter().zip(&self.work) {
            beta[i as usize] += T::narrow(share * step);
        }
        blocking.inspect(|&position| beta[self.active[position] as usize] = T::ZERO)
    }

    /// Borders the factor with coordinate `i`, unless that makes the block singular.
    fn append<T: Real>(&mut self, gram: &Square<T>, i: usize, sign: f64) -> bool {
        let size = self.active.len();
        self.reserve(size + 1);
        self.work.clear();
        self.work.extend(self.active.iter().map(|&row| gram[(row as usize, i)].widen()));
        solve_lower_triangular_in_place(self.root.get(..size, ..size), as_column(&mut self.work), Par::Seq);
        let pivot = gram[(i, i)].widen() - self.work.iter().map(|value| value * value).sum::<f64>();
        if pivot > 0.0 {
            for (column, &value) in self.work.iter().enumerate() {
                self.root[(size, column)] = value;
            }
            self.root[(size, size)] = pivot.sqrt();
            self.active.push(i as u32);
            self.signs.push(sign);
        }
        pivot > 0.0
    }

    /// Closes the factor over a row and column, and folds the lost column into the block after it.
    fn remove(&mut self, position: usize) {
        self.active.remove(position);
        self.signs.remove(position);
        let size = self.active.len();
        self.work.clear();
        self.work.extend((position..size).map(|row| self.root[(row + 1, position)]));
        for column in 0..size {
            let source = column + usize::from(column >= position);
            for row in position.max(column)..size {
                self.root[(row, column)] = self.root[(row + 1, source)];
            }
        }
        let trailing = self.root.get_mut(position..size, position..size);
        let mut weight = [1.0];
        let weight = ColMut::from_slice_mut(&mut weight).as_diagonal_mut();
        // Adding a positive multiple of an outer product keeps the block positive definite.
        let _ = rank_r_update_clobber(trailing, as_column(&mut self.work), weight);
    }
}

fn as_column(values: &mut [f64]) -> MatMut<'_, f64> {
    ColMut::from_slice_mut(values).as_mat_mut()
}

/// The inactive coordinate that is furthest out of bounds, beyond rounding error, and the sign that it should take.
fn worst_violator<T: Real>(bounds: Bounds<T>, beta: &[T], fitted: &[T], active: &[u32]) -> Option<(usize, f64)> {
    let mut worst = T::EPSILON * active.iter().map(|&i| beta[i as usize].abs().widen()).sum::<f64>();
    let mut found = None;
    for (i, &value) in fitted.iter().enumerate() {
        let shortfall = (value.clip(bounds.lower[i], bounds.upper[i]) - value).widen();
        if beta[i] == T::ZERO && shortfall.abs() > worst && !active.contains(&(i as u32)) {
            worst = shortfall.abs();
            found = Some((i, if bounds.lower[i] == bounds.upper[i] { 0.0 } else { shortfall.signum() }));
        }
    }
    found
}

//! Finishes a lasso or a box QP exactly, where coordinate descent crawls. Each step goes towards the minimum over the
//! active coordinates, and then drops the one that stopped it or adds the one that most violates the KKT conditions.

use super::block_factor::BlockFactor;
use super::bounds::{Bounds, is_pinned};
use crate::error::Result;
use crate::linalg::matrix::Square;
use crate::linalg::real::Real;
use crate::linalg::vector::{multiply, select};
use crate::runtime::Runtime;

/// In exact arithmetic the method ends by itself, usually within one step a coordinate. Rounding can make it cycle.
const STEPS_PER_COORDINATE: usize = 10;

/// What a point `x` and its fitted values `G x` must satisfy.
#[derive(Clone, Copy)]
pub enum Program<'a> {
    /// The problem of [`Lasso`](super::lasso::Lasso): the bounds are on the fitted values.
    Lasso(Bounds<'a, f64>),
    /// The bounds are on `x`, and the fitted values are its gradient.
    BoxQp(Bounds<'a, f64>),
}

/// How far an active coordinate may move, and the fitted value that it has at the minimum.
struct Piece {
    lower: f64,
    upper: f64,
    target: f64,
}

impl Program<'_> {
    /// For a coordinate of the lasso, that depends on its `sign`.
    fn piece(self, i: usize, sign: f64) -> Piece {
        let far = f64::INFINITY;
        match self {
            Self::BoxQp(Bounds { lower, upper }) => Piece { lower: lower[i], upper: upper[i], target: 0.0 },
            Self::Lasso(Bounds { lower, upper }) if lower[i] == upper[i] => {
                Piece { lower: -far, upper: far, target: lower[i] }
            }
            Self::Lasso(bounds) if sign > 0.0 => Piece { lower: 0.0, upper: far, target: bounds.lower[i] },
            Self::Lasso(bounds) => Piece { lower: -far, upper: 0.0, target: bounds.upper[i] },
        }
    }

    /// The change that an inactive coordinate's fitted value lacks.
    fn violation(self, i: usize, value: f64, fitted: f64) -> f64 {
        match self {
            Self::Lasso(bounds) => fitted.clip(bounds.lower[i], bounds.upper[i]) - fitted,
            Self::BoxQp(bounds) if is_pinned(value, fitted, bounds.lower[i], bounds.upper[i]) => 0.0,
            Self::BoxQp(_) => -fitted,
        }
    }

    /// Solves it from `x` and the system's active set. False if it met a singular block; `x` is then no worse than it was.
    pub fn solve(self, system: &mut impl System, x: &mut [f64], runtime: &Runtime) -> Result<bool> {
        let mut pieces: Vec<Piece> = system.active().iter().map(|&i| self.piece(i as usize, x[i as usize])).collect();
        let (mut steps, mut newest) = (Vec::new(), None);
        for _ in 0..STEPS_PER_COORDINATE * (x.len() + 1) {
            runtime.check()?;
            steps.clear();
            steps.extend(
                system.active().iter().zip(&pieces).map(|(&i, piece)| piece.target - system.fitted(i as usize)),
            );
            system.solve_in_place(&mut steps);
            let (mut length, mut blocking) = (1.0, None);
            for (position, (&i, &step)) in system.active().iter().zip(&steps).enumerate() {
                let (i, limit) = (i as usize, if step > 0.0 { pieces[position].upper } else { pieces[position].lower });
                if step != 0.0 && (limit - x[i]) / step <= length {
                    (length, blocking) = ((limit - x[i]) / step, Some((position, i, limit)));
                }
            }
            for ((&i, step), piece) in system.active().iter().zip(&mut steps).zip(&pieces) {
                *step *= length;
                x[i as usize] = (x[i as usize] + *step).clip(piece.lower, piece.upper);
            }
            blocking.inspect(|&(_, i, limit)| x[i] = limit);
            let rounding = system.moved(x, &steps);
            if let Some((position, i, _)) = blocking {
                // Only rounding error makes the newest coordinate leave at once.
                if newest.take() == Some(i) && length == 0.0 {
                    return Ok(true);
                }
                system.remove(position);
                pieces.remove(position);
                continue;
            }
            let violations = (0..x.len()).map(|i| (i, self.violation(i, x[i], system.fitted(i))));
            let violators = violations.filter(|&(i, by)| by.abs() > rounding && !system.active().contains(&(i as u32)));
            let Some((i, by)) = violators.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) else { return Ok(true) };
            if !system.append(i) {
                break;
            }
            pieces.push(self.piece(i, by));
            newest = Some(i);
        }
        Ok(false)
    }
}

/// The matrix `G`, a factor of its active block, and the fitted values.
pub trait System {
    fn active(&self) -> &[u32];

    /// False if that would make the block singular.
    fn append(&mut self, i: usize) -> bool;

    fn remove(&mut self, position: usize);

    /// Multiplies by the inverse of the active block.
    fn solve_in_place(&self, values: &mut [f64]);

    /// Follows the `steps` that took the active coordinates to `x`. Gives the rounding error of a fitted value.
    fn moved(&mut self, x: &[f64], steps: &[f64]) -> f64;

    fn fitted(&self, i: usize) -> f64;
}

/// Scratch space for a `G` that is held whole. It grows to the largest active set that it meets.
#[derive(Default)]
pub struct ActiveSet {
    block: BlockFactor,
    support: Vec<u32>,
}

impl ActiveSet {
    /// As [`Program::solve`], and leaves `gram * x` in `fitted`.
    pub fn solve(
        &mut self,
        gram: &Square<f64>,
        program: Program,
        x: &mut [f64],
        fitted: &mut [f64],
        runtime: &Runtime,
    ) -> Result<bool> {
        let mut system = Gram { scratch: self, gram, fitted };
        system.moved(x, &[]);
        let is_active = |&i: &usize| match program {
            Program::Lasso(_) => x[i] != 0.0,
            Program::BoxQp(bounds) => !is_pinned(x[i], system.fitted[i], bounds.lower[i], bounds.upper[i]),
        };
        let is_regular = system.scratch.block.factor(gram, (0..gram.size()).filter(is_active));
        Ok(is_regular && program.solve(&mut system, &mut x[..gram.size()], runtime)?)
    }
}

struct Gram<'a> {
    scratch: &'a mut ActiveSet,
    gram: &'a Square<f64>,
    fitted: &'a mut [f64],
}

impl System for Gram<'_> {
    fn active(&self) -> &[u32] {
        self.scratch.block.members()
    }

    fn append(&mut self, i: usize) -> bool {
        self.scratch.block.append(self.gram, i)
    }

    fn remove(&mut self, position: usize) {
        self.scratch.block.remove(position);
    }

    fn solve_in_place(&self, values: &mut [f64]) {
        self.scratch.block.solve_in_place(values);
    }

    fn moved(&mut self, x: &[f64], _: &[f64]) -> f64 {
        let support = &mut self.scratch.support;
        support.clear();
        select([x], support, |[value]| value != 0.0);
        multiply(self.fitted, self.gram, x, support);
        f64::EPSILON * x.iter().map(|value| value.abs()).sum::<f64>()
    }

    fn fitted(&self, i: usize) -> f64 {
        self.fitted[i]
    }
}

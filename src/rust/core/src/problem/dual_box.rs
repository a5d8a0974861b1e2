//! The dual box `S ± L` in which a component's covariance `W` must lie: stored, or computed on demand.

use crate::error::Result;
use crate::kernel::BoundsBuffer;
use crate::linalg::matrix::{SparseSymmetric, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::vectorised;
use crate::problem::KEPT_SHARE;
use crate::problem::Subproblem;
use crate::runtime::Runtime;

pub struct DenseBox {
    pub centre: Square<f64>,
    pub radius: Square<f64>,
}

impl DenseBox {
    pub fn new(subproblem: &Subproblem, runtime: &Runtime) -> Result<Self> {
        let Subproblem { problem, members, scale, .. } = subproblem;
        let mut centre = problem.covariance.scaled_block(members, scale, runtime)?;
        runtime.check()?;
        let mut radius = Square::zeros(subproblem.size());
        radius.columns_mut().enumerate().for_each(|(j, column)| subproblem.write_penalties(j, column));
        for j in 0..subproblem.size() {
            (centre[(j, j)], radius[(j, j)]) = (1.0, 0.0);
        }
        runtime.check().map(|()| Self { centre, radius })
    }

    pub fn size(&self) -> usize {
        self.centre.size()
    }

    pub fn limits(&self, i: usize, j: usize) -> (f64, f64) {
        (self.centre[(i, j)] - self.radius[(i, j)], self.centre[(i, j)] + self.radius[(i, j)])
    }

    /// The limits of column `j`, with none on its diagonal entry.
    pub fn write_column<T: Real>(&self, j: usize, bounds: &mut BoundsBuffer<T>) {
        bounds.surround(&self.centre.column(j)[..self.size()], self.radius.column(j));
        bounds.release(j);
    }

    /// Whether nothing is penalised.
    pub fn is_point(&self) -> bool {
        self.radius.values().iter().all(|&radius| radius == 0.0)
    }

    /// Moves each entry to the nearest one in the box.
    pub fn clip(&self, matrix: &mut Square<f64>) {
        self.update(matrix, |value, centre, radius| value.clip(centre - radius, centre + radius));
    }

    /// Keeps a `share` of each entry's distance from the centre, and clips it.
    pub fn pull_in(&self, matrix: &mut Square<f64>, share: f64) {
        self.update(matrix, move |value, centre, radius| centre + (share * (value - centre)).clip(-radius, radius));
    }

    #[inline(always)]
    fn update(&self, matrix: &mut Square<f64>, change: impl Fn(f64, f64, f64) -> f64) {
        let limits = self.centre.values().iter().zip(self.radius.values());
        vectorised(
            #[inline(always)]
            move || {
                for (value, (&centre, &radius)) in matrix.values_mut().iter_mut().zip(limits) {
                    *value = change(*value, centre, radius);
                }
            },
        );
    }

    /// `S`, shrunk towards the identity as far as the box allows. It is positive definite if `S` is semi-definite
    /// and every pair is penalised, whether or not the diagonal is.
    pub fn shrunk_centre(&self) -> Square<f64> {
        let mut share = 1.0_f64;
        for j in 0..self.size() {
            for (centre, radius) in self.centre.column(j)[..j].iter().zip(self.radius.column(j)) {
                if *radius < share * centre.abs() {
                    share = radius / centre.abs();
                }
            }
        }
        Square::from_fn(self.size(), |i, j| if i == j { 1.0 } else { (1.0 - share) * self.centre[(i, j)] })
    }
}

/// Most intervals need never be computed: they are known to hold every value up to a small `clearance`.
pub struct SparseBox<'a> {
    pub subproblem: &'a Subproblem<'a>,
    /// For each column, the rows of which that is not known.
    pub partners: Vec<Vec<u32>>,
    pub clearance: Vec<f64>,
}

impl<'a> SparseBox<'a> {
    /// `partners` are those of [`Screen::partners`](crate::problem::Screen::partners).
    pub fn new(subproblem: &'a Subproblem, partners: &[Vec<u32>]) -> Self {
        let inside = |&variable: &u32| subproblem.position(variable as usize).map(|position| position as u32);
        let least_scale = subproblem.scale.iter().copied().fold(f64::INFINITY, f64::min);
        let clearance = |(&variable, scale): (&usize, &f64)| {
            let least_penalty =
                subproblem.problem.penalty.least_beside(subproblem.lambda, variable, &partners[variable]);
            ((1.0 - KEPT_SHARE) * least_penalty * least_scale * scale).max(0.0)
        };
        Self {
            subproblem,
            partners: subproblem.members.iter().map(|&j| partners[j].iter().filter_map(inside).collect()).collect(),
            clearance: subproblem.members.iter().zip(&subproblem.scale).map(clearance).collect(),
        }
    }
}

#[derive(Clone, Copy)]
pub enum DualBox<'a> {
    Dense(&'a DenseBox),
    Sparse(&'a SparseBox<'a>),
}

impl DualBox<'_> {
    pub fn limits(self, i: usize, j: usize) -> (f64, f64) {
        match self {
            Self::Dense(dual_box) => dual_box.limits(i, j),
            Self::Sparse(dual_box) => dual_box.subproblem.limits(i, j),
        }
    }

    /// The limit of `W[i, j]` that goes with a non-zero `Theta[i, j]`.
    pub fn binding_limit(self, i: usize, j: usize, theta: f64) -> f64 {
        let (lower, upper) = self.limits(i, j);
        if theta > 0.0 { upper } else { lower }
    }

    /// `tr(S Theta) + sum(L * |Theta|)`.
    pub fn linear_part(self, precision: &SparseSymmetric) -> f64 {
        precision.entries().map(|(i, j, theta)| theta * self.binding_limit(i, j, theta)).sum()
    }
}

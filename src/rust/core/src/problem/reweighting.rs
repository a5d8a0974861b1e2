//! The penalties that shrink a strong edge less than the lasso does, each with its shape.

use crate::linalg::real::Real;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reweighting {
    /// One step, among the lasso's edges. The shape is a positive power.
    Adaptive(f64),
    /// Fan and Li (2001). The shape is above 2.
    Scad(f64),
    /// Zhang (2010). The shape is above 1.
    Mcp(f64),
}

impl Reweighting {
    pub(crate) fn is_adaptive(self) -> bool {
        matches!(self, Self::Adaptive(_))
    }

    /// What multiplies the lasso's `penalty` on an edge with this partial correlation, which is not zero.
    #[inline]
    pub fn multiplier(self, partial_cor: f64, penalty: f64) -> f64 {
        let ratio = partial_cor.abs() / penalty;
        if let Self::Adaptive(power) = self { ratio.powf(-power) } else { self.ramp().penalty(1.0, ratio) }
    }

    /// The adaptive penalty has none, and takes one step.
    pub(crate) fn ramp<T: Real>(self) -> Ramp<T> {
        let (end, width) = match self {
            Self::Scad(shape) => (shape, shape - 1.0),
            Self::Mcp(shape) => (shape, shape),
            Self::Adaptive(_) => unreachable!("the adaptive penalty has no ramp"),
        };
        Ramp { end: T::narrow(end), slope: T::narrow(width.recip()) }
    }
}

/// The penalty of SCAD or MCP falls in a straight line, to zero where an edge is `end` times the lasso's penalty.
#[derive(Clone, Copy)]
pub struct Ramp<T> {
    end: T,
    slope: T,
}

impl<T: Real> Ramp<T> {
    /// The penalty on an edge of this `size`, in the units of the `lasso`'s.
    #[inline(always)]
    pub fn penalty(self, lasso: T, size: T) -> T {
        (self.slope * (self.end * lasso - size)).clip(T::ZERO, lasso)
    }
}

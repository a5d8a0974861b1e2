//! The penalties that shrink a strong edge less than the lasso does, each with its shape.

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
        match self {
            Self::Adaptive(power) => ratio.powf(-power),
            Self::Scad(shape) => ((shape - ratio) / (shape - 1.0)).clamp(0.0, 1.0),
            Self::Mcp(shape) => (1.0 - ratio / shape).max(0.0),
        }
    }
}

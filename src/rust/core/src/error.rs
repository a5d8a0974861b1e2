//! Why there is no answer. Stopping short of the tolerance is not an error: see [`Point`](crate::Point).

#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    /// The caller's callback asked to stop.
    Interrupted,
    /// The variance plus the diagonal penalty of these variables is not positive.
    NoVariance(Vec<usize>),
    /// No positive definite matrix lies within the penalty of `S`. Holds the variables most at fault.
    Unbounded(Vec<usize>),
    /// The work needs this many bytes, which is over the limit.
    TooLarge(f64),
}

pub type Result<T> = std::result::Result<T, Error>;

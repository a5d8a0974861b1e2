//! The library through its public interface.

mod answers;
mod dominant_factors;
mod hard_problems;
mod lanes;
mod oracle;
mod sparse_route;
mod threads;

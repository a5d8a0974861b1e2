//! Linear algebra that knows nothing of the graphical lasso: storage, vector code, products and factors.

pub mod conjugate;
pub mod factor;
pub mod inspection;
pub mod inversion;
pub mod lanes;
pub mod matrix;
pub mod product;
pub mod real;
pub mod regression;
pub mod shuffle;
mod simd;
pub mod vector;

//! From observations to `S`.

mod pairwise;

use faer::{MatMut, MatRef};

use crate::error::Result;
use crate::linalg::product::write_cross_product;
use crate::runtime::Host;
pub use pairwise::{Association, pairwise};

/// Writes `Z' Z`, exactly symmetric.
pub fn cross_product(z: MatRef<f64>, product: MatMut<f64>, host: Host) -> Result<()> {
    host.run(z.nrows() * z.ncols() * z.ncols() / 256, |runtime| write_cross_product(z, product, runtime))
}

//! Matrix products that threads share and a user can interrupt.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use super::factor::{lower_panels, mirror_lower_checked};
use crate::error::Result;
use crate::runtime::Runtime;

/// Writes `Z' Z`, exactly symmetric.
pub fn write_cross_product(z: MatRef<f64>, mut product: MatMut<f64>, runtime: &Runtime) -> Result<()> {
    product.fill(0.0);
    runtime
        .map(lower_panels(product.as_mut()), |(first, panel)| add_cross_product(z.get(.., first..), panel, runtime))?;
    mirror_lower_checked(product, runtime)
}

/// Adds the first columns of `Z' Z` to a panel.
pub fn add_cross_product(z: MatRef<f64>, mut panel: MatMut<f64>, runtime: &Runtime) -> Result<()> {
    // Tall data is taken a slab of rows at a time, to stay interruptible.
    const SLAB: usize = 8192;
    (0..z.nrows()).step_by(SLAB).try_for_each(|top| {
        let slab = z.get(top..z.nrows().min(top + SLAB), ..);
        let across = slab.subcols(0, panel.ncols());
        matmul(panel.as_mut(), Accum::Add, slab.transpose(), across, 1.0, Par::Seq);
        runtime.check()
    })
}

//! From observations to `S`.

use glassox_core::association::{self, Association};
use glassox_core::{Host, Result};

use super::Routine;
use crate::arguments::Arguments;
use crate::values::Value;

pub const ROUTINES: &[Routine] = &[("cross_product", cross_product), ("pairwise", pairwise)];

fn cross_product(given: &Arguments, host: Host) -> Result<Value> {
    let z = given.matrix("z");
    Ok(Value::square(z.ncols(), |product| association::cross_product(z, product, host))?.0)
}

fn pairwise(given: &Arguments, host: Host) -> Result<Value> {
    use Association::{Covariance, Kendall, Pearson, Spearman};
    let kinds = [("covariance", Covariance), ("pearson", Pearson), ("spearman", Spearman), ("kendall", Kendall)];
    let (x, kind) = (given.matrix("x"), given.choice("kind", &kinds));
    Ok(Value::square(x.ncols(), |result| association::pairwise(x, kind, result, host))?.0)
}

//! Checking and inverting a matrix.

use glassox_core::{Host, Result, invert_each};

use super::Routine;
use crate::arguments::Arguments;
use crate::values::Value;

pub const ROUTINES: &[Routine] = &[("inspect", inspect), ("inverse", inverse)];

fn inspect(given: &Arguments, host: Host) -> Result<Value> {
    let found = glassox_core::inspect(given.numbers("m"), given.matrix("m").nrows(), host)?;
    let place = |place: Option<(usize, usize)>| place.map_or_else(Value::null, |(i, j)| Value::positions(&[i, j]));
    Ok(Value::record([
        ("missing", place(found.missing)),
        ("infinite", place(found.infinite)),
        ("negative", place(found.negative)),
        ("asymmetry", Value::number(found.asymmetry)),
        ("asymmetric", place(found.asymmetric)),
    ]))
}

fn inverse(given: &Arguments, host: Host) -> Result<Value> {
    let matrix = given.packed("packed");
    let (inverse, exists) = Value::array(&[matrix.size(); 2], |values| invert_each(&[&matrix], values, host))?;
    Ok(if exists { inverse } else { Value::null() })
}

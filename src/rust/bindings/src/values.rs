//! The only place where R values are made.

use extendr_api::prelude::*;
use faer::MatMut;
use glassox_core::{Packed, Result};

/// A value for R.
pub struct Value(Robj);

impl Value {
    pub fn null() -> Self {
        Self(().into())
    }

    pub fn flag(value: bool) -> Self {
        Self(value.into())
    }

    pub fn number(value: f64) -> Self {
        Self(value.into())
    }

    pub fn text(value: &str) -> Self {
        Self(value.into())
    }

    pub fn flags(values: impl ExactSizeIterator<Item = bool>) -> Self {
        Self(values.collect_robj())
    }

    pub fn numbers(values: impl ExactSizeIterator<Item = f64>) -> Self {
        Self(values.collect_robj())
    }

    pub fn integers(values: impl ExactSizeIterator<Item = usize>) -> Self {
        Self(values.map(|value| value as i32).collect_robj())
    }

    /// Indices, counted from one.
    pub fn positions(indices: &[usize]) -> Self {
        Self::integers(indices.iter().map(|index| index + 1))
    }

    pub fn list(items: impl ExactSizeIterator<Item = Self>) -> Self {
        Self(List::from_values(items.map(|item| item.0)).into())
    }

    /// A list with names.
    pub fn record(fields: impl IntoIterator<Item = (&'static str, Self)>) -> Self {
        Self(List::from_pairs(fields.into_iter().map(|(name, value)| (name, value.0)).collect::<Vec<_>>()).into())
    }

    /// A list of packed matrices. They share one vector of names, as making one is slow beside a small fit.
    pub fn packed_matrices<'a>(matrices: impl ExactSizeIterator<Item = &'a Packed>) -> Self {
        let names = Robj::from(["i", "p", "x"]);
        Self::list(matrices.map(|matrix| {
            let [rows, starts] = [&matrix.rows, &matrix.starts].map(|slot| Self::integers(slot.iter().copied()));
            let mut slots = Self::list([rows, starts, Self::numbers(matrix.values.iter().copied())].into_iter());
            slots.0.set_attrib(names_symbol(), &names).expect("there is a name for each slot");
            slots
        }))
    }

    /// A double array that `fill` writes in place, and what `fill` returns. It must write every entry.
    pub fn array<R>(shape: &[usize], fill: impl FnOnce(&mut [f64]) -> Result<R>) -> Result<(Self, R)> {
        let mut array = Robj::alloc_vector(extendr_api::rtype_to_sxp(Rtype::Doubles), shape.iter().product());
        let filled = fill(array.as_real_slice_mut().expect("it was made a double vector"))?;
        array.set_attrib(dim_symbol(), Self::integers(shape.iter().copied()).0).expect("the shape matches the length");
        Ok((Self(array), filled))
    }

    /// A `size` by `size` matrix that `fill` writes, and what `fill` returns.
    pub fn square<R>(size: usize, fill: impl FnOnce(MatMut<f64>) -> Result<R>) -> Result<(Self, R)> {
        Self::array(&[size; 2], |values| fill(MatMut::from_column_major_slice_mut(values, size, size)))
    }

    /// Setting the attributes of an array in R would copy it.
    pub fn with_attributes(mut self, attributes: &List) -> Self {
        for (name, value) in attributes.iter() {
            self.0.set_attrib(Symbol::from_string(name), value).expect("R made the attributes for this shape");
        }
        self
    }

    pub fn into_robj(self) -> Robj {
        self.0
    }
}

//! The only place where R values are made.

use std::ffi::c_int;
use std::panic::resume_unwind;

use extendr_ffi::SEXPTYPE::{INTSXP, LGLSXP, REALSXP, STRSXP, VECSXP};
use extendr_ffi::cetype_t::CE_UTF8;
use extendr_ffi::{
    INTEGER, LOGICAL, R_ClassSymbol, R_DimSymbol, R_NamesSymbol, R_NilValue, R_xlen_t, REAL, Rf_allocVector,
    Rf_mkCharLenCE, Rf_setAttrib, SET_STRING_ELT, SET_VECTOR_ELT, SEXP, SEXPTYPE,
};
use faer::MatMut;
use glassox_core::{Packed, Result};

use crate::arguments::Arguments;
use crate::jumps::{Kept, call_r};

/// What Rust unwinds with if a count or an index is beyond R's integers.
pub struct TooLong(pub usize);

fn integer(value: usize) -> c_int {
    value.try_into().unwrap_or_else(|_| resume_unwind(Box::new(TooLong(value))))
}

/// A value for R.
pub struct Value(Kept);

impl Value {
    fn vector(kind: SEXPTYPE, length: usize) -> Self {
        // R refuses a length that is too large.
        let length = length.try_into().unwrap_or(R_xlen_t::MAX);
        // SAFETY: `kind` is a type of vector.
        Self(Kept::new(|| unsafe { Rf_allocVector(kind, length) }))
    }

    /// A vector and its entries, which are not yet set.
    ///
    /// # Safety
    /// `entries` is R's accessor for `kind`, and the slice is not used once the value is dropped or moved into R.
    unsafe fn unset<'a, T>(
        kind: SEXPTYPE,
        entries: unsafe extern "C" fn(SEXP) -> *mut T,
        length: usize,
    ) -> (Self, &'a mut [T]) {
        let vector = Self::vector(kind, length);
        // An empty vector has no valid pointer.
        let slice = if length == 0 {
            &mut []
        } else {
            unsafe { std::slice::from_raw_parts_mut(entries(vector.as_sexp()), length) }
        };
        (vector, slice)
    }

    /// # Safety
    /// `entries` is R's accessor for `kind`.
    unsafe fn atomic<T>(
        kind: SEXPTYPE,
        entries: unsafe extern "C" fn(SEXP) -> *mut T,
        values: impl ExactSizeIterator<Item = T>,
    ) -> Self {
        let (vector, slice) = unsafe { Self::unset(kind, entries, values.len()) };
        slice.iter_mut().zip(values).for_each(|(entry, value)| *entry = value);
        vector
    }

    pub fn null() -> Self {
        // SAFETY: R never changes this constant.
        Self(Kept::new(|| unsafe { R_NilValue }))
    }

    pub fn flag(value: bool) -> Self {
        Self::flags([value].into_iter())
    }

    pub fn number(value: f64) -> Self {
        Self::numbers([value].into_iter())
    }

    pub fn text(value: &str) -> Self {
        Self::texts([value].into_iter())
    }

    pub fn flags(values: impl ExactSizeIterator<Item = bool>) -> Self {
        // SAFETY: the accessor matches the type, here and in the next two.
        unsafe { Self::atomic(LGLSXP, LOGICAL, values.map(c_int::from)) }
    }

    pub fn numbers(values: impl ExactSizeIterator<Item = f64>) -> Self {
        unsafe { Self::atomic(REALSXP, REAL, values) }
    }

    pub fn integers(values: impl ExactSizeIterator<Item = usize>) -> Self {
        unsafe { Self::atomic(INTSXP, INTEGER, values.map(integer)) }
    }

    fn texts<'a>(values: impl ExactSizeIterator<Item = &'a str>) -> Self {
        let vector = Self::vector(STRSXP, values.len());
        let strings = vector.as_sexp();
        for (position, text) in (0..values.len() as R_xlen_t).zip(values) {
            let length = integer(text.len());
            // SAFETY: the position is inside the vector, and the text is `length` bytes of UTF-8.
            call_r(|| unsafe {
                SET_STRING_ELT(strings, position, Rf_mkCharLenCE(text.as_ptr().cast(), length, CE_UTF8));
                R_NilValue
            });
        }
        vector
    }

    /// Indices, counted from one.
    pub fn positions(indices: &[usize]) -> Self {
        Self::integers(indices.iter().map(|index| index + 1))
    }

    pub fn list(items: impl ExactSizeIterator<Item = Self>) -> Self {
        let list = Self::vector(VECSXP, items.len());
        for (position, item) in (0..items.len() as R_xlen_t).zip(items) {
            // SAFETY: the position is inside the list, so this cannot jump.
            unsafe { SET_VECTOR_ELT(list.as_sexp(), position, item.as_sexp()) };
        }
        list
    }

    /// A list with names.
    pub fn record(fields: impl IntoIterator<Item = (&'static str, Self)>) -> Self {
        let (names, items): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
        Self::list(items.into_iter()).with_names(&Self::texts(names.into_iter()))
    }

    /// A list of packed matrices. They share one vector of names.
    pub fn packed_matrices<'a>(matrices: impl ExactSizeIterator<Item = &'a Packed>) -> Self {
        let names = Self::texts(["i", "p", "x"].into_iter());
        Self::list(matrices.map(|matrix| {
            // The starts go first: if any index is too large for R, the last of them is.
            let [starts, rows] = [&matrix.starts, &matrix.rows].map(|slot| Self::integers(slot.iter().copied()));
            Self::list([rows, starts, Self::numbers(matrix.values.iter().copied())].into_iter()).with_names(&names)
        }))
    }

    /// A double array that `fill` writes in place, and what `fill` returns. It must write every entry.
    pub fn array<R>(shape: &[usize], fill: impl FnOnce(&mut [f64]) -> Result<R>) -> Result<(Self, R)> {
        let dimensions = Self::integers(shape.iter().copied());
        let length = shape.iter().fold(1, |length: usize, &side| length.saturating_mul(side));
        // SAFETY: the accessor matches the type, and only `fill` sees the entries.
        let (array, entries) = unsafe { Self::unset(REALSXP, REAL, length) };
        let filled = fill(entries)?;
        // SAFETY: R never changes its symbols, here and below.
        Ok((array.with_attribute(unsafe { R_DimSymbol }, dimensions.as_sexp()), filled))
    }

    /// A `size` by `size` matrix that `fill` writes, and what `fill` returns.
    pub fn square<R>(size: usize, fill: impl FnOnce(MatMut<f64>) -> Result<R>) -> Result<(Self, R)> {
        Self::array(&[size; 2], |values| fill(MatMut::from_column_major_slice_mut(values, size, size)))
    }

    fn with_attribute(self, name: SEXP, value: SEXP) -> Self {
        let object = self.as_sexp();
        // SAFETY: all three are R objects that are kept.
        call_r(|| unsafe { Rf_setAttrib(object, name, value) });
        self
    }

    fn with_names(self, names: &Self) -> Self {
        self.with_attribute(unsafe { R_NamesSymbol }, names.as_sexp())
    }

    pub fn with_class(self, class: &str) -> Self {
        self.with_attribute(unsafe { R_ClassSymbol }, Self::text(class).as_sexp())
    }

    /// Setting the attributes of an array in R would copy it.
    pub fn with_attributes(self, attributes: &Arguments) -> Self {
        attributes.by_symbol().fold(self, |object, (name, value)| object.with_attribute(name, value))
    }

    /// It is safe from the garbage collector only while `self` lasts.
    pub fn as_sexp(&self) -> SEXP {
        self.0.get()
    }
}

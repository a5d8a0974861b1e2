//! The only place where R values are made.

use std::ffi::c_int;
use std::mem::MaybeUninit;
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
use crate::jumps::{Kept, call_r, check_interrupt};

/// The entries that are set to zero between looks for an interrupt: some hundredths of a second of work.
const ZEROS_PER_CHECK: usize = 1 << 23;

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

    /// The entries of a new vector, which R leaves unset.
    ///
    /// # Safety
    /// `entries` is R's accessor for this kind of vector, which has that `length` and which R has not yet been given.
    unsafe fn unset<T>(
        &mut self,
        entries: unsafe extern "C" fn(SEXP) -> *mut T,
        length: usize,
    ) -> &mut [MaybeUninit<T>] {
        // An empty vector has no valid pointer.
        if length == 0 {
            return &mut [];
        }
        // SAFETY: R neither moves nor frees the entries while `self` lasts, and nothing else refers to them.
        unsafe { std::slice::from_raw_parts_mut(entries(self.as_sexp()).cast(), length) }
    }

    /// # Safety
    /// `entries` is R's accessor for `kind`.
    unsafe fn atomic<T>(
        kind: SEXPTYPE,
        entries: unsafe extern "C" fn(SEXP) -> *mut T,
        mut values: impl ExactSizeIterator<Item = T>,
    ) -> Self {
        let length = values.len();
        let mut vector = Self::vector(kind, length);
        // SAFETY: the vector is new, and has that kind and length.
        for entry in unsafe { vector.unset(entries, length) } {
            entry.write(values.next().expect("an iterator gives as many values as it states"));
        }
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

    pub fn texts<'a>(values: impl ExactSizeIterator<Item = &'a str>) -> Self {
        let count = values.len();
        let vector = Self::vector(STRSXP, count);
        let strings = vector.as_sexp();
        for (position, text) in (0..count as R_xlen_t).zip(values) {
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
        let count = items.len();
        let list = Self::vector(VECSXP, count);
        for (position, item) in (0..count as R_xlen_t).zip(items) {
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

    /// A double array that starts as zeros and that `fill` writes in place, and what `fill` returns.
    pub fn array<R>(shape: &[usize], fill: impl FnOnce(&mut [f64]) -> Result<R>) -> Result<(Self, R)> {
        let dimensions = Self::integers(shape.iter().copied());
        let length = shape.iter().fold(1, |length: usize, &side| length.saturating_mul(side));
        let mut array = Self::vector(REALSXP, length);
        // SAFETY: the vector is new, and has that kind and length.
        let entries = unsafe { array.unset(REAL, length) };
        for (count, chunk) in entries.chunks_mut(ZEROS_PER_CHECK).enumerate() {
            if count > 0 {
                check_interrupt();
            }
            chunk.fill(MaybeUninit::new(0.0));
        }
        // SAFETY: every entry has just been set.
        let filled = fill(unsafe { std::slice::from_raw_parts_mut(entries.as_mut_ptr().cast(), length) })?;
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

    pub fn into_kept(self) -> Kept {
        self.0
    }

    /// It is safe from the garbage collector only while `self` lasts.
    fn as_sexp(&self) -> SEXP {
        self.0.get()
    }
}

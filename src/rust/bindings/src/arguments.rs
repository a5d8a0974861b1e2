//! Views of R's arguments, without copies. R has checked them, so a wrong type is a bug and panics.

use extendr_api::prelude::*;
use faer::MatRef;
use glassox_core::{Method, Packed, Route};

pub struct Arguments(Vec<(&'static str, Robj)>);

impl Arguments {
    pub fn new(named: &List) -> Self {
        Self(named.iter().collect())
    }

    fn get(&self, name: &str) -> &Robj {
        &self.0.iter().find(|(key, _)| *key == name).unwrap_or_else(|| panic!("`{name}` is missing")).1
    }

    fn read<'a, T>(&'a self, name: &str, convert: impl FnOnce(&'a Robj) -> Option<T>) -> T {
        convert(self.get(name)).unwrap_or_else(|| panic!("`{name}` has the wrong type or value"))
    }

    /// `None` for NULL.
    pub fn optional<'a, T>(&'a self, name: &str, read: impl FnOnce(&'a Self, &str) -> T) -> Option<T> {
        (!self.get(name).is_null()).then(|| read(self, name))
    }

    pub fn flag(&self, name: &str) -> bool {
        self.read(name, Robj::as_bool)
    }

    pub fn number(&self, name: &str) -> f64 {
        self.read(name, |value| value.as_real().or_else(|| value.as_integer().map(f64::from)))
    }

    pub fn count(&self, name: &str) -> usize {
        self.number(name).min(f64::from(i32::MAX)) as usize
    }

    pub fn numbers(&self, name: &str) -> &[f64] {
        self.read(name, Robj::as_real_slice)
    }

    pub fn matrix(&self, name: &str) -> MatRef<'_, f64> {
        let value = self.get(name);
        MatRef::from_column_major_slice(self.numbers(name), value.nrows(), value.ncols())
    }

    pub fn list(&self, name: &str) -> List {
        self.read(name, Robj::as_list)
    }

    /// Counted from zero.
    pub fn positions(&self, name: &str) -> Vec<usize> {
        self.read(name, Robj::as_integer_slice).iter().map(|&position| position as usize - 1).collect()
    }

    /// The rows of a two-column matrix of positions.
    pub fn pairs(&self, name: &str) -> Vec<(usize, usize)> {
        let positions = self.positions(name);
        let (first, second) = positions.split_at(positions.len() / 2);
        first.iter().copied().zip(second.iter().copied()).collect()
    }

    pub fn packed(&self, name: &str) -> Packed {
        let slots = Self::new(&self.list(name));
        let indices = |slot| slots.read(slot, Robj::as_integer_slice).iter().map(|&index| index as usize).collect();
        Packed { starts: indices("p"), rows: indices("i"), values: slots.numbers("x").to_vec() }
    }

    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> T {
        self.read(name, |value| {
            choices.iter().find(|(label, _)| Some(*label) == value.as_str()).map(|&(_, choice)| choice)
        })
    }

    pub fn method(&self, name: &str) -> Method {
        use Method::{Auto, DpGlasso, Glasso, PGlasso};
        self.choice(name, &[("auto", Auto), ("glasso", Glasso), ("pglasso", PGlasso), ("dpglasso", DpGlasso)])
    }

    pub fn route(&self, name: &str) -> Route {
        self.choice(name, &[("auto", Route::Auto), ("dense", Route::Dense), ("sparse", Route::Sparse)])
    }
}

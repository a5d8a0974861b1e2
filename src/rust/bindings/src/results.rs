//! The core's results as R values.

use extendr_api::prelude::*;
use faer::MatMut;
use glassox_core::tools::{Inspection, Solved, invert_each};
use glassox_core::{Error, Fit, Host, Packed, Path, Result, SweepRecord};

/// A double array that `fill` writes in place, and what `fill` returns. It must write every entry.
pub fn array<R>(shape: &[usize], fill: impl FnOnce(&mut [f64]) -> Result<R>) -> Result<(Robj, R)> {
    let mut array = Robj::alloc_vector(extendr_api::rtype_to_sxp(Rtype::Doubles), shape.iter().product());
    let filled = fill(array.as_real_slice_mut().expect("it was made a double vector"))?;
    array.set_attrib(dim_symbol(), integers(shape)).expect("the shape matches the length");
    Ok((array, filled))
}

/// A `size` by `size` R matrix that `fill` writes, and what `fill` returns.
pub fn square<R>(size: usize, fill: impl FnOnce(MatMut<f64>) -> Result<R>) -> Result<(Robj, R)> {
    array(&[size; 2], |values| fill(MatMut::from_column_major_slice_mut(values, size, size)))
}

fn integers(values: &[usize]) -> Robj {
    let mut vector = Robj::alloc_vector(extendr_api::rtype_to_sxp(Rtype::Integers), values.len());
    let targets = vector.as_integer_slice_mut().expect("it was made an integer vector");
    targets.iter_mut().zip(values).for_each(|(target, &value)| *target = value as i32);
    vector
}

/// They share one vector of names, as making one is slow beside a small fit.
fn packed_matrices(fits: &[Fit]) -> Robj {
    let names = Robj::from(["i", "p", "x"]);
    let packed = |matrix: &Packed| {
        let mut slots =
            List::from_values([integers(&matrix.rows), integers(&matrix.starts), matrix.values.as_slice().into()]);
        slots.set_attrib(names_symbol(), &names).expect("there is a name for each slot");
        slots
    };
    List::from_values(fits.iter().map(|fit| packed(&fit.precision))).into()
}

fn history(records: &[SweepRecord], size: usize) -> List {
    let each = |value: &dyn Fn(&SweepRecord) -> f64| records.iter().map(value).collect_robj();
    list!(
        change = each(&SweepRecord::relative_change),
        zeros = each(&|record| (size * size - record.nonzeros) as f64),
        objective = each(&|record| record.objective),
        seconds = each(&|record| record.seconds)
    )
}

fn failure((lambda, error): &(f64, Error)) -> Result<Robj> {
    let from_one = |variables: &[usize]| variables.iter().map(|&j| j as i32 + 1).collect_robj();
    Ok(match error {
        Error::Interrupted => return Err(Error::Interrupted),
        Error::NoVariance(variables) => list!(kind = "no_variance", lambda = *lambda, variables = from_one(variables)),
        Error::Unbounded(variables) => list!(kind = "unbounded", lambda = *lambda, variables = from_one(variables)),
        Error::TooLarge(bytes) => list!(kind = "too_large", lambda = *lambda, bytes = *bytes),
    }
    .into())
}

/// Which fits to give as dense matrices, and the attributes of the arrays. Setting those in R would copy them.
pub struct DenseRequest {
    pub slices: Vec<usize>,
    pub attributes: List,
}

/// The precisions and their inverses as two arrays.
fn dense_matrices(fits: &[Fit], request: &DenseRequest, size: usize, host: Host) -> Result<[Robj; 2]> {
    let shape = [size, size, request.slices.len()];
    let matrices: Vec<&Packed> = request.slices.iter().map(|&slice| &fits[slice].precision).collect();
    let (precisions, ()) = array(&shape, |values| {
        values.fill(0.0);
        for (matrix, dense) in matrices.iter().zip(values.chunks_exact_mut(size * size)) {
            matrix.entries().for_each(|(i, j, value)| (dense[j * size + i], dense[i * size + j]) = (value, value));
        }
        Ok(())
    })?;
    let (covariances, inverted) = array(&shape, |values| invert_each(&matrices, values, host))?;
    assert!(inverted, "a certified precision matrix could not be inverted");
    Ok([precisions, covariances].map(|mut array| {
        for (name, value) in request.attributes.iter() {
            array.set_attrib(Symbol::from_string(name), value).expect("R made the attributes for this shape");
        }
        array
    }))
}

pub fn path(path: &Path, size: usize, dense: Option<DenseRequest>, host: Host) -> Result<Robj> {
    let fits = &path.fits;
    let numbers = |value: fn(&Fit) -> f64| fits.iter().map(value).collect_robj();
    let counts = |value: fn(&Fit) -> usize| fits.iter().map(|fit| value(fit) as i32).collect_robj();
    let mut fields = vec![
        ("lambda", numbers(|fit| fit.lambda)),
        ("objective", numbers(|fit| fit.objective)),
        ("log_det", numbers(|fit| fit.log_det)),
        ("trace", numbers(|fit| fit.trace)),
        ("gap", numbers(|fit| fit.gap)),
        ("converged", fits.iter().map(|fit| fit.converged).collect_robj()),
        ("sweeps", counts(|fit| fit.sweeps)),
        ("edges", counts(Fit::edges)),
        ("shortened", path.shortened.into()),
    ];
    if let Some(reason) = &path.failure {
        fields.push(("failure", failure(reason)?));
    }
    if fits.iter().any(|fit| !fit.history.is_empty()) {
        fields.push(("history", List::from_values(fits.iter().map(|fit| history(&fit.history, size))).into()));
    }
    if let Some(request) = dense.filter(|_| path.failure.is_none()) {
        let [precisions, covariances] = dense_matrices(fits, &request, size, host)?;
        fields.extend([("precision", precisions), ("covariance", covariances)]);
    } else {
        fields.push(("precision", packed_matrices(fits)));
    }
    Ok(List::from_pairs(fields).into())
}

pub fn inspection(found: Inspection) -> Robj {
    let place = |place: Option<(usize, usize)>| place.map_or(().into(), |(i, j)| integers(&[i + 1, j + 1]));
    list!(
        missing = place(found.missing),
        infinite = place(found.infinite),
        negative = place(found.negative),
        asymmetry = found.asymmetry,
        asymmetric = place(found.asymmetric)
    )
    .into()
}

pub fn solved(solved: Solved) -> Robj {
    list!(solution = solved.solution, gradient = solved.gradient, converged = solved.converged).into()
}

//! The duality gap, which bounds how far a precision matrix is from the optimum.
//!
//! With `W` its inverse, the dual point `Z` is the binding limit of the box on the support of `Theta`, and `W` clipped
//! to the box elsewhere. The error `E = Z - W` is sparse, and with `d^2 = tr(E Theta E Theta) < 1` the gap is at most
//! `-d - log(1 - d)`. Unlike a difference of two objectives, that suffers no cancellation.

use crate::error::{Error, Result};
use crate::factor::{BLOCK, DenseFactor, Factor, SparseFactor, SparseInverse};
use crate::kernel::real::Real;
use crate::kernel::vector::{add_product, any_exceeds, select, vectorised};
use crate::matrix::{SparseSymmetric, Square};
use crate::region::{DenseBox, Region, SparseBox};
use crate::runtime::Runtime;

/// A positive definite precision matrix, in the units of its component, and what is proved about it.
pub struct Estimate {
    pub precision: SparseSymmetric,
    /// Its inverse, on the dense route.
    pub covariance: Option<Square<f64>>,
    pub log_det: f64,
    pub objective: f64,
    /// Per variable; infinite if no dual point was found.
    pub gap: f64,
}

/// `None` unless `precision` is positive definite.
pub fn certify(
    region: Region,
    precision: SparseSymmetric,
    memory_limit: f64,
    runtime: &Runtime,
) -> Result<Option<Estimate>> {
    let Some(factor) = factor(region, &precision, memory_limit, runtime)? else { return Ok(None) };
    let log_det = factor.log_det();
    let objective = region.linear_part(&precision) - log_det;
    let (gap, covariance) = match (region, &factor) {
        (Region::Sparse(region), Factor::Sparse(factor)) => {
            let error = streamed_error(region, &precision, factor, runtime)?;
            (gap_bound(sparse_trace(&error, &precision, runtime)?), None)
        }
        (Region::Dense(region), _) => {
            let covariance = factor.inverse(runtime)?;
            drop(factor);
            (dense_gap(region, &precision, &covariance, objective, runtime)?, Some(covariance))
        }
        (Region::Sparse(_), Factor::Dense(_)) => unreachable!("a sparse region gets a sparse factor"),
    };
    let gap = gap / precision.size() as f64;
    Ok(objective.is_finite().then_some(Estimate { precision, covariance, log_det, objective, gap }))
}

/// The objective alone, which is infinite unless `precision` is positive definite.
pub fn objective(region: Region, precision: &SparseSymmetric, memory_limit: f64, runtime: &Runtime) -> Result<f64> {
    let factor = factor(region, precision, memory_limit, runtime)?;
    Ok(factor.map_or(f64::INFINITY, |factor| region.linear_part(precision) - factor.log_det()))
}

fn factor(region: Region, precision: &SparseSymmetric, memory_limit: f64, runtime: &Runtime) -> Result<Option<Factor>> {
    if let Region::Dense(_) = region {
        return Factor::new(precision, runtime);
    }
    let analysis = SparseFactor::analyse(precision)?;
    if analysis.bytes() > memory_limit {
        return Err(Error::TooLarge(analysis.bytes()));
    }
    Ok(analysis.factor().map(Factor::Sparse))
}

/// The bound on the gap, given `d^2`.
fn gap_bound(squared: f64) -> f64 {
    let d = squared.abs().sqrt();
    if d < 1e-4 {
        d * d / (2.0 * (1.0 - d))
    } else if d < 1.0 {
        -d - (-d).ln_1p()
    } else {
        f64::INFINITY
    }
}

fn dense_gap(
    region: &DenseBox,
    precision: &SparseSymmetric,
    covariance: &Square<f64>,
    objective: f64,
    runtime: &Runtime,
) -> Result<f64> {
    let size = region.size();
    let dual_point = |snap: bool| {
        let mut point = covariance.clone();
        region.clip(&mut point);
        if snap {
            precision
                .entries()
                .for_each(|(i, j, theta)| point[(i, j)] = Region::Dense(region).binding_limit(i, j, theta));
        }
        point
    };
    let error = stored_error(region, precision, covariance);
    let is_sparse = precision.nonzeros() < size * size / 20;
    let squared =
        if is_sparse { sparse_trace(&error, precision, runtime)? } else { dense_trace(&error, precision, runtime)? };
    let mut gap = gap_bound(squared);

    // Far from the solution the bound is loose, so the dual objective is computed instead.
    let gap_at = |point: Square<f64>| -> Result<f64> {
        let factor = DenseFactor::new(point, runtime)?;
        Ok(factor.map_or(f64::INFINITY, |factor| (objective - factor.log_det() - size as f64).abs()))
    };
    if gap > 0.01 {
        gap = gap.min(gap_at(dual_point(true))?).min(gap_at(dual_point(false))?);
    }
    if gap.is_finite() { Ok(gap) } else { gap_at(region.shrunk_centre()) }
}

/// `E`, from the whole of `W`.
fn stored_error(region: &DenseBox, precision: &SparseSymmetric, covariance: &Square<f64>) -> SparseSymmetric {
    let (mut on_support, mut outside) = (vec![false; region.size()], Vec::new());
    SparseSymmetric::from_columns(region.size(), |j, matrix| {
        let w = covariance.column(j);
        for (i, theta) in precision.column(j) {
            on_support[i] = true;
            matrix.push(i, Region::Dense(region).binding_limit(i, j, theta) - w[i]);
        }
        select([w, region.centre.column(j), region.radius.column(j)], &mut outside, |[w, centre, radius]| {
            (w < centre - radius) | (w > centre + radius)
        });
        for i in outside.drain(..).map(|i| i as usize).filter(|&i| !on_support[i]) {
            let (lower, upper) = region.limits(i, j);
            matrix.push(i, w[i].clip(lower, upper) - w[i]);
        }
        on_support.fill(false);
    })
}

/// `E`, from blocks of columns of `W` that are used and dropped.
fn streamed_error(
    region: &SparseBox,
    precision: &SparseSymmetric,
    factor: &SparseFactor,
    runtime: &Runtime,
) -> Result<SparseSymmetric> {
    let (order, inverse) = (&factor.order, SparseInverse::new(factor, runtime)?);
    let mut found = vec![Vec::new(); order.len().div_ceil(BLOCK)];
    let blocks = (0..).step_by(BLOCK).zip(order.chunks(BLOCK)).zip(&mut found);
    runtime.share(&mut runtime.scratch(|| inverse.block_storage()), blocks, |storage, ((first, columns), found)| {
        let block = inverse.block(columns, first, storage);
        let clearance = columns.iter().map(|&j| region.clearance[j]).fold(f64::INFINITY, f64::min);
        let mut large = Vec::new();
        vectorised(
            #[inline(always)]
            || {
                for (place, row) in block.iter().enumerate().skip(first) {
                    if any_exceeds(row, clearance) {
                        large.push(place);
                    }
                }
            },
        );
        for (lane, &j) in columns.iter().enumerate() {
            // The support comes first, so that it is the copy of a repeated row that stays.
            let mut rows: Vec<(usize, f64)> = precision.column(j).collect();
            rows.extend(region.partners[j].iter().map(|&i| (i as usize, 0.0)));
            rows.extend(
                large
                    .iter()
                    .filter(|&&place| block[place][lane].abs() > region.clearance[j])
                    .map(|&place| (order[place], 0.0)),
            );
            rows.retain(|&(i, _)| factor.place[i] >= first + lane);
            rows.sort_by_key(|&(i, _)| i);
            rows.dedup_by_key(|&mut (i, _)| i);
            for (i, theta) in rows {
                let (w, (lower, upper)) = (block[factor.place[i]][lane], region.component.limits(i, j));
                let dual =
                    if theta == 0.0 { w.clip(lower, upper) } else { Region::Sparse(region).binding_limit(i, j, theta) };
                if dual != w {
                    found.push((i, j, dual - w));
                }
            }
        }
        Ok(())
    })?;
    Ok(SparseSymmetric::from_triangle(order.len(), || found.iter().flatten().copied()))
}

const COLUMNS_PER_TASK: usize = 64;

/// `tr(E Theta E Theta)`, as the sum over columns of `(Theta E)[, j]' (E Theta)[, j]`.
fn sparse_trace(error: &SparseSymmetric, precision: &SparseSymmetric, runtime: &Runtime) -> Result<f64> {
    let size = error.size();
    let sums = runtime.map((0..size).step_by(COLUMNS_PER_TASK), |first| {
        let (mut product, mut sum) = (vec![0.0; size], 0.0);
        for j in first..size.min(first + COLUMNS_PER_TASK) {
            for (k, weight) in error.column(j) {
                precision.column(k).for_each(|(i, theta)| product[i] += theta * weight);
            }
            for (k, weight) in precision.column(j) {
                sum += weight * error.column(k).map(|(i, value)| value * product[i]).sum::<f64>();
            }
            if error.rows(j).len() > 16 {
                product.fill(0.0);
            } else {
                error.column(j).for_each(|(k, _)| precision.column(k).for_each(|(i, _)| product[i] = 0.0));
            }
        }
        Ok(sum)
    })?;
    Ok(sums.iter().sum())
}

/// The same trace from the dense product `Theta E`.
fn dense_trace(error: &SparseSymmetric, precision: &SparseSymmetric, runtime: &Runtime) -> Result<f64> {
    let mut product = Square::zeros(error.size());
    let (size, stride, dense) = (product.size(), product.stride(), precision.to_dense());
    runtime.map(product.values_mut().chunks_mut(stride * COLUMNS_PER_TASK).enumerate(), |(task, columns)| {
        for (j, column) in (task * COLUMNS_PER_TASK..).zip(columns.chunks_exact_mut(stride)) {
            let weights = error.values(j);
            add_product(column, &dense, error.rows(j), |n| weights[n]);
        }
        Ok(())
    })?;
    let above = |j: usize| (0..j).map(|i| product[(i, j)] * product[(j, i)]).sum::<f64>();
    Ok((0..size).map(|j| 2.0 * above(j) + product[(j, j)].powi(2)).sum())
}

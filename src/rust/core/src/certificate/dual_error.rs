//! `E`, the sparse difference between the dual point and the inverse `W` of the precision.

use crate::error::Result;
use crate::factor::{BLOCK, SparseFactor, SparseInverse};
use crate::kernel::real::Real;
use crate::kernel::vector::{any_exceeds, select, vectorised};
use crate::matrix::{SparseSymmetric, Square};
use crate::region::{DenseBox, Region, SparseBox};
use crate::runtime::Runtime;

/// From the whole of `W`.
pub fn stored_error(region: &DenseBox, precision: &SparseSymmetric, covariance: &Square<f64>) -> SparseSymmetric {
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

/// From blocks of columns of `W` that are used and dropped.
pub fn streamed_error(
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

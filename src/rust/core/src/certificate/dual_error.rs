//! `E`, the sparse difference between the dual point and the inverse `W` of the precision.

use crate::error::Result;
use crate::linalg::factor::{BLOCK, SparseFactor, SparseInverse};
use crate::linalg::matrix::{SparseSymmetric, Square};
use crate::linalg::real::Real;
use crate::linalg::vector::{any_exceeds, select, vectorised};
use crate::problem::{DenseBox, DualBox, SparseBox};
use crate::runtime::Runtime;

/// From the whole of `W`.
pub fn stored_error(dual_box: &DenseBox, precision: &SparseSymmetric, covariance: &Square<f64>) -> SparseSymmetric {
    let (mut on_support, mut outside) = (vec![false; dual_box.size()], Vec::new());
    SparseSymmetric::from_columns(dual_box.size(), |j, matrix| {
        let w = covariance.column(j);
        for (i, theta) in precision.column(j) {
            on_support[i] = true;
            matrix.push(i, DualBox::Dense(dual_box).binding_limit(i, j, theta) - w[i]);
        }
        select([w, dual_box.centre.column(j), dual_box.radius.column(j)], &mut outside, |[w, centre, radius]| {
            (w < centre - radius) | (w > centre + radius)
        });
        for i in outside.drain(..).map(|i| i as usize).filter(|&i| !on_support[i]) {
            let (lower, upper) = dual_box.limits(i, j);
            matrix.push(i, w[i].clip(lower, upper) - w[i]);
        }
        on_support.fill(false);
    })
}

/// From blocks of columns of `W` that are used and dropped.
pub fn streamed_error(
    dual_box: &SparseBox,
    precision: &SparseSymmetric,
    factor: &SparseFactor,
    runtime: &Runtime,
) -> Result<SparseSymmetric> {
    let (order, inverse) = (&factor.order, SparseInverse::new(factor, runtime)?);
    let mut found = vec![Vec::new(); order.len().div_ceil(BLOCK)];
    let blocks = (0..).step_by(BLOCK).zip(order.chunks(BLOCK)).zip(&mut found);
    runtime.share(&mut runtime.scratch(|| inverse.block_storage()), blocks, |storage, ((first, columns), found)| {
        let block = inverse.block(columns, first, storage);
        let clearance = columns.iter().map(|&j| dual_box.clearance[j]).fold(f64::INFINITY, f64::min);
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
            rows.extend(dual_box.partners[j].iter().map(|&i| (i as usize, 0.0)));
            rows.extend(
                large
                    .iter()
                    .filter(|&&place| block[place][lane].abs() > dual_box.clearance[j])
                    .map(|&place| (order[place], 0.0)),
            );
            rows.retain(|&(i, _)| factor.place[i] >= first + lane);
            rows.sort_by_key(|&(i, _)| i);
            rows.dedup_by_key(|&mut (i, _)| i);
            for (i, theta) in rows {
                let (w, (lower, upper)) = (block[factor.place[i]][lane], dual_box.subproblem.limits(i, j));
                let dual = if theta == 0.0 {
                    w.clip(lower, upper)
                } else {
                    DualBox::Sparse(dual_box).binding_limit(i, j, theta)
                };
                if dual != w {
                    found.push((i, j, dual - w));
                }
            }
        }
        Ok(())
    })?;
    Ok(SparseSymmetric::from_triangle(order.len(), || found.iter().flatten().copied()))
}

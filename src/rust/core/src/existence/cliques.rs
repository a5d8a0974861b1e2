//! Quick proofs that there is no solution, from a few variables alone. They also say exactly which are at fault.

use super::MARGIN;
use crate::error::{Error, Result};
use crate::problem::DenseBox;
use crate::runtime::Runtime;

/// No pair of variables can have a correlation of one or more.
pub fn check_pairs(dual_box: &DenseBox) -> Result<()> {
    let pairs = (0..dual_box.size()).flat_map(|j| (0..j).map(move |i| (i, j)));
    let mut impossible = pairs.filter(|&pair| dual_box.centre[pair].abs() - dual_box.radius[pair] >= 1.0 - MARGIN);
    impossible.next().map_or(Ok(()), |(i, j)| Err(Error::Unbounded(vec![i, j])))
}

/// Among variables with no penalty between them, the box holds only `S`, which must be positive definite there. This
/// grows such cliques greedily, with their Cholesky factors, until each variable has been in one.
pub fn check_cliques(dual_box: &DenseBox, runtime: &Runtime) -> Result<()> {
    let size = dual_box.size();
    let mut covered = vec![false; size];
    for seed in 0..size {
        if covered[seed] {
            continue;
        }
        runtime.check()?;
        let mut clique: Vec<(usize, Vec<f64>)> = Vec::new();
        for j in (seed..size).chain(0..seed) {
            if clique.iter().all(|&(i, _)| dual_box.radius[(j, i)] == 0.0) {
                let mut row: Vec<f64> = Vec::new();
                for (i, earlier) in &clique {
                    let explained: f64 = row.iter().zip(earlier).map(|(a, b)| a * b).sum();
                    row.push((dual_box.centre[(*i, j)] - explained) / earlier[row.len()]);
                }
                let pivot = 1.0 - row.iter().map(|value| value * value).sum::<f64>();
                if pivot <= MARGIN {
                    return Err(Error::Unbounded(dependent_set(&clique, j, row)));
                }
                memory::check();
                row.push(pivot.sqrt());
                clique.push((j, row));
                covered[j] = true;
            }
        }
    }
    Ok(())
}

/// Variable `j`, and those of the clique that its regression on them uses. `row` would be its row of the factor.
fn dependent_set(clique: &[(usize, Vec<f64>)], j: usize, mut row: Vec<f64>) -> Vec<usize> {
    let mut variables = vec![j];
    for (n, (i, factor_row)) in clique.iter().enumerate().rev() {
        let coefficient = row[n] / factor_row[n];
        row[..n].iter_mut().zip(factor_row).for_each(|(value, entry)| *value -= coefficient * entry);
        variables.extend((coefficient.abs() > 1e-5).then_some(i));
    }
    variables.reverse();
    variables
}

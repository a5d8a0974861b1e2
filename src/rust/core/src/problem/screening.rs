//! Exact screening: the solution is block diagonal over the connected components of `|S| > L`.

use faer::{Mat, MatRef};
use memory::Grow;

use crate::error::{Error, Result};
use crate::linalg::vector::any_exceeds;
use crate::problem::{Component, Components, Penalty, Problem};
use crate::runtime::Runtime;

/// Pairs are kept down to this fraction of the penalty. The entries of `S` that were not kept are then known to be
/// well inside it, which spares the sparse route from computing nearly all of them again.
pub const KEPT_FRACTION: f64 = 0.85;

const TILE: usize = 512;

#[derive(Clone, Copy)]
struct Pair {
    i: u32,
    j: u32,
    /// The `lambda` below which `|S[i, j]|` exceeds its penalty.
    strength: f64,
}

/// The strong pairs of variables, found in one pass over `S` for a whole path.
pub struct Screen {
    size: usize,
    pairs: Vec<Pair>,
    /// Every pair that is stronger than this is kept.
    floor: f64,
}

/// What to do when there are too many pairs.
#[derive(Clone, Copy)]
pub enum Budget {
    /// Fail beyond this many bytes.
    Bytes(f64),
    /// Raise the floor until no more than this many are left.
    Pairs(usize),
}

impl Screen {
    /// Finds the pairs that matter at `lambda` and above. Advances the progress by `share`.
    pub fn new(problem: &Problem, lambda: f64, budget: Budget, share: f64, runtime: &Runtime) -> Result<Self> {
        let size = problem.covariance.size();
        let mut screen = Self { size, pairs: Vec::new(), floor: KEPT_FRACTION * lambda };
        let tiles: Vec<(usize, usize)> =
            (0..size).step_by(TILE).flat_map(|left| (0..=left).step_by(TILE).map(move |top| (top, left))).collect();
        let mut scratch = runtime.scratch(Mat::new);
        for (round, wave) in tiles.chunks(32).enumerate() {
            let mut found = vec![Vec::new(); wave.len()];
            let workers = scratch.len().min(wave.len());
            runtime.distribute(&mut scratch[..workers], wave.iter().zip(&mut found), |scratch, (&corner, found)| {
                let shape = (TILE.min(size - corner.0), TILE.min(size - corner.1));
                let scan = |block: MatRef<f64>| strong_pairs(block, corner, &problem.penalty, screen.floor);
                *found = problem.covariance.with_block(corner, shape, scratch, scan);
                runtime.advance(share / tiles.len() as f64);
                Ok(())
            })?;
            screen.pairs.append_all(found.into_iter().flatten());
            // A growing list holds up to twice its length.
            let bytes = (screen.pairs.len() * 2 * size_of::<Pair>()) as f64;
            match budget {
                Budget::Bytes(limit) if bytes > limit => {
                    return Err(Error::TooLarge(bytes * (tiles.len() as f64 / (32 * (round + 1)) as f64).max(1.0)));
                }
                Budget::Pairs(count) if screen.pairs.len() > count => screen.keep_strongest(count),
                _ => {}
            }
        }
        Ok(screen)
    }

    /// How many pairs it can hold in a part of these `bytes` that leaves most for the solvers.
    pub fn pairs_within(bytes: f64) -> usize {
        (bytes / (8 * size_of::<Pair>()) as f64) as usize
    }

    fn keep_strongest(&mut self, count: usize) {
        self.floor = self.pairs.select_nth_unstable_by(count, |a, b| b.strength.total_cmp(&a.strength)).1.strength;
        self.pairs.retain(|pair| pair.strength > self.floor);
    }

    /// The smallest `lambda` that the kept pairs can serve.
    pub fn smallest_lambda(&self) -> f64 {
        self.floor / KEPT_FRACTION
    }

    /// The smallest `lambda` at which no penalised pair is joined.
    pub fn largest_lambda(&self) -> f64 {
        let finite = self.pairs.iter().map(|pair| pair.strength).filter(|strength| strength.is_finite());
        finite.fold(self.floor, f64::max)
    }

    pub fn components(&self, lambda: f64, split: bool) -> Components {
        let mut parent: Vec<usize> = (0..self.size).map(|i| if split { i } else { 0 }).collect();
        let mut degree = vec![0; self.size];
        for pair in self.pairs.iter().filter(|pair| pair.strength > lambda) {
            degree[pair.j as usize] += 2;
            if parent[pair.i as usize] != parent[pair.j as usize] {
                let (a, b) = (find_root(&mut parent, pair.i as usize), find_root(&mut parent, pair.j as usize));
                parent[a.max(b)] = a.min(b);
            }
        }
        let mut list = vec![Component::default(); self.size];
        for (variable, degree) in degree.into_iter().enumerate() {
            let component = &mut list[find_root(&mut parent, variable)];
            component.members.push(variable);
            component.candidates += degree;
        }
        list.retain(|component| !component.members.is_empty());
        list.sort_by_key(|component| std::cmp::Reverse(component.members.len()));
        Components::new(self.size, list)
    }

    /// For each variable, the others whose entry of `S` is over [`KEPT_FRACTION`] of its penalty.
    pub fn partners(&self, lambda: f64) -> Vec<Vec<u32>> {
        let mut partners = vec![Vec::new(); self.size];
        for pair in self.pairs.iter().filter(|pair| pair.strength > KEPT_FRACTION * lambda) {
            partners[pair.i as usize].append_one(pair.j);
            partners[pair.j as usize].append_one(pair.i);
        }
        partners
    }
}

/// The pairs above the diagonal, in the block of `S` at `(top, left)`, that are stronger than `floor`.
fn strong_pairs(block: MatRef<f64>, (top, left): (usize, usize), penalty: &Penalty, floor: f64) -> Vec<Pair> {
    let mut found = Vec::new();
    let uniform = penalty.is_uniform();
    for (j, column) in (left..).zip(block.col_iter()) {
        let column = column.subrows(0, block.nrows().min(j - top));
        let values = column.try_as_col_major().expect("S is stored by columns").as_slice();
        for (first, chunk) in (top..).step_by(16).zip(values.chunks(16)) {
            if uniform && !any_exceeds(chunk, floor) {
                continue;
            }
            for (i, value) in (first..).zip(chunk) {
                // 0 / 0 is not a number, and so not strong.
                let strength = if uniform { value.abs() } else { value.abs() / penalty.weight(i, j).abs() };
                if strength > floor {
                    found.append_one(Pair { i: i as u32, j: j as u32, strength });
                }
            }
        }
    }
    found
}

fn find_root(parent: &mut [usize], mut node: usize) -> usize {
    while parent[node] != node {
        parent[node] = parent[parent[node]];
        node = parent[node];
    }
    node
}

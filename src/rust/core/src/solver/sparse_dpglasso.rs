//! DP-GLASSO on a sparse `Theta`, with no dense matrix.
//!
//! The solution `u` of a column's box QP is a column of `W`, so it fades with distance in the graph. Descent starts at
//! the variable's partners and spreads along the edges of `Theta` only while that changes the result, so a column costs
//! about as much as its neighbourhood is large. The few entries of `S` that it needs are computed when it meets them.

use super::Solver;
use super::dpglasso::NewColumn;
use crate::component::SparseBox;
use crate::error::Result;
use crate::kernel::box_qp::step;
use crate::matrix::SparseSymmetric;
use crate::runtime::Runtime;

const MAX_PASSES: usize = 2000;
/// Each `u` is remembered as a start for the next sweep, but only its first entries, to bound the memory.
const REMEMBERED: usize = 400;

/// One coordinate of the box QP in hand.
#[derive(Clone, Copy)]
struct Coordinate {
    u: f64,
    gradient: f64,
    lower: f64,
    upper: f64,
    diagonal: f64,
    is_touched: bool,
    is_active: bool,
    has_limits: bool,
}

impl Coordinate {
    fn at_rest(diagonal: f64) -> Self {
        let (lower, upper) = (f64::NEG_INFINITY, f64::INFINITY);
        Self { u: 0.0, gradient: 0.0, lower, upper, diagonal, is_touched: false, is_active: false, has_limits: false }
    }
}

pub struct SparseDpGlasso<'a> {
    region: &'a SparseBox<'a>,
    /// The entries of `Theta` off the diagonal, by column.
    edges: Vec<Vec<(u32, f64)>>,
    /// For each column, the limits that have been computed so far.
    limits: Vec<Vec<(u32, f64, f64)>>,
    remembered: Vec<Vec<(u32, f32)>>,
    coordinates: Vec<Coordinate>,
    /// The coordinates that descent moves, and those that only have a gradient so far.
    active: Vec<u32>,
    frontier: Vec<u32>,
    /// The error allowed in a column, which follows the last sweep's step down.
    allowed_error: f64,
}

impl<'a> SparseDpGlasso<'a> {
    pub fn new(region: &'a SparseBox, precision: &SparseSymmetric) -> Self {
        let size = precision.size();
        let mut coordinates = vec![Coordinate::at_rest(1.0); size];
        let (mut edges, mut limits) = (vec![Vec::new(); size], vec![Vec::new(); size]);
        for (i, j, theta) in precision.entries() {
            if i == j { coordinates[j].diagonal = theta } else { edges[j].push((i as u32, theta)) }
        }
        for (j, partners) in region.partners.iter().enumerate() {
            for &i in partners.iter().filter(|&&i| (i as usize) < j) {
                let (lower, upper) = region.component.limits(i as usize, j);
                limits[j].push((i, lower, upper));
                limits[i as usize].push((j as u32, lower, upper));
            }
        }
        let (active, frontier) = (Vec::with_capacity(size), Vec::with_capacity(size));
        Self {
            region,
            edges,
            limits,
            remembered: vec![Vec::new(); size],
            coordinates,
            active,
            frontier,
            allowed_error: 1e-3,
        }
    }

    /// Returns the squared step.
    fn update_column(&mut self, j: usize, runtime: &Runtime) -> Result<f64> {
        self.start_box_qp(j);
        let mut error = f64::INFINITY;
        for pass in 1..=MAX_PASSES {
            error = self.pass();
            let spread = self.spread();
            if !error.is_finite() || (!spread && error <= self.allowed_error.powi(2) && !self.meet_limits(j)) {
                break;
            }
            if pass % 16 == 0 {
                runtime.check()?;
            }
        }
        // If the box QP is far from done, Theta stays as it is.
        let moved = if error <= 1e-6 { self.write_column(j) } else { error };
        self.finish_box_qp(j);
        Ok(moved)
    }

    fn activate(&mut self, i: u32) -> &mut Coordinate {
        let coordinate = &mut self.coordinates[i as usize];
        if !coordinate.is_active {
            (coordinate.is_active, coordinate.is_touched) = (true, true);
            self.active.push(i);
        }
        coordinate
    }

    fn start_box_qp(&mut self, j: usize) {
        // Coordinate j is on no list, so it stays at zero and leaves row and column j of Theta out.
        (self.coordinates[j].is_touched, self.coordinates[j].is_active) = (true, true);
        for n in 0..self.limits[j].len() {
            let (i, lower, upper) = self.limits[j][n];
            let coordinate = self.activate(i);
            (coordinate.lower, coordinate.upper, coordinate.has_limits) = (lower, upper, true);
        }
        for n in 0..self.remembered[j].len() {
            let (i, u) = self.remembered[j][n];
            self.activate(i).u = f64::from(u);
        }
        for n in 0..self.active.len() {
            let i = self.active[n] as usize;
            self.add_column(i, self.coordinates[i].u);
        }
    }

    /// `gradient += distance * Theta[, i]`.
    #[inline(always)]
    fn add_column(&mut self, i: usize, distance: f64) {
        self.coordinates[i].gradient += distance * self.coordinates[i].diagonal;
        for &(k, theta) in &self.edges[i] {
            let neighbour = &mut self.coordinates[k as usize];
            neighbour.gradient += distance * theta;
            if !neighbour.is_touched {
                neighbour.is_touched = true;
                self.frontier.push(k);
            }
        }
    }

    /// One pass over the active coordinates. Returns its squared length.
    fn pass(&mut self) -> f64 {
        let mut moved = 0.0;
        crate::count(1, 1);
        crate::count(0, self.active.len());
        for n in 0..self.active.len() {
            let i = self.active[n] as usize;
            let Coordinate { u, gradient, lower, upper, diagonal, .. } = &mut self.coordinates[i];
            let distance = step(u, *gradient, diagonal.recip(), *lower, *upper);
            if distance != 0.0 {
                moved += (distance * *diagonal).powi(2);
                self.add_column(i, distance);
            }
        }
        moved
    }

    /// Activates the frontier where it matters, and says whether it did. Leaving a gradient `r` there changes the
    /// result by about `|r|^2`, as the effect has to travel out and back.
    fn spread(&mut self) -> bool {
        let squared = |coordinates: &[Coordinate], i: u32| coordinates[i as usize].gradient.powi(2);
        let total: f64 = self.frontier.iter().map(|&i| squared(&self.coordinates, i)).sum();
        let largest_allowed = self.region.clearance[self.frontier.first().map_or(0, |&i| i as usize)];
        if total <= self.allowed_error.min(largest_allowed.powi(2)) {
            return false;
        }
        let threshold = 0.5 * total / self.frontier.len() as f64;
        let mut frontier = std::mem::take(&mut self.frontier);
        frontier.retain(|&i| {
            let stays = squared(&self.coordinates, i) < threshold;
            if !stays {
                self.activate(i);
            }
            stays
        });
        self.frontier = frontier;
        true
    }

    /// Computes the limits of coordinates that have left the clearance, and says whether any is outside them.
    fn meet_limits(&mut self, j: usize) -> bool {
        let mut outside = false;
        for &i in &self.active {
            let coordinate = &mut self.coordinates[i as usize];
            if !coordinate.has_limits && coordinate.u.abs() > self.region.clearance[j] {
                let (lower, upper) = self.region.component.limits(i as usize, j);
                (coordinate.lower, coordinate.upper, coordinate.has_limits) = (lower, upper, true);
                self.limits[j].push((i, lower, upper));
                outside |= coordinate.u < lower || coordinate.u > upper;
            }
        }
        outside
    }

    /// Replaces row and column `j` of `Theta`. Returns the squared step.
    fn write_column(&mut self, j: usize) -> f64 {
        let mut column = std::mem::take(&mut self.edges[j]);
        let mut moved = 0.0;
        for (i, theta) in column.drain(..) {
            self.edges[i as usize].retain(|&(k, _)| k as usize != j);
            moved += (theta + self.coordinates[i as usize].gradient).powi(2);
        }
        let mut new = NewColumn::new();
        for &i in &self.active {
            let Coordinate { u, gradient, lower, upper, .. } = self.coordinates[i as usize];
            let theta = new.entry(u, gradient, lower, upper);
            if theta != 0.0 {
                column.push((i, theta));
                self.edges[i as usize].push((j as u32, theta));
            }
        }
        self.edges[j] = column;
        moved + (std::mem::replace(&mut self.coordinates[j].diagonal, new.diagonal) - new.diagonal).powi(2)
    }

    fn finish_box_qp(&mut self, j: usize) {
        self.remembered[j].clear();
        let values = self.active.iter().map(|&i| (i, self.coordinates[i as usize].u as f32));
        self.remembered[j].extend(values.take(REMEMBERED));
        for i in self.active.drain(..).chain(self.frontier.drain(..)).chain([j as u32]) {
            self.coordinates[i as usize] = Coordinate::at_rest(self.coordinates[i as usize].diagonal);
        }
    }
}

impl Solver for SparseDpGlasso<'_> {
    fn sweep(&mut self, runtime: &Runtime) -> Result<f64> {
        let mut moved = 0.0;
        for j in 0..self.edges.len() {
            runtime.check()?;
            moved += self.update_column(j, runtime)?;
        }
        moved /= self.edges.len() as f64;
        self.allowed_error = (crate::tune!("SPACC", 0.01) * moved.sqrt()).clamp(1e-14, self.allowed_error);
        Ok(moved)
    }

    fn precision(&self) -> SparseSymmetric {
        SparseSymmetric::from_columns(self.edges.len(), |j, push| {
            push(j, self.coordinates[j].diagonal);
            self.edges[j].iter().for_each(|&(i, theta)| push(i as usize, theta));
        })
    }
}

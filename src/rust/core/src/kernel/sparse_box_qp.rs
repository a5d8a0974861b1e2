//! Box-constrained quadratic programs on one sparse `Q`, side by side in vector lanes.
//!
//! Each limits only a few coordinates, and its solution fades with distance from them. Descent starts there and takes
//! in more of the graph only while that matters. Leaving out the neighbours of a coordinate changes the result by about
//! its square, as the effect has to travel out and back. So the cost is that of the neighbourhoods, and at worst that of
//! one problem on the whole graph.

use super::box_qp::OVER_RELAXATION;
use crate::linalg::lanes::Lanes;
use crate::linalg::matrix::Graph;
use crate::linalg::real::Real;
use crate::linalg::vector::{any_exceeds, vectorised};

/// The number of problems.
pub const WIDTH: usize = 32;

/// One coordinate of every problem.
type Row<T> = Lanes<T, WIDTH>;

/// The limits of a coordinate that has some.
struct Limits<T> {
    lower: Row<T>,
    upper: Row<T>,
    /// A bit for each lane in which they were set.
    are_set: u32,
}

#[derive(Clone, Copy, Default)]
struct State {
    limits: Option<u32>,
    is_active: bool,
    /// Whether all its neighbours are active.
    is_interior: bool,
}

/// Sums of squares over all the lanes.
pub struct Pass {
    /// Of the gradients that the pass removed.
    pub length: f64,
    /// Of the coordinates that still have inactive neighbours.
    pub fringe: f64,
}

/// Scratch space for problems of one size.
pub struct SparseBoxQp<T> {
    u: Vec<Row<T>>,
    states: Vec<State>,
    limits: Vec<Limits<T>>,
    active: Vec<u32>,
    /// The entries of `Q` that all passes have read.
    pub reads: usize,
}

impl<T: Real> SparseBoxQp<T> {
    pub fn new(size: usize) -> Self {
        Self {
            u: vec![Lanes::ZERO; size],
            states: vec![State::default(); size],
            limits: Vec::new(),
            active: Vec::with_capacity(size),
            reads: 0,
        }
    }

    /// Starts new problems at `u = 0`, with no limits.
    pub fn reset(&mut self) {
        self.limits.clear();
        for i in self.active.drain(..) {
            (self.u[i as usize], self.states[i as usize]) = (Lanes::ZERO, State::default());
        }
    }

    #[inline(always)]
    fn activate(&mut self, i: usize) {
        if !std::mem::replace(&mut self.states[i].is_active, true) {
            self.active.push(i as u32);
        }
    }

    pub fn value(&self, i: usize, lane: usize) -> T {
        self.u[i].0[lane]
    }

    /// Limits a coordinate of one problem, and starts it as near to `value` as it can be.
    pub fn limit(&mut self, i: usize, lane: usize, lower: T, upper: T, value: T) {
        self.activate(i);
        let slot = *self.states[i].limits.get_or_insert_with(|| {
            let far = T::narrow(f64::INFINITY);
            self.limits.push(Limits { lower: Lanes([-far; WIDTH]), upper: Lanes([far; WIDTH]), are_set: 0 });
            self.limits.len() as u32 - 1
        });
        let limits = &mut self.limits[slot as usize];
        (limits.lower.0[lane], limits.upper.0[lane]) = (lower, upper);
        limits.are_set |= 1 << lane;
        self.u[i].0[lane] = value.clip(lower, upper);
    }

    /// Appends each `(coordinate, lane)` that has no limits and is beyond that lane's `clearance`.
    pub fn find_unlimited(&self, clearance: &[T; WIDTH], found: &mut Vec<(usize, usize)>) {
        vectorised(
            #[inline(always)]
            || {
                for i in self.active.iter().map(|&i| i as usize) {
                    let u = &self.u[i].0;
                    let mut beyond = 0_u32;
                    for lane in 0..WIDTH {
                        beyond |= u32::from(u[lane].abs() > clearance[lane]) << lane;
                    }
                    beyond &= !self.states[i].limits.map_or(0, |slot| self.limits[slot as usize].are_set);
                    while beyond != 0 {
                        found.push((i, beyond.trailing_zeros() as usize));
                        beyond &= beyond - 1;
                    }
                }
            },
        );
    }

    /// Entry `i` of `Q u`, in one lane.
    pub fn gradient(&self, q: &Graph<T>, i: usize, lane: usize) -> T {
        q.edges[i]
            .iter()
            .fold(q.diagonal[i] * self.value(i, lane), |sum, &(k, entry)| sum + entry * self.value(k as usize, lane))
    }

    #[inline(always)]
    fn gradients(&self, q: &Graph<T>, i: usize) -> Row<T> {
        let mut sum = Row::<T>::ZERO;
        for &(k, entry) in &q.edges[i] {
            let other = &self.u[k as usize];
            sum = Row::from_fn(|lane| sum.0[lane] + entry * other.0[lane]);
        }
        let (own, diagonal) = (&self.u[i], q.diagonal[i]);
        Row::from_fn(|lane| sum.0[lane] + diagonal * own.0[lane])
    }

    /// One pass of coordinate descent. A coordinate that grows past `threshold` brings its neighbours into the pass.
    pub fn pass(&mut self, q: &Graph<T>, threshold: T) -> Pass {
        let relaxation = T::narrow(OVER_RELAXATION);
        let (mut length, mut fringe) = (Row::<T>::ZERO, Row::<T>::ZERO);
        vectorised(
            #[inline(always)]
            || {
                let mut next = 0;
                while let Some(i) = self.active.get(next).map(|&i| i as usize) {
                    next += 1;
                    self.reads += q.edges[i].len() + 1;
                    let (old, diagonal, gradient) = (self.u[i], q.diagonal[i], self.gradients(q, i));
                    let step_size = relaxation / diagonal;
                    let mut new = Row::from_fn(|lane| (old.0[lane] - step_size * gradient.0[lane]).flush());
                    if let Some(slot) = self.states[i].limits {
                        let Limits { lower, upper, .. } = &self.limits[slot as usize];
                        for lane in 0..WIDTH {
                            new.0[lane] = new.0[lane].clip(lower.0[lane], upper.0[lane]);
                        }
                    }
                    for lane in 0..WIDTH {
                        let removed = (new.0[lane] - old.0[lane]) * diagonal;
                        length.0[lane] += removed * removed;
                    }
                    self.u[i] = new;
                    if self.states[i].is_interior {
                        continue;
                    }
                    if any_exceeds(&new.0, threshold) {
                        self.states[i].is_interior = true;
                        for &(k, _) in &q.edges[i] {
                            self.activate(k as usize);
                        }
                    } else {
                        fringe = Row::from_fn(|lane| fringe.0[lane] + new.0[lane] * new.0[lane]);
                    }
                }
            },
        );
        Pass { length: length.sum(), fringe: fringe.sum() }
    }

    /// `u' Q u` and `u' u` in each lane.
    pub fn quadratic_forms(&self, q: &Graph<T>) -> [[f64; WIDTH]; 2] {
        let mut forms = [[0.0; WIDTH]; 2];
        vectorised(
            #[inline(always)]
            || {
                for i in self.active.iter().map(|&i| i as usize) {
                    let (u, gradient) = (&self.u[i].0, self.gradients(q, i).0);
                    for lane in 0..WIDTH {
                        forms[0][lane] += (u[lane] * gradient[lane]).widen();
                        forms[1][lane] += (u[lane] * u[lane]).widen();
                    }
                }
            },
        );
        forms
    }
}

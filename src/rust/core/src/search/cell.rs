//! Pairs of variables, sorted by all that the prior knows of them. Millions of pairs fall into a few thousand cells.

/// Degrees are grouped from these on.
const DEGREES: [usize; 12] = [0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 36, 54];
/// Shared neighbours are counted up to one less than this.
const SHARED: usize = 4;
pub const CLASSES: usize = DEGREES.len() * DEGREES.len() * SHARED * SHARED;

/// `|z|` is rounded to a multiple of this, and cut off at the last bin.
pub const BIN_WIDTH: f32 = 0.05;
pub const BINS: usize = 201;

#[derive(Clone, Copy)]
pub struct Cell {
    /// Stands for the pair's [`Surroundings`].
    pub class: usize,
    pub bin: usize,
}

/// A cell, and the number of pairs in it.
pub type Tally = (Cell, f64);

pub struct Surroundings {
    /// Without the pair's own edge, the larger first.
    pub degrees: [usize; 2],
    /// The shared neighbours through which the pair would be correlated with the sign of its `z`, and against it.
    pub shared: [usize; 2],
}

pub fn degree_group(degree: usize) -> usize {
    DEGREES.partition_point(|&least| least <= degree) - 1
}

impl Cell {
    /// `shared` counts the neighbours of both whose two edges have unlike and like signs.
    #[inline]
    pub fn new([a, b]: [usize; 2], shared: [u32; 2], z: f32) -> Self {
        let [unlike, like] = shared.map(|count| (count as usize).min(SHARED - 1));
        // Reversing a variable changes the sign of `z` and swaps the counts, and so leaves the cell as it is.
        let (agreeing, opposing) = if z < 0.0 { (unlike, like) } else { (like, unlike) };
        let class = ((a.max(b) * DEGREES.len() + a.min(b)) * SHARED + agreeing) * SHARED + opposing;
        Self { class, bin: ((z.abs() / BIN_WIDTH + 0.5) as usize).min(BINS - 1) }
    }
}

impl Surroundings {
    pub fn of(class: usize) -> Self {
        let (groups, shared) = (class / (SHARED * SHARED), class % (SHARED * SHARED));
        let degrees = [DEGREES[groups / DEGREES.len()], DEGREES[groups % DEGREES.len()]];
        Self { degrees, shared: [shared / SHARED, shared % SHARED] }
    }
}

/// The number of pairs in each bin of each class. A class without any has no bins.
pub struct Counts(Vec<Vec<u32>>);

impl Default for Counts {
    fn default() -> Self {
        Self(vec![Vec::new(); CLASSES])
    }
}

impl Counts {
    #[inline]
    pub fn add(&mut self, cell: Cell) {
        let bins = &mut self.0[cell.class];
        bins.resize(BINS, 0);
        bins[cell.bin] += 1;
    }

    /// The cells that have pairs in any of `parts`, in order, with their number.
    pub fn total(parts: Vec<Self>) -> Vec<Tally> {
        let classes = (0..CLASSES).filter(|&class| parts.iter().any(|part| !part.0[class].is_empty()));
        let cells = classes.flat_map(|class| (0..BINS).map(move |bin| Cell { class, bin }));
        let count =
            |cell: Cell| parts.iter().filter_map(|part| part.0[cell.class].get(cell.bin)).map(|&n| f64::from(n)).sum();
        memory::collect(cells.map(|cell| (cell, count(cell))).filter(|&(_, count)| count > 0.0))
    }
}

//! A private, seeded order for coordinates, so that the same call gives the same bits.

pub struct Shuffler(u64);

impl Shuffler {
    pub fn new(seed: u64) -> Self {
        Self(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    /// The high bits of Knuth's linear congruential generator.
    #[inline(always)]
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        self.0 >> 32
    }

    pub fn uniform(&mut self) -> f64 {
        self.next() as f64 / (1_u64 << 32) as f64
    }

    /// Fisher and Yates' shuffle.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, ((self.next() * (last as u64 + 1)) >> 32) as usize);
        }
    }
}

/// The order of the columns in a primal sweep. When one factor dominates the variables, any fixed order takes several
/// times the sweeps of one that is new each time.
pub struct ColumnOrder {
    columns: Vec<usize>,
    shuffler: Shuffler,
}

impl ColumnOrder {
    pub fn new(size: usize) -> Self {
        Self { columns: (0..size).collect(), shuffler: Shuffler::new(1) }
    }

    pub fn reshuffle(&mut self) {
        self.shuffler.shuffle(&mut self.columns);
    }

    pub fn columns(&self) -> Vec<usize> {
        self.columns.clone()
    }
}

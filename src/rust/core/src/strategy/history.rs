//! What each sweep did, for the functions that report it and the rules that stop on it.

use std::collections::HashMap;

use crate::linalg::matrix::SparseSymmetric;

/// In the problem's own units.
#[derive(Clone, Copy, Debug)]
pub struct SweepRecord {
    /// The largest change in an entry of the precision.
    pub change: f64,
    /// The largest entry before the sweep.
    pub largest: f64,
    pub nonzeros: usize,
    /// NaN unless it was asked for.
    pub objective: f64,
    /// The time of the column updates alone.
    pub seconds: f64,
}

impl SweepRecord {
    pub(crate) fn between(
        before: &SparseSymmetric,
        after: &SparseSymmetric,
        scale: &[f64],
        objective: f64,
        seconds: f64,
    ) -> Self {
        let (mut change, mut largest) = (0.0_f64, 0.0_f64);
        let mut difference = HashMap::new();
        for (j, column_scale) in scale.iter().enumerate() {
            difference.extend(after.column(j));
            for (i, value) in before.column(j) {
                *difference.entry(i).or_insert(0.0) -= value;
                largest = largest.max(value.abs() * scale[i] * column_scale);
            }
            change =
                difference.drain().fold(change, |change, (i, value)| change.max(value.abs() * scale[i] * column_scale));
        }
        Self { change, largest, nonzeros: after.nonzeros(), objective, seconds }
    }

    pub fn relative_change(&self) -> f64 {
        self.change / self.largest
    }
}

/// The history of a whole problem from those of its components. One that has finished keeps its last values.
pub(crate) fn merge(histories: &[Vec<SweepRecord>]) -> Vec<SweepRecord> {
    let sweeps = histories.iter().map(Vec::len).max().unwrap_or(0);
    let mut merged = vec![SweepRecord { change: 0.0, largest: 0.0, nonzeros: 0, objective: 0.0, seconds: 0.0 }; sweeps];
    for (sweep, total) in merged.iter_mut().enumerate() {
        for history in histories {
            let Some(record) = history.get(sweep).or(history.last()) else { continue };
            total.largest = total.largest.max(record.largest);
            total.nonzeros += record.nonzeros;
            total.objective += record.objective;
            if sweep < history.len() {
                total.change = total.change.max(record.change);
                total.seconds += record.seconds;
            }
        }
    }
    merged
}

//! Several groups, and hidden factors.

use super::Routine;

pub const ROUTINES: &[Routine] = &[];

//! The siblings of the plain model: several groups, and hidden factors.

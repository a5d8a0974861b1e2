# One pass over a square double matrix. `missing`, `infinite` and `negative` are c(row, column) of the first such
# entry, or NULL. `asymmetry` is the largest |m[i, j] - m[j, i]|, relative to the larger of those entries and
# sqrt(|m[i, i] m[j, j]|), and `asymmetric` is where, or NULL if the matrix is exactly symmetric.
native_inspect <- function(m, threads = 2L) call_native("inspect", environment(), threads)

# The dense inverse of a packed matrix, or NULL unless it is positive definite.
native_inverse <- function(packed, threads = 2L) call_native("inverse", environment(), threads)

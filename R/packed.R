# Conversions to and from the packed matrices of native.R.

as_sparse_matrix <- function(packed, names) {
  p <- length(packed$p) - 1L
  Matrix::sparseMatrix(
    i = packed$i, p = packed$p, x = packed$x,
    dims = c(p, p), dimnames = list(names, names), symmetric = TRUE, index1 = FALSE
  )
}

# Reads the upper triangle of a base matrix without missing values.
pack_dense <- function(m) {
  p <- nrow(m)
  offset <- which(m != 0) - 1L
  offset <- offset[offset %% p <= offset %/% p]
  list(i = as.integer(offset %% p), p = c(0L, cumsum(tabulate(offset %/% p + 1L, p))), x = m[offset + 1L])
}

# The same for any sparse Matrix of numbers, without making it dense. The product puts it in compressed columns.
pack_sparse <- function(m) {
  unit <- Matrix::sparseMatrix(seq_len(nrow(m)), seq_len(nrow(m)), x = 1)
  upper <- Matrix::triu(unit %*% m)
  list(i = upper@i, p = upper@p, x = upper@x)
}

# Names the rows and columns of a matrix, or of an array of matrices.
with_variable_names <- function(m, variables) {
  if (!is.null(variables)) dimnames(m) <- list(variables, variables)
  m
}

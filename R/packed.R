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

# Reads the upper triangle of a symmetric sparse Matrix, without making it dense.
pack_sparse <- function(m) {
  upper <- Matrix::forceSymmetric(m, uplo = "U")
  list(i = upper@i, p = upper@p, x = upper@x)
}

# Names the rows and columns of a matrix, or of an array of matrices.
with_variable_names <- function(m, variables) {
  if (!is.null(variables)) dimnames(m) <- list(variables, variables)
  m
}

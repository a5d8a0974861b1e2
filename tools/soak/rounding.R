# The entry point of `make rounding`. It fits badly conditioned problems, and sets each reported gap against one
# computed in 200-bit arithmetic. The argument is the number of problems. Run from the top of the checkout.

library(glassox)
suppressPackageStartupMessages(library(Rmpfr))
for (file in c("tests/testthat/helper-oracles.R", "tools/soak/draw.R", "tools/soak/record.R")) source(file)

# The `inverse` and `log_det` of a symmetric matrix that is held as a vector, by Gauss-Jordan elimination. NULL unless
# it is positive definite.
eliminate <- function(m, p) {
  rows <- rep(seq_len(p), p)
  columns <- rep(seq_len(p), each = p)
  log_det <- 0
  for (k in seq_len(p)) {
    column <- m[columns == k]
    pivot <- column[k]
    if (pivot <= 0) return(NULL)
    log_det <- log_det + log(pivot)
    scaled <- column / pivot
    m <- m - column[rows] * scaled[columns]
    scaled[k] <- -1 / pivot
    m[columns == k] <- scaled
    m[rows == k] <- scaled
  }
  list(inverse = -m, log_det = log_det)
}

# The symmetric E that has the least tr(E theta E theta), and equals `error` except where it `is_free`.
least_error <- function(error, is_free, theta, p) {
  free <- which(is_free & upper.tri(diag(p)), arr.ind = TRUE)
  if (nrow(free) == 0) return(error)
  i <- free[, 1]
  j <- free[, 2]
  at <- function(rows, columns) theta[c(outer(rows, (columns - 1) * p, `+`))]
  curvature <- eliminate(at(i, i) * at(j, j) + at(i, j) * at(j, i), length(i))$inverse
  times <- function(a, b, rows) c(mpfr2array(a, c(rows, rows)) %*% mpfr2array(b, c(rows, length(b) / rows)))
  slope <- times(theta, times(error, theta, p), p)[i + (j - 1) * p]
  error[c(i + (j - 1) * p, j + (i - 1) * p)] <- rep(error[i + (j - 1) * p] - times(curvature, slope, length(i)), 2)
  error
}

# The gap per variable, taking the doubles that go in as exact. Clipping the inverse to the box, as duality_gap() does,
# gives a poor dual point here in any arithmetic. This one is on the box's faces where theta has an edge, and otherwise
# as near to the inverse as the box lets it be.
precise_gap <- function(s, theta, lambda) {
  p <- nrow(s)
  signs <- sign(c(theta))
  s <- mpfr(c(s), 200)
  theta <- mpfr(c(theta), 200)
  primal <- eliminate(theta, p)
  if (is.null(primal)) return(Inf)
  # Each round puts one more pair on a face: the one that is furthest outside the box.
  repeat {
    offset <- primal$inverse - s + least_error(s + lambda * signs - primal$inverse, signs == 0, theta, p)
    outside <- asNumeric(abs(offset) - lambda) * (signs == 0)
    if (max(outside) <= 0) break
    signs[outside == max(outside)] <- sign(asNumeric(offset[outside == max(outside)]))
  }
  dual <- eliminate(s + offset, p)
  if (is.null(dual)) return(Inf)
  asNumeric(sum(s * theta + lambda * abs(theta)) - primal$log_det - dual$log_det - p) / p
}

# Fewer factors than variables, little or no noise, and a tiny penalty.
judge_one <- function(seed) {
  set.seed(seed)
  p <- sample(3:10, 1)
  factors <- sample.int(p - 1, 1)
  x <- normal_matrix(40, factors) %*% normal_matrix(factors, p) + log_uniform(1e-7, 1e-2) * normal_matrix(40, p)
  lambda <- log_uniform(1e-10, 1e-3)
  s <- stats::cor(x)
  fit <- suppressWarnings(glassox(S = s, lambda = lambda), "glassox_not_converged")
  theta <- as.matrix(precision(fit))
  data.frame(
    seed = seed, condition = kappa(theta, exact = TRUE), converged = fit$converged, reported = fit$gap,
    precise = precise_gap(s, theta, lambda), plain = duality_gap(s, theta, matrix(lambda, p, p))
  )
}

count <- as.integer(c(commandArgs(trailingOnly = TRUE), 200)[1])
fits <- do.call(rbind, lapply(seq_len(count), judge_one))
# The reported gap is itself a double, so its last digits are not held against it.
too_small <- fits$precise > fits$reported * (1 + 1e-9)
bands <- cut(fits$condition, c(0, 1e6, 1e9, Inf), c("under 1e6", "1e6 to 1e9", "over 1e9"))
counts <- rowsum(1 * cbind(
  fits = TRUE, converged = fits$converged, too_small = too_small, rejected = fits$converged & fits$plain > 1e-9
), bands)
counts <- data.frame(condition = rownames(counts), counts)
print(counts, row.names = FALSE)
if (any(too_small)) print(fits[too_small, ], row.names = FALSE)
record_counts("rounding", counts)
quit(status = as.integer(any(too_small)))

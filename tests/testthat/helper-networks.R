# Helpers for the tests of selection, resampling and plots.

named_chain <- function(n = 120, p = 8, seed = 1) {
  x <- chain_data(n, p, seed)
  colnames(x) <- paste0("item", seq_len(p))
  x
}

# For tests in which the place of the choice on the path does not matter.
at_any_end <- function(code) suppressWarnings(code, classes = "glassox_path_end")

dense_partial_cor <- function(theta) {
  partial <- -stats::cov2cor(as.matrix(theta))
  diag(partial) <- 0
  partial
}

# The last column varies in its first `rows` only.
with_rare_column <- function(x, rows = 1) cbind(x, rare = as.numeric(seq_len(nrow(x)) <= rows))

# Enough variables for a fit to hold `z` and no `S`. Only the first ten are related.
wide_chain <- function(n = 100) cbind(chain_data(n, 10), withr::with_seed(2, noise(n, wide_from)))

# The calls that `code` draws with, from the display list of a device that writes no file.
drawing_of <- function(code, width = 7, height = 7) {
  grDevices::pdf(NULL, width = width, height = height)
  on.exit(grDevices::dev.off())
  grDevices::dev.control("enable")
  force(code)
  lapply(grDevices::recordPlot()[[1L]], function(item) as.list(item[[2L]]))
}

# The arguments of each call of a graphics routine, such as "segments".
calls_of <- function(drawing, routine) {
  lapply(Filter(function(call) identical(call[[1L]]$name, paste0("C_", routine)), drawing), `[`, -1L)
}

text_of <- function(drawing) unlist(lapply(drawing, function(call) Filter(is.character, call[-1L])), use.names = FALSE)

# Other processes need an installed package, and the one under test may be loaded from its sources.
skip_unless_installed <- function() {
  installed <- file.exists(file.path(getNamespaceInfo("glassox", "path"), "Meta", "package.rds"))
  testthat::skip_if_not(installed, "glassox is not installed")
}

band_precision <- function(p) stats::toeplitz(c(1, -0.3, -0.15, numeric(p - 3)))

# Stars of ten variables, with the centre first.
hub_precision <- function(p) {
  star <- diag(10)
  star[1, -1] <- star[-1, 1] <- 0.25
  kronecker(diag(p / 10), star)
}

gaussian_data <- function(n, theta, seed = 1) t(backsolve(chol(theta), withr::with_seed(seed, noise(nrow(theta), n))))

recovered <- function(net, theta) {
  found <- dense_precision(net)[upper.tri(theta)] != 0
  real <- theta[upper.tri(theta)] != 0
  c(f1 = 2 * sum(found & real) / sum(found, real), false = sum(found & !real) / sum(found))
}

# Rows from `theta` that `distort` has changed, with a seed of its own.
distorted_data <- function(n, theta, distort, seed = 1) {
  x <- gaussian_data(n, theta, seed)
  withr::with_seed(seed + 100, distort(x))
}

with_heavy_tails <- function(x, df = 3) x / sqrt(stats::rchisq(nrow(x), df) / df)

without_adapted <- function(code) suppressMessages(code, classes = "glassox_adapted")

printed <- function(object) paste(utils::capture.output(print(object)), collapse = " ")

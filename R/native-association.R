# crossprod(z), exactly symmetric.
native_crossprod <- function(z, threads = 2L) call_native("cross_product", environment(), threads)

# As cor() or cov() with use = "pairwise.complete.obs", for the `kind` "covariance", "pearson", "spearman" or
# "kendall". An entry is NaN where a pair has under two rows or, for a correlation, no variation.
native_pairwise <- function(x, kind, threads = 2L) call_native("pairwise", environment(), threads)

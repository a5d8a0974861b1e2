# The tasks that solve a problem list(S, lambda). Those that keep their precisions are certified independently.

glassox_task <- function(..., certified = TRUE, env = character()) {
  arguments <- list(...)
  force(certified)
  task(
    run = function(problem) do.call(glassox::glassox, c(problem, arguments)),
    keep = function(fit) if (certified) lapply(fit$lambda, glassox::precision, fit = fit),
    env = env
  )
}

# Calls `package::name(S, rho = )` once a penalty. `field` is the precision in its result, if that is to be kept.
one_by_one_task <- function(package, name, field = NULL, ...) {
  arguments <- list(...)
  force(name)
  force(field)
  task(
    run = function(problem) {
      solve_one <- getExportedValue(package, name)
      lapply(problem$lambda, function(rho) do.call(solve_one, c(list(problem$S, rho = rho), arguments))[field])
    },
    keep = function(fits) if (!is.null(field)) lapply(fits, `[[`, field),
    package = package
  )
}

glassopath_task <- function(package, certified) {
  force(certified)
  task(
    run = function(problem) getExportedValue(package, "glassopath")(problem$S, rev(problem$lambda), trace = 0),
    keep = function(path) if (certified) rev(asplit(path$wi, 3)),
    package = package
  )
}

# The dense certificate in plain R takes longer than the fits, so it is left out where only a setting differs.
our_solvers <- function() {
  list(
    auto = glassox_task(),
    one_thread = glassox_task(threads = 1, certified = FALSE),
    avx2 = glassox_task(certified = FALSE, env = c(GLASSOX_SIMD = "avx2")),
    plain = glassox_task(certified = FALSE, env = c(GLASSOX_SIMD = "plain")),
    method_dpglasso = glassox_task(method = "dpglasso"),
    our_glasso = one_by_one_task("glassox", "glasso"),
    our_glassopath = glassopath_task("glassox", certified = FALSE),
    our_glassoFast = one_by_one_task("glassox", "glassoFast"),
    floor = task(
      prepare = function(problem) do.call(glassox::glassox, problem)$precisions,
      run = function(precisions) for (packed in precisions) glassox:::native_inverse(packed)
    )
  )
}

# The other packages that are installed, with their versions. The library `folder` may hold more, and a second huge.
peer_solvers <- function(folder = NULL) {
  huge <- task(
    run = function(problem) huge::huge.glasso(problem$S, problem$lambda, verbose = FALSE),
    keep = function(path) path$icov,
    package = "huge"
  )
  # The likeliest to win come first, as each is ended once it has lost.
  peers <- list(
    huge = huge,
    huge_newer = huge,
    glassoFast = one_by_one_task("glassoFast", "glassoFast", "wi"),
    glassopath = glassopath_task("glasso", certified = TRUE),
    glasso = one_by_one_task("glasso", "glasso", "wi"),
    QUIC = one_by_one_task("QUIC", "QUIC", "X", msg = 0),
    dpglasso = one_by_one_task("dpglasso", "dpglasso", "X")
  )
  located <- Map(function(peer, name) {
    libraries <- switch(name, huge = .libPaths(), huge_newer = as.character(folder), c(folder, .libPaths()))
    home <- find.package(peer$package, libraries, quiet = TRUE)
    if (length(home) == 0) return(NULL)
    version <- read.dcf(file.path(home, "DESCRIPTION"), "Version")[1]
    modifyList(peer, list(env = c(R_LIBS = dirname(home)), version = version))
  }, peers, names(peers))
  Filter(Negate(is.null), located)
}

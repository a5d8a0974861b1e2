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

peer_solvers <- function() {
  peers <- list(
    huge = task(
      run = function(problem) huge::huge.glasso(problem$S, problem$lambda, verbose = FALSE),
      keep = function(path) path$icov,
      package = "huge"
    ),
    glasso = one_by_one_task("glasso", "glasso", "wi"),
    glassopath = glassopath_task("glasso", certified = TRUE),
    glassoFast = one_by_one_task("glassoFast", "glassoFast", "wi"),
    QUIC = one_by_one_task("QUIC", "QUIC", "X", msg = 0),
    dpglasso = one_by_one_task("dpglasso", "dpglasso", "X")
  )
  Filter(function(peer) system.file(package = peer$package) != "", peers)
}

# Gaussian maximum likelihood for data with gaps, by the EM algorithm.
#
# The work is done on the standard scores of the observed values. A "state" is c(mean, S) on that scale.

# As the estimates of data-to-covariance.R. If the likelihood has no unique maximum, it has `incomplete` too, and its
# `s` is only where the penalised likelihood starts from.
em_estimate <- function(data, settings, threads) {
  p <- ncol(data$x)
  check_memory(
    8 * (2 * anderson_depth + 16) * p^2, paste("The EM algorithm for", p, "variables"),
    "`missing = \"pairwise\"` needs less."
  )
  margins <- native_margins(data, threads)
  if (!settings$standardize) check_representable(margins$sd^2, colnames(data$x))
  rows <- nrow(data$x)
  data <- condensed_scores(data, margins, threads)
  gaps <- is.na(data$x)
  incomplete <- list(data = data, order = order_by_gaps(gaps), margins = margins)
  first <- native_expectation(data, incomplete$order, numeric(p), diag(p), threads)
  state <- c(first$mean, first$s)

  run <- saturated_em(incomplete, state, gaps, rows, settings, threads)
  if (is.null(run)) {
    incomplete$units <- if (settings$standardize) 1 else tcrossprod(margins$sd)
    incomplete$state <- state
    return(c(margins, list(s = first$s * incomplete$units, incomplete = incomplete)))
  }
  if (!run$converged) warn_em_not_converged(run$change, run$iterations)
  s <- state_covariance(run$step$image, p)
  sd <- sqrt(diag(s))
  list(
    s = if (settings$standardize) s / tcrossprod(sd) else s * tcrossprod(margins$sd),
    mean = state_center(run$step$image, margins), sd = margins$sd * sd,
    em = list(penalised = FALSE, iterations = run$iterations, converged = run$converged)
  )
}

# The observations as standard scores. The complete rows matter only through their mean and covariance, so if they are
# many, 2 p rows with the same moments stand in for them.
condensed_scores <- function(data, margins, threads) {
  p <- ncol(data$x)
  complete <- which(gaps_by_row(data$x) == 0L)
  total <- sum(data$weights[complete])
  data$counts <- TRUE
  moments <- if (min(length(complete), total) > 10 * p) native_resampled(data, list(complete), TRUE, threads)
  if (is.null(moments) || anyNA(moments$s)) {
    data$x <- standard_scores(data$x, margins$mean, margins$sd)
    return(data)
  }
  axes <- eigen(matrix(moments$s, p), symmetric = TRUE)
  arms <- t(axes$vectors * (moments$sd / margins$sd)) * sqrt(pmax(axes$values, 0) * p * (total - 1) / total)
  stand_ins <- rbind(arms, -arms) + rep((moments$mean - margins$mean) / margins$sd, each = 2L * p)
  data$x <- rbind(standard_scores(data$x[-complete, , drop = FALSE], margins$mean, margins$sd), stand_ins)
  data$weights <- c(data$weights[-complete], rep(total / (2 * p), 2L * p))
  data
}

# Brings together the rows with the same gaps. Two patterns with one key would only cost time.
order_by_gaps <- function(gaps) order(gaps %*% (2 + sin(seq_len(ncol(gaps))^2)), method = "radix")

# As iterate_em() without a penalty, or NULL if the `rows` do not determine an estimate.
saturated_em <- function(incomplete, state, gaps, rows, settings, threads) {
  p <- ncol(gaps)
  # A regression on all the other variables needs more rows than there are variables, and a correlation three.
  fewest <- rows - max(colSums(gaps))
  if (fewest <= p || (2 * fewest - rows < 3 && min(crossprod(!gaps)) < 3)) return(NULL)
  # Without p complete rows the likelihood is unbounded towards singular matrices. Many rows still give it a sound local
  # maximum, but with few, one that is nearly singular is an accident of the gaps.
  is_scarce <- rows * (1 - sum(gaps) / rows / p)^2 < 10 * p && rows - sum(rowSums(gaps) > 0) <= p
  maximise <- function(s, previous) saturated_model(s, largest = if (is_scarce) 100 else 1e7)
  run <- iterate_em(incomplete, state, maximise, em_tolerance(settings) / 10, settings, threads)
  # EM can take very long to reach a singular matrix.
  if (!is.null(run$step$image) && (run$converged || max(run$step$model$precision) < 1e3)) run
}

state_covariance <- function(state, p) {
  s <- matrix(state[-seq_len(p)], p)
  (s + t(s)) / 2
}

state_center <- function(state, margins) margins$mean + margins$sd * state[seq_along(margins$mean)]

# NULL unless `s` is positive definite. Some libraries factor a matrix with undefined entries, and give no error.
cholesky_or_null <- function(s) if (!anyNA(s)) tryCatch(chol(s), error = function(condition) NULL)

# The M-step without a penalty. There is no model if the precision has an entry above `largest`.
saturated_model <- function(s, largest) {
  root <- cholesky_or_null(s)
  precision <- if (!is.null(root)) chol2inv(root)
  if (!is.null(root) && max(precision) < largest) list(precision = precision, cost = 2 * sum(log(diag(root))))
}

# Runs EM from `state`. The M-step is `maximise(s, previous_model)`. It gives a model with no `precision` if there is
# none, and otherwise also the `cost`: -log det(precision) plus any penalty, or NA if no one objective is minimised. It
# may say that it `falls_short` of its tolerance.
#
# Gives the last `step` from em_step(), the `iterations`, the last `change`, and whether it `converged`.
iterate_em <- function(incomplete, state, maximise, tolerance, settings, threads, previous = NULL) {
  take_step <- function(state, previous) em_step(incomplete, state, maximise, previous, threads)
  step <- take_step(state, previous)
  history <- NULL
  fall <- shortfalls <- 0
  for (iteration in seq_len(settings$max_sweeps)) {
    if (is.null(step$image)) return(list(step = step))
    proposal <- anderson_proposal(history, step)
    # Slow EM takes small steps far from its end, and the proposal tells how far. Towards a singular matrix the steps
    # shrink too, but the objective goes on falling.
    change <- max(abs(step$residual), abs(proposal - step$state))
    converged <- max(change, fall, na.rm = TRUE) <= tolerance
    # More turns cannot make up for M-steps that run to their own limit.
    shortfalls <- shortfalls + isTRUE(step$model$falls_short)
    if (any(converged, iteration == settings$max_sweeps, shortfalls == 5L)) break

    following <- take_step(proposal, step$model)
    if (!is.null(history) && !is_improvement(following, step, settings$tol)) {
      history <- NULL
      following <- take_step(step$image, step$model)
    }
    if (!is.null(following$image)) history <- extend_history(history, step, following)
    fall <- step$objective - following$objective
    step <- following
  }
  list(step = step, iterations = iteration, change = change, converged = converged)
}

# A gap of `tol` leaves errors of about its square root.
em_tolerance <- function(settings) max(sqrt(settings$tol), 1e-8)

# The `model` that a `state` gives, and unless that fails, the next state (its `image`) and the `objective`.
em_step <- function(incomplete, state, maximise, previous, threads) {
  p <- ncol(incomplete$data$x)
  model <- maximise(state_covariance(state, p), previous)
  expected <- if (!is.null(model$precision)) {
    native_expectation(incomplete$data, incomplete$order, state[seq_len(p)], model$precision, threads)
  }
  if (is.null(expected)) return(list(model = model))
  image <- c(expected$mean, expected$s)
  list(
    model = model, state = state, image = image, residual = image - state, objective = expected$deviance + model$cost
  )
}

is_improvement <- function(following, step, tol) {
  if (is.null(following$image)) return(FALSE)
  if (is.na(step$objective)) return(sum(following$residual^2) <= sum(step$residual^2))
  following$objective <= step$objective + max(tol, 1e-14) * sqrt(length(step$state))
}

# Anderson acceleration: the mix of the last few steps whose residual is least.
anderson_depth <- 6L

extend_history <- function(history, step, following) {
  extend <- function(old, new) cbind(new, if (NCOL(old) < anderson_depth) old else old[, -anderson_depth])
  list(
    images = extend(history$images, following$image - step$image),
    residuals = extend(history$residuals, following$residual - step$residual)
  )
}

anderson_proposal <- function(history, step) {
  if (is.null(history)) return(step$image)
  fit <- stats::.lm.fit(history$residuals, step$residual)
  used <- seq_len(fit$rank)
  step$image - drop(history$images %*% replace(numeric(ncol(history$images)), fit$pivot[used], fit$coefficients[used]))
}

warn_em_not_converged <- function(change, iterations, where = "", fields = list()) {
  glassox_warning(
    "glassox_not_converged", "The EM algorithm for missing values did not converge", where, ": after ",
    count_of(iterations, "iteration"), " the standardised estimates still moved by ", format(change, digits = 2L),
    ". Raise `max_sweeps`, or drop the variables with the most missing values.",
    fields = c(list(change = change), fields)
  )
}

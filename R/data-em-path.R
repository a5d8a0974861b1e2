# The penalised likelihood of data with gaps, for when the plain likelihood has no unique maximum. At each penalty, EM
# takes turns between the expected S of the complete data and the graphical lasso of that S.

# Gives the `path`, as from solve_path(), and the `input` with the S and the means of its last penalty.
solve_incomplete_path <- function(input, grid, settings, start, threads, progress) {
  incomplete <- input$incomplete
  # The first S is that of the empty graph, so the default penalties are its own.
  outline <- if (is.null(grid$lambda)) solve_path(input, grid, settings, start, threads, progress)
  lambdas <- if (is.null(outline)) grid$lambda else outline$lambda
  if (length(lambdas) == 0L) return(list(path = outline, input = input))
  if (0 %in% grid$lambda) check_some_constraint(settings)
  bar <- progress_bar(progress, "Fitting with missing values")
  on.exit(bar$close())

  runs <- list()
  last <- list(image = incomplete$state, model = list(point = list(precision = list(start))))
  for (lambda in lambdas) {
    if (!is.null(bar$update)) bar$update(length(runs) / length(lambdas))
    grid$lambda <- lambda
    maximise <- function(s, previous) penalised_model(s, previous, input, grid, settings, threads)
    run <- iterate_em(incomplete, last$image, maximise, em_tolerance(settings), settings, threads, last$model)
    if (is.null(run$step$image)) break
    last <- run$step
    runs <- c(runs, list(c(run[c("iterations", "change", "converged")], list(point = last$model$point))))
  }
  if (length(runs) == 0L) return(list(path = run$step$model$point, input = input))

  input$s[] <- state_covariance(last$state, input$p) * incomplete$units
  input$center <- state_center(last$image, incomplete$margins)
  path <- join_points(lapply(runs, `[[`, "point"), input$s)
  path$failure <- run$step$model$point$failure
  path$shortened <- isTRUE(outline$shortened)
  input$data$em <- report_em_runs(runs, path$lambda)
  list(path = path, input = input)
}

check_some_constraint <- function(settings) {
  if (is.null(settings$zero) && is.null(settings$weights)) {
    input_error(
      "With these missing values there is no unique estimate at `lambda` = 0, as there are too few rows or some ",
      "variables are never observed together. Use penalties above zero."
    )
  }
}

# The M-step of iterate_em(). The model also has its `point`: the path at the one penalty of the `grid`.
penalised_model <- function(s, previous, input, grid, settings, threads) {
  units <- input$incomplete$units
  input$s <- s * units
  point <- solve_path(input, grid, settings, previous$point$precision[[1L]], threads, progress = FALSE)
  if (!is.null(point$failure)) return(list(point = point))
  # Under the other penalties, each step has weights of its own, and so another objective.
  cost <- if (settings$penalty == "lasso") point$objective - point$trace else NA
  list(point = point, precision = unpack_dense(point$precision[[1L]]) * units, cost = cost)
}

# Likelihoods can be compared only on one S, so every `trace` is taken on `s`.
join_points <- function(points, s) {
  fields <- setdiff(names(points[[1L]]), "shortened")
  path <- lapply(stats::setNames(nm = fields), function(field) do.call(c, lapply(points, `[[`, field)))
  path$trace <- vapply(path$precision, packed_trace, 0, entries = function(from, to) s[cbind(from, to)])
  path
}

# Warns of the penalties at which EM did not converge, and gives the `em` of the fit's `data`.
report_em_runs <- function(runs, lambda) {
  converged <- vapply(runs, `[[`, NA, "converged")
  if (!all(converged)) {
    worst <- which.max(vapply(runs, `[[`, 0, "change") * !converged)
    where <- paste0(
      " at ", if (sum(!converged) > 1L) paste(sum(!converged), "of", length(runs), "penalties, and is worst at "),
      "lambda = ", describe_number(lambda[worst])
    )
    warn_em_not_converged(runs[[worst]]$change, runs[[worst]]$iterations, where, list(lambda = lambda[!converged]))
  }
  list(penalised = TRUE, iterations = sum(vapply(runs, `[[`, 0L, "iterations")), converged = all(converged))
}

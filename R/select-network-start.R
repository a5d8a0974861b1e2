# The first stage of select_network().

# The selection of the first stage, with its refit as `refitted`. Or a `failure`, if the graphs stopped having refits
# while they were still getting better.
starting_graph <- function(input, arguments, ridge, threads, progress) {
  fits <- refits <- list()
  fit <- NULL
  for (lambda in starting_penalties(input, arguments)) {
    fit <- next_fit(input, c(arguments, threads = threads, progress = progress), lambda, fit)
    if (is.null(fit)) break
    fit$ridge <- if (ridge > 0) ridge
    fits <- c(fits, list(fit))
    refits <- c(refits, refit_graphs(fit, threads, progress))
    score <- refit_scores(refits, fit, starting_gamma)
    if (is_start_found(score, fit)) break
  }
  chosen <- if (all(is.na(score))) 0L else first_minimum(score)
  failure <- if (chosen < length(refits)) refits[[chosen + 1L]]$failure
  if (chosen == 0L || identical(failure$kind, "unbounded")) return(list(failure = failure))
  criterion <- list(name = "ebic", gamma = starting_gamma, refit = TRUE)
  path <- join_fits(fits)
  replace(as_selection(path, chosen, list(score = score), criterion), "refitted", refits[chosen])
}

# NULL if the path cannot go on from the `last` fit.
next_fit <- function(input, arguments, lambda, last) {
  arguments[["lambda"]] <- lambda
  if (is.null(last)) return(do.call(glassox, c(list(input), arguments)))
  arguments[["start"]] <- last
  ended <- function(condition) NULL
  tryCatch(do.call(glassox, c(list(input), arguments)), glassox_no_solution = ended, glassox_too_large = ended)
}

starting_gamma <- 0.25

# With many variables, the search adds edges much faster than the path does, if there is memory for it.
is_start_found <- function(score, last) {
  is_enough <- last$p > 500L && last$edges[1L] > last$p / 4 && 16 * last$p^2 <= memory_limit()
  is_enough || anyNA(score) || sum(score[-seq_len(first_minimum(score))] > min(score)) >= 2L
}

# Each element is the `lambda` of one call. A path that the user asked for is fitted whole.
starting_penalties <- function(input, arguments) {
  is_given <- any(c("lambda", "nlambda", "lambda_min_ratio") %in% names(Filter(Negate(is.null), arguments)))
  if (is_given) list(arguments[["lambda"]]) else 3 * sqrt(log(max(input$p, 3)) / input$n) * 0.8^(0:15)
}

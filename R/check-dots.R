# What other packages call the arguments of glassox().
argument_synonyms <- c(
  s = "S", Sigma = "S", data = "x", rho = "lambda", rholist = "lambda", nobs = "n", thr = "tol", thresh = "tol",
  maxit = "max_sweeps", use = "missing", penalty.factor = "weights"
)

# `given` are the names of what reached the `...` of glassox(), which takes nothing.
unknown_argument_error <- function(given, known) {
  given <- given[!is.na(given) & nzchar(given)]
  if (length(given) == 0L) {
    input_error("Only `x` and `lambda` can be given by position. Name the other arguments, as in `n = 100`.")
  }
  name <- given[1L]
  distance <- utils::adist(name, known, ignore.case = TRUE)
  guess <- c(
    argument_synonyms[names(argument_synonyms) == name],
    known[startsWith(known, name)],
    if (min(distance) <= nchar(name) / 3) known[which.min(distance)]
  )
  input_error(
    "glassox() has no argument `", name, "`. ",
    if (length(guess) > 0L) paste0("Did you mean `", guess[1L], "`?") else "See ?glassox for its arguments."
  )
}

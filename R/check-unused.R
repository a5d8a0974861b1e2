# A method has to accept the `...` of its generic, and these say what became of them. None evaluates an argument.
# The dots in the names keep the user's arguments from matching them.

# For the package's own generics, whose callers are all the user's.
refuse_unused <- function(.generic, ...) {
  if (...length() == 0L) return(invisible())
  given <- without_blanks(...names())
  check_penalty_name(given, .generic)
  known <- method_arguments(sys.function(sys.parent()))
  if (length(given) > 0L) unknown_argument_error(given, known, .generic)
  input_error(.generic, "() was given too many arguments without a name. It takes ", enumerate(backquoted(known)), ".")
}

# For the generics of others, whose callers may pass what suits another model.
warn_of_unused <- function(.generic, ...) {
  if (...length() == 0L) return(invisible())
  known <- method_arguments(sys.function(sys.parent()))
  given <- without_blanks(...names())
  if ("lambda" %in% known) check_penalty_name(given, .generic)
  unused_argument_warning(given, ...length() - length(given), known, .generic)
}

# `given` are names, and `unnamed` is a count.
unused_argument_warning <- function(given, unnamed, known, generic, where = paste0("in ", generic, "()")) {
  guess <- if (length(given) > 0L) guess_argument(given[1L], known) else NA
  unused <- c(backquoted(given), if (unnamed > 0L) count_of(unnamed, "unnamed argument"))
  no_effect_warning(
    unused, where,
    if (is.na(guess)) {
      paste0("Here ", generic, "() takes ", enumerate(backquoted(known), most = Inf), ".")
    } else {
      paste0("Did you mean `", guess, "`?")
    }
  )
}

no_effect_warning <- function(unused, where, advice = NULL) {
  glassox_warning(
    "glassox_unused_argument", enumerate(unused), if (length(unused) > 1L) " have" else " has", " no effect ", where,
    ".", if (!is.null(advice)) " ", advice
  )
}

method_arguments <- function(method) setdiff(names(formals(method)), "...")

backquoted <- function(names) sprintf("`%s`", names)

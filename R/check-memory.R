memory_limit <- function() {
  limit <- getOption("glassox.memory_limit")
  if (is.null(limit)) return(4e9)
  limit <- without_class(limit)
  if (!is_number(limit) || limit <= 0) {
    input_error("`options(glassox.memory_limit)` must be a positive number of bytes, not ", describe_value(limit), ".")
  }
  as.double(limit)
}

# Refuses a request before anything is allocated. `what` is the subject of a sentence, and `alternative` a whole
# sentence. Both are evaluated only on refusal.
check_memory <- function(bytes, what, alternative) {
  limit <- memory_limit()
  if (bytes > limit) memory_error(bytes, describe_excess(bytes, what, alternative))
  invisible(limit)
}

memory_error <- function(bytes, text) input_error(text, class = "glassox_too_large", fields = list(bytes = bytes))

describe_excess <- function(bytes, what, alternative) {
  paste0(
    toupper(substr(what, 1L, 1L)), substring(what, 2L), " would take ", describe_bytes(bytes),
    " of memory, and the limit is ", describe_bytes(memory_limit()), ". ", sub("[.]?$", ".", alternative),
    " To raise the limit, set `options(glassox.memory_limit = )` in bytes."
  )
}

# The system's refusal, as opposed to ours. It is no input error: the same call may work on another machine.
out_of_memory_error <- function(cause, bytes = NA_real_) {
  glassox_error(
    c("glassox_out_of_memory", "glassox_too_large"),
    "There is not enough memory: ", cause, ". Use larger penalties or fewer variables, free some memory, ",
    "or raise the limit on this process.",
    fields = list(bytes = bytes)
  )
}

# The value of `code`, which is an exported function's body. R's own failures to allocate have no class, and get ours.
with_memory_errors <- function(code) withCallingHandlers(code, simpleError = raise_if_out_of_memory)

# R 4.4 dropped "(limit reached?)" from the messages that had it, and names the limit where there is one.
raise_if_out_of_memory <- function(error) {
  exhausted <- paste0(c("", "vector ", "cons "), "memory exhausted")
  templates <- c(
    "cannot allocate vector of size %0.1f Gb", "cannot allocate vector of size %0.1f Mb",
    "cannot allocate vector of size %0.f Kb", "cannot allocate memory block of size %0.1f Gb",
    "cannot allocate memory block of size %0.f Tb", exhausted, paste(exhausted, "(limit reached?)"),
    "vector memory limit of %0.1f %s reached, see mem.maxVSize()",
    "cons memory limit of %llu nodes reached, see mem.maxNSize()",
    "'R_Calloc' could not allocate memory (%.0f of %u bytes)",
    "'R_Calloc' could not allocate memory (%llu of %llu bytes)",
    "'R_Realloc' could not re-allocate memory (%.0f bytes)", "'R_Realloc' could not re-allocate memory (%llu bytes)"
  )
  wordings <- c(templates, gettext(templates, domain = "R"))
  patterns <- paste0("\\Q", gsub("%[0-9.$]*[a-z]+", "\\\\E.+\\\\Q", wordings), "\\E")
  text <- conditionMessage(error)
  if (any(vapply(patterns, grepl, NA, text, perl = TRUE, useBytes = TRUE))) {
    out_of_memory_error(paste0("R says \"", text, "\""))
  }
}

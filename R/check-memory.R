memory_limit <- function() {
  limit <- getOption("glassox.memory_limit")
  if (is.null(limit)) return(4e9)
  if (!is_number(limit) || limit <= 0) {
    input_error("`options(glassox.memory_limit)` must be a positive number of bytes, not ", describe_value(limit), ".")
  }
  as.double(limit)
}

# Refuses a request before anything is allocated. `what` is the subject of a sentence, and `alternative` a whole
# sentence. Both are evaluated only on refusal.
check_memory <- function(bytes, what, alternative) {
  if (bytes > memory_limit()) memory_error(bytes, describe_excess(bytes, what, alternative))
}

memory_error <- function(bytes, text) input_error(text, class = "glassox_too_large", fields = list(bytes = bytes))

describe_excess <- function(bytes, what, alternative) {
  paste0(
    toupper(substr(what, 1L, 1L)), substring(what, 2L), " would take ", describe_bytes(bytes),
    " of memory, and the limit is ", describe_bytes(memory_limit()), ". ", sub("[.]?$", ".", alternative),
    " To raise the limit, set `options(glassox.memory_limit = )` in bytes."
  )
}

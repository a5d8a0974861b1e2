# Pieces of messages.

# "a, b and c", cut short after `most` items.
enumerate <- function(items, conjunction = "and", most = 5L) {
  if (length(items) > most + 1L) items <- c(items[seq_len(most)], paste(length(items) - most, "more"))
  last <- length(items)
  if (last == 1L) items else paste(paste(items[-last], collapse = ", "), conjunction, items[last])
}

quoted <- function(text) paste0("\"", text, "\"")

# 'variable "age"' or "columns 2 and 5": by name where there is one, and otherwise by position.
describe_variables <- function(index, names, noun = "variable") {
  labels <- as.character(index)
  named <- !is.na(names[index]) & nzchar(names[index])
  labels[named] <- quoted(names[index][named])
  paste0(noun, if (length(index) > 1L) "s", " ", enumerate(labels))
}

describe_value <- function(value) {
  if (is.null(value)) return("NULL")
  if (length(dim(value)) > 1L) {
    kind <- if (is.object(value)) class(value)[1L] else paste(mode(value), class(value)[1L])
    return(paste("a", paste(dim(value), collapse = " x "), kind))
  }
  if (!is.atomic(value) || is.object(value)) return(paste("an object of class", quoted(class(value)[1L])))
  if (length(value) != 1L) return(paste("a", mode(value), "vector of length", length(value)))
  if (is.character(value)) quoted(value) else format(value)
}

describe_number <- function(value) format(value, digits = 4L)

describe_bytes <- function(bytes) {
  units <- c("bytes", "kB", "MB", "GB", "TB")
  power <- min(max(floor(log10(bytes) / 3), 0), length(units) - 1L)
  paste(format(signif(bytes / 1000^power, 3L), scientific = FALSE), units[power + 1L])
}

format_count <- function(count) format(count, big.mark = ",", scientific = FALSE, trim = TRUE)

count_of <- function(count, one, many = paste0(one, "s")) paste(format_count(count), if (count == 1) one else many)

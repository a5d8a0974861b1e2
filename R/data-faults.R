# Says why a table cannot be read as numbers. A fault of the whole file comes first, as it spoils every column.

# `unread` are the positions of the `columns` at fault, and `known` is as in read_table().
unreadable_table_error <- function(columns, unread, arg, known) {
  if (arg == "x") check_not_named_covariance(columns)
  # So many are enough to find the cause.
  unread <- utils::head(unread, 200L)
  cells <- lapply(columns[unread], function(column) if (is_text(column)) inspect_cells(column))
  cause <- separator_fault(cells, unread, columns)
  if (is.null(cause)) cause <- row_fault(cells, unread, columns)
  if (is.null(cause)) cause <- column_faults(cells, unread, columns, known)
  input_error("`", arg, "` must hold numbers, but has ", cause)
}

check_not_named_covariance <- function(columns) {
  is_square <- length(columns) == length(columns[[1L]]) + 1L
  if (is_square && all(vapply(columns[-1L], holds_numbers, NA))) {
    check_not_covariance(do.call(cbind, lapply(columns[-1L], own_numbers)))
  }
}

# The `text` of a column, the rows that are `spoilt` and the `faults` in those, and whether it was `meant` for numbers.
inspect_cells <- function(column) {
  text <- column_text(column)
  spoilt <- which(!is.na(text) & is.na(text_to_numbers(text)))
  faults <- cell_fault(text[spoilt])
  numbers <- sum(!is.na(text)) - sum(faults %in% c(NA, "marker"))
  list(text = text, spoilt = spoilt, faults = faults, meant = numbers >= sum(is.na(faults)))
}

# Ways in which a cell misses being a number. The first pattern that matches names the fault.
fault_patterns <- c(
  comma = "[1-9]\\d{0,2},\\d{3}",
  decimal = "(\\d*|\\d{1,3}([.\\h]\\d{3})+),\\d+(e[+-]?\\d+)?",
  thousands = "\\d{1,3}([,.'\\h]\\d{3})+([.]\\d+)?",
  sign = "[(][\\d.,]+[)]|[\\d.,]+-",
  symbol = "[\\p{Sc}'=\"]+\\h*-?[\\d.,]+\"?|[\\d.,]+\\h*(%|\\p{Sc}|[*]+)",
  marker = "#?n[/.]?a[.]?|null|missing|[.?\\p{Pd}]+",
  error = "#[a-z/0]+[!?]|#+|err:\\d+"
)

cell_fault <- function(text) {
  fault <- rep(NA_character_, length(text))
  for (kind in rev(names(fault_patterns))) {
    fault[grepl(paste0("^[+\u2212-]?(", fault_patterns[[kind]], ")$"), text, ignore.case = TRUE, perl = TRUE)] <- kind
  }
  fault
}

show_text <- function(text) quoted(encodeString(if (nchar(text) > 40L) paste0(substr(text, 1L, 37L), "...") else text))

describe_cell <- function(cell, row) paste(show_text(cell$text[row]), "in row", row)

separators <- c(semicolons = ";", tabs = "\t", bars = "|", commas = ",", spaces = " ")

separator_fault <- function(cells, unread, columns) {
  # Commas and spaces are common inside a cell, so they count only where there is no other column.
  candidates <- names(separators)[if (length(columns) == 1L) 1:5 else 1:3]
  for (k in which(vapply(cells, function(cell) length(cell$spoilt) > length(cell$text) / 2, NA))) {
    rows <- utils::head(cells[[k]]$spoilt, 20L)
    kind <- Find(function(kind) splits_into_numbers(cells[[k]]$text[rows], separators[[kind]]), candidates)
    if (is.null(kind)) next
    return(paste0(
      "several values in each cell of ", describe_variables(unread[k], names(columns), "column"), ", such as ",
      describe_cell(cells[[k]], rows[1L]), ". The file was read with the wrong separator, as its fields are set apart ",
      "by ", kind, ". Read it with `sep = ", show_text(separators[[kind]]), "`",
      if (kind %in% c("semicolons", "commas")) ", or with read.csv2() if it has decimal commas", "."
    ))
  }
}

splits_into_numbers <- function(text, separator) {
  has_number <- function(fields) length(fields) > 1L && any(grepl("^[\" ]*[+-]?[0-9.,]+[\" ]*$", fields))
  mean(vapply(strsplit(text, separator, fixed = TRUE), has_number, NA)) > 0.5
}

# A row with more words than numbers in the columns that are meant for numbers: a header, units or a note.
row_fault <- function(cells, unread, columns) {
  meant <- which(vapply(cells, function(cell) isTRUE(cell$meant), NA))
  if (length(meant) == 0L) return(NULL)
  # A dash under the header stands for no unit.
  word_rows <- lapply(cells[meant], function(cell) {
    cell$spoilt[is.na(cell$faults) | (cell$spoilt == 1L & grepl("^\\p{Pd}$", cell$text[1L], perl = TRUE))]
  })
  words <- tabulate(unlist(word_rows), length(cells[[meant[1L]]]$text))
  filled <- c(lapply(cells[meant], `[[`, "text"), Filter(is.numeric, columns))
  numbers <- Reduce(function(count, values) count + !is.na(values), filled, 0L) - words
  row <- which.max(words * (words > numbers))
  if (words[row] <= numbers[row]) return(NULL)

  first <- meant[Position(function(rows) row %in% rows, word_rows)]
  is_on_top <- all(numbers[seq_len(row)] <= max(numbers) / 2)
  paste0(
    "a row of text, with ", describe_cell(cells[[first]], row), " of ",
    describe_variables(unread[first], names(columns), "column"), ". ", row_remedy(row, is_on_top, names(columns))
  )
}

row_remedy <- function(row, is_on_top, names) {
  if (!is_on_top) return("It looks like a note or a repeated header, and not like an observation. Drop that row.")
  if (all(grepl("^V[0-9]+$", names)) && row == 1L) {
    return("It looks like the header, or a title above it. Read the file with `header = TRUE`, and `skip` any title.")
  }
  if (sum(is_made_up_name(names)) >= (length(names) - 1) / 2) {
    return(paste0(
      "It looks like the header, with a title above it. Read the file again and skip the lines above the header, ",
      "as with `skip = ", row, "`."
    ))
  }
  "It looks like a row of units or a second header row, unless a title stands above the header. Drop what is not data."
}

# What read.csv() and its like call a column that has no name.
is_made_up_name <- function(names) grepl("^(X([.][0-9]+)?|[.]{3}[0-9]+|)$", names, useBytes = TRUE)

# One clause for each kind of fault, with its columns and the first cell that has it.
column_faults <- function(cells, unread, columns, known) {
  faults <- lapply(seq_along(unread), function(k) {
    column_fault(columns[[unread[k]]], cells[[k]], codes_for(names(columns)[unread[k]], known))
  })
  kinds <- vapply(faults, `[[`, "", "kind")
  clauses <- vapply(unique(kinds), function(kind) {
    k <- match(kind, kinds)
    paste0(
      kind, " in ", describe_variables(unread[kinds == kind], names(columns), "column"),
      if (!is.null(faults[[k]]$row)) paste0(", first ", describe_cell(cells[[k]], faults[[k]]$row)),
      " (", faults[[k]]$remedy, ")"
    )
  }, "")
  paste0(enumerate(clauses, most = 3L), ".")
}

column_fault <- function(column, cell, codes) {
  if (is.null(cell)) {
    return(new_fault(paste("values of class", quoted(class(column)[1L])), NULL, "drop it, or convert it to numbers"))
  }
  if (!is.null(codes)) {
    row <- which(!is.na(cell$text) & is.na(apply_codes(cell$text, codes)))[1L]
    return(new_fault("a label that the fit has not seen", row, "use ", enumerate(quoted(names(codes)), "or")))
  }
  # In a column of words, what does not belong is a gap in disguise.
  odd <- if (cell$meant) 1L else which(cell$faults %in% c("marker", "error"))[1L]
  if (!is.na(odd)) {
    row <- cell$spoilt[odd]
    wording <- describe_cell_fault(cell$faults[odd], cell$text[row], is_last = row == length(cell$text))
    return(new_fault(wording[1L], row, wording[2L]))
  }
  text_fault(cell, if (is.factor(column)) "an unordered factor" else "text")
}

new_fault <- function(kind, row, ...) list(kind = kind, row = row, remedy = paste0(...))

# For a column that is words throughout.
text_fault <- function(cell, kind) {
  words <- cell$text[cell$spoilt]
  distinct <- unique(words)
  commonest <- utils::head(distinct[order(-tabulate(match(words, distinct)))], 2L)
  strays <- which(!cell$text %in% c(commonest, NA))
  if (length(strays) %in% seq_len(length(words) %/% 20L)) {
    new_fault(
      paste(kind, "with a rare third value"), strays[1L], "make it ", enumerate(quoted(commonest), "or"),
      " or NA, or use ordered() with `levels` if the values have an order"
    )
  } else if (all(grepl("^[+-]?[0-9.,]+ ?[^0-9]+$", words))) {
    new_fault("numbers with words or units", cell$spoilt[1L], "keep only the numbers, or use ordered() for categories")
  } else if (length(distinct) > length(words) / 2) {
    new_fault(kind, cell$spoilt[1L], "drop it, or move an ID to the row names")
  } else {
    new_fault(kind, cell$spoilt[1L], "drop it, or use ordered() with `levels` if its values have an order")
  }
}

# The cause and the remedy.
describe_cell_fault <- function(fault, text, is_last) {
  as_gap <- paste0("make it NA, as read.csv() does with `na.strings = c(\"NA\", ", show_text(text), ")`")
  switch(fault,
    comma = c("commas in numbers", "read decimal commas with `dec = \",\"`, or remove commas between thousands"),
    decimal = c("decimal commas", "read the file with `dec = \",\"` or read.csv2(), without marks between thousands"),
    thousands = c("marks between thousands", "remove them, or save the file with plain numbers"),
    sign = c("negative numbers in brackets or with the sign last", "write the minus sign first"),
    symbol = c("numbers with a percent, currency or other sign", "remove it, or save the file with plain numbers"),
    marker = c("a mark for a missing value", as_gap),
    error = c("a spreadsheet's error", paste("correct it, or", as_gap)),
    c("a cell that is not a number", paste0("correct it, ", if (is_last) "drop a last row of totals, ", "or ", as_gap))
  )
}

# Turns the containers that people hold numbers in into a double matrix. A double matrix is not copied.
as_double_matrix <- function(value, arg) {
  if (is.object(value)) value <- as_base_matrix(value, arg)
  # Subscripts such as s[-1, -1] drop a 1 x 1 matrix to a number.
  if (is.numeric(value) && length(value) == 1L && !is.matrix(value)) value <- matrix(value)
  if (!is.matrix(value) || !(is.numeric(value) || is.logical(value))) not_a_matrix_error(value, arg)
  if (!is.double(value)) storage.mode(value) <- "double"
  value
}

as_base_matrix <- function(value, arg) {
  if (isS4(value) && inherits(value, "Matrix")) {
    check_memory(8 * prod(dim(value)), paste0("A dense copy of `", arg, "`"), "Use fewer variables.")
    return(Matrix::as.matrix(value))
  }
  if (is.data.frame(value)) return(data_frame_to_matrix(value, arg))
  if (is.matrix(value) && is.numeric(value)) return(matrix(own_numbers(value), nrow(value), dimnames = dimnames(value)))
  value
}

data_frame_to_matrix <- function(frame, arg) {
  columns <- as.list(frame)
  usable <- vapply(columns, function(column) is.numeric(column) || is.logical(column) || is.ordered(column), NA)
  if (!all(usable)) unusable_columns_error(columns, which(!usable), arg)

  # A column may itself be a matrix, as scale() leaves it.
  widths <- vapply(columns, NCOL, 0L, USE.NAMES = FALSE)
  labels <- rep(names(columns), widths)
  shared <- rep(widths > 1L, widths)
  labels[shared] <- paste0(labels[shared], ".", sequence(widths)[shared])

  values <- as.double(unlist(lapply(columns, own_numbers), use.names = FALSE))
  dim(values) <- c(nrow(frame), sum(widths))
  dimnames(values) <- list(if (is.character(attr(frame, "row.names"))) row.names(frame), labels)
  values
}

unusable_columns_error <- function(columns, index, arg) {
  kinds <- vapply(columns[index], function(column) class(column)[1L], "")
  faults <- vapply(unique(kinds), function(kind) {
    where <- describe_variables(index[kinds == kind], names(columns), "column")
    switch(kind,
      character = paste0("text in ", where, " (drop it, or move an ID to the row names)"),
      factor = paste0("an unordered factor in ", where, " (drop it, or use ordered() if its levels have an order)"),
      paste0("values of class ", quoted(kind), " in ", where, " (drop it, or convert it to numbers)")
    )
  }, "")
  input_error("`", arg, "` must hold numbers, but has ", enumerate(faults), ".")
}

not_a_matrix_error <- function(value, arg) {
  remedy <- if (is.matrix(value) && is.character(value)) {
    is_text <- !is.na(value) & is.na(suppressWarnings(as.double(value)))
    text <- which(colSums(is_text) > 0)
    if (length(text) == 0L) " Convert it to numbers."
    else paste0(" Drop the text in ", describe_variables(text, colnames(value), "column"), ", and convert the rest.")
  } else if (is.list(value) && is.matrix(value[["cov"]])) {
    " Its element `cov` is a covariance matrix."
  }
  input_error("`", arg, "` must be a numeric matrix or a data frame, not ", describe_value(value), ".", remedy)
}

check_size <- function(m, p, arg) {
  if (any(dim(m) != p)) {
    input_error(
      "`", arg, "` must be ", p, " x ", p, ", with a row and a column for each variable, but is ",
      nrow(m), " x ", ncol(m), "."
    )
  }
}

# Names that differ altogether are harmless, as when a file has lost them. A known name in the wrong place is not.
check_name_order <- function(given, variables, what) {
  if (is.null(given) || is.null(variables) || identical(given, variables)) return(invisible())
  misplaced <- which(given != variables & given %in% variables)
  if (length(misplaced) > 0L) {
    first <- misplaced[1L]
    input_error(
      "The ", what, " are in another order than the variables: position ", first, " has ", quoted(given[first]),
      " where ", quoted(variables[first]), " belongs. Put them in the same order."
    )
  }
}

# Covariance and correlation matrices as files and papers have them.

# A double matrix, which need not be square or symmetric yet. A plain one without gaps is not copied.
read_covariance_table <- function(table, arg) {
  table <- as_base_table(table, arg)
  notes <- NULL
  if (is.data.frame(table) || is.character(table)) {
    read <- read_square_cells(table, arg)
    table <- read$x
    notes <- read$notes
  }
  s <- as_double_matrix(table, arg)
  # An empty triangle shows in a corner, which spares a large matrix a scan.
  has_empty_corner <- nrow(s) == ncol(s) && nrow(s) > 0L && anyNA(c(s[nrow(s), 1L], s[1L, ncol(s)]))
  empty <- if (has_empty_corner) empty_triangle(is.na(s))
  if (!is.null(empty)) {
    side <- if (empty == "upper") upper.tri(s) else lower.tri(s)
    s[side] <- t(s)[side]
    notes <- c(notes, paste("filled the empty", empty, "triangle from the other"))
    if (all(is.na(diag(s))) && max(abs(s), 0, na.rm = TRUE) <= 1) {
      diag(s) <- 1
      notes <- c(notes, "put 1 on the empty diagonal, as in a correlation matrix")
    }
  }
  if (nrow(s) == ncol(s)) report_tidying(notes, arg)
  s
}

# "upper" or "lower" if that triangle alone is all `blank`, and otherwise NULL.
empty_triangle <- function(blank) {
  empty <- c(upper = all(blank[upper.tri(blank)]), lower = all(blank[lower.tri(blank)]))
  if (sum(empty) == 1L) names(empty)[empty]
}

read_square_cells <- function(table, arg) {
  columns <- lapply(table_columns(table), without_dashes)
  has_labels <- starts_with_labels(columns)
  labels <- if (has_labels) column_text(columns[[1L]])
  read <- read_table(list2DF(columns[seq_along(columns) > has_labels], nrow(table)), arg)
  x <- read$x
  if (!has_labels) rownames(x) <- own_row_names(table)

  # A triangle without its diagonal has an empty row and column of its own, so only those without a name are spare.
  spare_rows <- rowSums(!is.na(x)) == 0 & if (has_labels) is.na(labels) else FALSE
  spare_columns <- colSums(!is.na(x)) == 0 & is_made_up_name(if (is.null(colnames(x))) "V" else colnames(x))
  if (!has_labels && nrow(x) > sum(!spare_columns)) spare_rows <- rowSums(!is.na(x)) == 0
  notes <- c(describe_dropping(which(spare_rows), which(spare_columns), colnames(x)), describe_recoding(read))
  x <- x[!spare_rows, !spare_columns, drop = FALSE]
  if (has_labels) {
    x <- with_row_labels(x, labels[!spare_rows], arg)
    notes <- c("took the first column as the names of the rows", notes)
  }
  list(x = x, notes = notes)
}

# Printed tables have a dash where they leave an entry out.
without_dashes <- function(column) {
  if (!is_text(column)) return(column)
  text <- column_text(column)
  replace(text, grepl("^\\p{Pd}+$", text, perl = TRUE), NA)
}

# Names, or the row numbers that write.csv() gives a matrix without names.
starts_with_labels <- function(columns) {
  if (length(columns) < 2L) return(FALSE)
  first <- columns[[1L]]
  if (is_text(first) && !inspect_cells(first)$meant) return(TRUE)
  is.numeric(first) && length(columns) == length(first) + 1L && !all(is.na(columns[[length(columns)]])) &&
    (isTRUE(all(first == seq_along(first))) || identical(make.names(first), make.names(names(columns)[-1L])))
}

# read.csv() changes the names in the header, so those in the first column are the true ones.
with_row_labels <- function(x, labels, arg) {
  if (nrow(x) != ncol(x) || identical(labels, as.character(seq_along(labels)))) return(x)
  header <- if (!is.null(colnames(x))) make.names(clean_text(colnames(x)))
  check_name_order(make.names(labels, unique = !anyDuplicated(header)), header, paste0("row names of `", arg, "`"))
  with_variable_names(x, labels)
}

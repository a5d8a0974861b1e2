# Columns of text, and factors.

is_text <- function(column) is.character(column) || is.factor(column)

# Valid UTF-8 without the space around it, and NA where a cell is empty.
clean_text <- function(text) {
  text <- enc2utf8(as.character(text))
  invalid <- !validUTF8(text)
  text[invalid] <- iconv(text[invalid], "UTF-8", "UTF-8", sub = "byte")
  text <- trimws(text, whitespace = "[\\h\\v\u200b\ufeff]")
  replace(text, text %in% c("", "NA", "NaN"), NA)
}

column_text <- function(column) {
  absent <- own_missing(column)
  text <- as.character(column)
  distinct <- unique(text)
  replace(clean_text(distinct)[match(text, distinct)], absent, NA)
}

# NA for whatever is not plainly a number. as.double() alone would also take "0x1A" and "1e".
text_to_numbers <- function(text) {
  text <- chartr(intToUtf8(c(0xff0e, 0xff10:0xff19)), ".0123456789", gsub("^[\u2212\u2013\uff0d]", "-", text))
  is_number <- grepl("^[+-]?(([0-9]+[.]?[0-9]*|[.][0-9]+)(e[+-]?[0-9]+)?|inf|infinity)$", text, ignore.case = TRUE)
  as.double(replace(text, !is_number, NA))
}

# As read_column(). The `codes` are those of an earlier table, or NULL.
read_text <- function(column, code_text, codes) {
  text <- column_text(column)
  if (is.null(codes) && is.ordered(column)) codes <- level_codes(column)
  if (is.null(codes)) {
    labels <- labels_in_order(column, text)
    numbers <- text_to_numbers(labels)
    if (!anyNA(numbers) && !is_reversed_pair(column, labels, numbers, code_text)) {
      return(list(values = numbers[match(text, labels)], from_text = length(labels) > 0L))
    }
    codes <- if (code_text) two_value_codes(labels)
  }
  values <- apply_codes(text, codes)
  if (identical(is.na(values), is.na(text))) list(values = values, codes = codes)
}

level_codes <- function(column) {
  labels <- clean_text(levels(column))
  stats::setNames(as.double(seq_along(labels)), labels)[!is.na(labels)]
}

# The values that occur, in the order of the levels or else of the alphabet, whatever the locale.
labels_in_order <- function(column, text) {
  if (is.factor(column)) return(without_blanks(intersect(clean_text(levels(column)), text)))
  labels <- without_blanks(unique(text))
  labels[order(tolower(labels), labels, method = "radix")]
}

# Two levels that are numbers count as those, unless they were put in an order that no sorting gives.
is_reversed_pair <- function(column, labels, numbers, code_text) {
  code_text && is.factor(column) && length(labels) == 2L && is.unsorted(numbers) && is.unsorted(labels)
}

# NULL if there are more values, or one of them is a fault and not an answer.
two_value_codes <- function(labels) {
  if (length(labels) > 2L) labels <- labels[!duplicated(tolower(labels))]
  if (length(labels) <= 2L && all(is.na(cell_fault(labels)))) stats::setNames(seq_along(labels) - 1, labels)
}

apply_codes <- function(text, codes) {
  index <- match(text, names(codes))
  loose <- which(is.na(index) & !is.na(text))
  index[loose] <- match(tolower(text[loose]), tolower(names(codes)))
  as.double(codes)[index]
}

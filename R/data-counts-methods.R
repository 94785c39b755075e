#' Look at, subset and convert counts
#'
#' What can be done with the result of [as_counts()] or [read_counts()].
#'
#' @param x An object of class `latentblocks_counts`.
#' @param i,j,k The rows, columns and periods to keep: positions, labels or logical vectors. A
#'   number is always a position, so the period labelled 9 is `"9"`. Periods stay in time order.
#' @param drop,row.names,optional,... Not used.
#' @return `x[i, j, k]` gives counts again. `as.array()` gives a dense array. `as.data.frame()`
#'   gives a line for each non-zero or unobserved cell, with the factors `row`, `col` and `period`
#'   and the number `count`; [as_counts()] turns it back, with all its empty rows, columns and
#'   periods. `dim()` and `dimnames()` describe rows, columns and periods.
#'
#'   `as.matrix()` gives the counts of a single period as a dense matrix, with its labels and with
#'   `NA` for unobserved cells. Counts with several periods are an error, so pick one first, as in
#'   `as.matrix(x[, , k])`.
#'
#'   `t()` gives counts in which rows and columns have changed places in every period. If `x` came
#'   from a long data frame, a stream that starts from `t(x)` reads later data frames the same way
#'   round. Transpose later data of any other form yourself, as in `t(as_counts(new_data))`.
#'
#'   `x[i, j, k]` and `t()` keep the reports, if `x` has any. Every report of the chosen periods
#'   stays in the total, even if none of its rows or columns is chosen. The other conversions give
#'   the cells alone.
#' @seealso [summary.latentblocks_counts()] describes the counts.
#' @examples
#' counts <- as_counts(HairEyeColor)
#' dim(counts)
#' counts[c("Black", "Red"), , "Female"]
#' head(as.data.frame(counts))
#' as.matrix(counts[, , "Female"])
#' t(counts)
#' @name counts-methods
NULL

#' @rdname counts-methods
#' @method print latentblocks_counts
#' @export
print.latentblocks_counts <- function(x, ...) {
  size <- dim(x)
  unobserved <- sum(is.na(x$count))
  nonzero <- length(x$count) - unobserved
  amounts <- paste0(
    format_number(sum(x$count, na.rm = TRUE)), " in total, in ",
    count_of(nonzero, "non-zero cell"), " (", format_percent(nonzero / max(1, prod(size))), ")",
    if (unobserved > 0) paste0("; ", format_number(unobserved), " unobserved")
  )
  writeLines(c(
    format_shape("Counts: ", size, c("row", "column", period_noun(x))),
    wrap_phrases(amounts, indent = 2),
    if (!is.null(x$source$network)) paste("Network:", x$source$network),
    describe_reports(x$reports),
    wrap_phrases(preview_labels(x$row_names), "Rows:    "),
    wrap_phrases(preview_labels(x$col_names), "Columns: "),
    wrap_phrases(preview_labels(x$periods), "Periods: ")
  ))
  invisible(x)
}

period_noun <- function(x) {
  if (is.character(x$source$period)) x$source$period else "period"
}

# "Counts: 2 rows x 3 columns", over further lines if need be.
format_shape <- function(lead, size, nouns) {
  extents <- paste0(c("", rep("x ", length(size) - 1)), count_of(size, nouns))
  hang_lines(fill_lines(extents, console_width() - nchar(lead)), lead)
}

#' @rdname counts-methods
#' @export
dim.latentblocks_counts <- function(x) {
  lengths(dimnames(x), use.names = FALSE)
}

#' @rdname counts-methods
#' @export
dimnames.latentblocks_counts <- function(x) {
  list(x$row_names, x$col_names, x$periods)
}

index_factor <- function(index, labels, ordered = FALSE) {
  structure(index, levels = labels, class = c(if (ordered) "ordered", "factor"))
}

#' @rdname counts-methods
#' @export
as.data.frame.latentblocks_counts <- function(x, row.names = NULL, # nolint: object_name_linter.
                                              optional = FALSE, ...) {
  data.frame(
    row = index_factor(x$row, x$row_names), col = index_factor(x$col, x$col_names),
    period = index_factor(x$period, x$periods, ordered = TRUE), count = x$count
  )
}

#' @rdname counts-methods
#' @method as.array latentblocks_counts
#' @export
as.array.latentblocks_counts <- function(x, ...) {
  check_memory(8 * prod(dim(x)), "Take a part with x[i, j, k], or use as.data.frame().")
  dense <- array(0, dim(x), dimnames(x))
  dense[cbind(x$row, x$col, x$period)] <- x$count
  dense
}

#' @rdname counts-methods
#' @method as.matrix latentblocks_counts
#' @export
as.matrix.latentblocks_counts <- function(x, ...) {
  if (length(x$periods) != 1) {
    abort_input(c(
      "A matrix holds one period, and {.arg x} has {format_number(length(x$periods))}.",
      i = "Pick one with {.code x[, , k]}, as in {.code as.matrix(x[, , 1])}, or keep them all with
           {.fn as.array}."
    ))
  }
  check_memory(8 * prod(dim(x)), "Take a part with x[i, j, k], or use as.data.frame().")
  dense <- array(0, dim(x)[1:2], dimnames(x)[1:2])
  dense[cbind(x$row, x$col)] <- x$count
  dense
}

#' @rdname counts-methods
#' @export
t.latentblocks_counts <- function(x) {
  source <- x$source
  if (source$form == "wide") { # its headings are now the rows, which no layout of a table describes
    source[c("row", "count")] <- list(NULL)
  } else {
    source[c("row", "col")] <- source[c("col", "row")]
  }
  transposed <- new_counts(
    x$col, x$row, x$period, x$count, x$col_names, x$row_names, x$periods, x$time, source
  )
  if (!is.null(x$reports)) transposed$reports <- transpose_cells(x$reports)
  transposed
}

#' @rdname counts-methods
#' @export
`[.latentblocks_counts` <- function(x, i, j, k, drop = FALSE) {
  n_indices <- nargs() - 1 - !missing(drop)
  if (n_indices == 1) { # as a list, which str() and all.equal() rely on
    return(if (missing(i)) x else unclass(x)[i])
  }
  if (n_indices != 3) {
    abort_input("Counts take three indices, as in {.code x[rows, columns, periods]}.")
  }
  rows <- select_positions(if (missing(i)) TRUE else i, x$row_names, "row")
  cols <- select_positions(if (missing(j)) TRUE else j, x$col_names, "column")
  periods <- sort(select_positions(if (missing(k)) TRUE else k, x$periods, "period"))
  source <- x$source
  if (source$time_kind == "none" && !identical(periods, seq_along(x$periods))) {
    source$time_kind <- "number" # they are no longer just "the next periods"
  }
  move_counts(
    x, match(seq_along(x$row_names), rows), match(seq_along(x$col_names), cols),
    match(seq_along(x$periods), periods), x$row_names[rows], x$col_names[cols],
    x$periods[periods], x$time[periods], source
  )
}

select_positions <- function(index, labels, noun) {
  if (is.object(index)) index <- format_label(index)
  positions <- if (is.character(index)) {
    exact <- match(as_utf8(index), labels)
    data.table::fcoalesce(exact, if (anyNA(exact)) match(index, whole_labels(labels)) else exact)
  } else if (is.logical(index) && length(index) %in% c(1, length(labels))) {
    seq_along(labels)[rep_len(index, length(labels))]
  } else if (is.numeric(index) && !anyNA(index) && (all(index >= 0) || all(index <= 0))) {
    seq_along(labels)[index]
  } else {
    abort_input("Choose {noun}s by position, by label, or with TRUE or FALSE for each.")
  }
  if (anyNA(positions)) {
    if (is.numeric(index)) index <- index[index >= 1]
    abort_input(c(
      "There is no {noun} {.val {if (is.logical(index)) NA else index[is.na(positions)][1]}}.",
      i = "The {count_of(length(labels), noun)} are {preview_labels(labels)}."
    ))
  }
  if (anyDuplicated(positions)) {
    abort_input("The {noun} {.val {labels[positions[anyDuplicated(positions)]]}} is chosen twice.")
  }
  positions
}

#' Turn data into a binary matrix with missing cells
#'
#' Builds the matrix of 0, 1 and `NA` that [lbm_mnar()] fits. Only the observed cells are stored.
#'
#' @section Forms of data:
#' * **A matrix**, dense or sparse. The zeros of a sparse matrix are values like any other.
#' * **A wide data frame**. The row labels are its row names, the column `row`, or its first column
#'   if that holds no votes.
#' * **A long data frame**, with a line for each vote. A pair with no line is missing. A vote may be
#'   repeated, but two different votes for one cell are an error. Columns called `row`, `col` and
#'   `value` need no arguments.
#' * **A `rollcall`** of the pscl package, which brings its own codes.
#'
#' @section Codes:
#' By default 1, `TRUE` and `"yes"` mean yes, and 0, `FALSE` and `"no"` mean no. `NA` and empty text
#' are always missing. Text matches whatever its case and outer spaces. A value that fits no code is
#' an error, so nothing is guessed: data coded 1, -1 and 0 need `no = -1`, and 0 in either
#' `missing` or `no`.
#'
#' @param x The data, in one of the forms below.
#' @param value A string: the column of a long data frame that holds the votes. For a wide data
#'   frame, a character vector picks the columns to use.
#' @param yes,no,missing Vectors of numbers or text: the values that mean 1, 0 and not observed.
#' @param unusable What a line with no label, or with a value that fits no code, causes: an
#'   `"error"`, or with `"drop"` a warning. Both give the numbers of the lines.
#' @inheritParams as_counts
#' @return An object of class `latentblocks_binary`. See [binary-methods] for what it can do.
#' @seealso [read_binary()] for files, and [as_counts()] for counts.
#' @examples
#' as_binary(rbind(Ann = c(1, -1, 0), Bob = c(0, 1, 1)), yes = 1, no = -1, missing = 0)
#'
#' votes <- data.frame(
#'   member = c("Ann", "Ann", "Bob", "Bob"),
#'   bill = c("budget", "roads", "budget", "schools"),
#'   vote = c("for", "against", "absent", "for")
#' )
#' x <- as_binary(votes, "member", "bill", "vote", yes = "for", no = "against", missing = "absent")
#' as.matrix(x)
#' @export
as_binary <- function(x, row = NULL, col = NULL, value = NULL, yes = NULL, no = NULL,
                      missing = NULL, ..., merge_labels = TRUE, unusable = c("error", "drop")) {
  check_dots_empty(...)
  columns <- column_arguments(c("row", "col", "value"), several = "value")
  if (!is_table(x)) refuse_column_arguments(x, columns)
  codes <- list(yes = yes, no = no, missing = missing)
  source <- c(columns, list(
    merge_labels = check_flag(merge_labels), unusable = check_choice(unusable, c("error", "drop"))
  ))
  if (inherits(x, "latentblocks_binary")) {
    if (is.null(unlist(codes))) {
      return(x)
    }
    x <- as.matrix(x)
  }
  x <- if (is_table(x)) {
    table_binary(as_table(x, row_names = is.null(row)), source, vote_codes(codes))
  } else if (inherits(x, "rollcall")) {
    absent <- c(x$codes$missing, x$codes$notInLegis)
    own <- list(yes = x$codes$yea, no = x$codes$nay, missing = absent)
    matrix_binary(x$votes, vote_codes(codes, lapply(own, code_key)))
  } else {
    matrix_binary(x, vote_codes(codes))
  }
  if (length(x$value) == 0) {
    abort_input(c(
      "The data have no observed cell: every value is missing.",
      i = "Look at the codes in {.arg yes}, {.arg no} and {.arg missing}."
    ))
  }
  x
}

# Binary data from cells with no repeats, in any order unless they are `sorted` by column and row.
new_binary <- function(row, col, value, row_names, col_names, source = list(form = "matrix"),
                       sorted = FALSE) {
  check_label_counts(length(row_names), length(col_names))
  cells <- lapply(list(row = row, col = col, value = value), as.integer)
  if (anyNA(value)) cells <- lapply(cells, `[`, which(!is.na(value)))
  if (!sorted) cells <- lapply(cells, `[`, order(cells$col, cells$row, method = "radix"))
  structure(
    c(cells, list(row_names = row_names, col_names = col_names, source = source)),
    class = "latentblocks_binary"
  )
}

matrix_binary <- function(x, codes) {
  if (!is_grid(x) || (is.array(x) && !is.atomic(x))) {
    abort_argument(
      "x", "a matrix, a data frame or a rollcall", x,
      if (rlang::is_string(x)) "To read a file, use {.fn read_binary}."
    )
  }
  cells <- vote_cells(x, zeros_missing = "0" %in% codes$missing)
  votes <- decode_votes(cells$value, codes)
  if (length(votes$unknown) > 0) {
    first <- votes$unknown[1] # nolint: object_usage_linter.
    abort_input(c(
      "{.code x[{describe_cell(cells, first)}]} is {.val {cells$value[first]}}, which fits no
       code.",
      i = "{votes$cure}"
    ))
  }
  new_binary(
    cells$index[[1]], cells$index[[2]], votes$value,
    side_labels(cells$dimnames[[1]], cells$dim[1], "row"),
    side_labels(cells$dimnames[[2]], cells$dim[2], "column"),
    sorted = is.array(x)
  )
}

# As grid_cells(), for the cells that may hold a vote. A sparse matrix stays sparse if its zeros are
# missing; otherwise each of them is a vote.
vote_cells <- function(x, zeros_missing) {
  cells <- if (is.array(x)) list(dim = dim(x), dimnames = dimnames(x)) else grid_cells(x)
  if (length(cells$dim) != 2) {
    abort_input("{.arg x} must have two dimensions, not {length(cells$dim)}.")
  }
  check_label_counts(cells$dim[1], cells$dim[2])
  if (!is.array(x)) {
    if (zeros_missing) {
      return(cells)
    }
    cure <- "Each zero of a sparse matrix is a \"no\". If they are missing, set `missing = 0`."
    check_limit(prod(cells$dim), max_lines, "observed cells", cure)
    check_memory(60 * prod(cells$dim), cure)
    x <- replace(array(0, cells$dim), do.call(cbind, cells$index), cells$value)
  }
  c(dense_cells(x, observed = TRUE), cells[c("dim", "dimnames")])
}

table_binary <- function(table, source, codes) {
  if (is.null(source$row) && has_columns(table, c("row", "col"))) {
    source[c("row", "col", "value")] <- list("row", "col", source$value %||% "value")
  }
  for (arg in c("row", "col", "value")) source[arg] <- list(find_columns(table, source[[arg]], arg))
  source$form <- if (is.null(source$col)) "wide" else "long"
  if (source$form == "wide") {
    source["row"] <- list(source$row %||% vote_label_column(table, codes))
  } else if (length(source$value) != 1) {
    abort_input(c(
      "A long table needs {.arg value}, the one column that holds the votes.",
      i = describe_columns(table)
    ))
  }
  source$codes <- codes
  convert_table(table, source$unusable, function(table) table_to_binary(table, source, codes))
}

# The first column labels the rows if most of what it holds is not votes.
vote_label_column <- function(table, codes) {
  if (length(table$columns) < 2) {
    return(NULL)
  }
  name <- label_candidate(table, names(table$columns), vote_test(codes))
  first <- unique(stack_columns(table, match(name, names(table$columns))))
  unknown <- length(decode_votes(first, codes)$unknown)
  distinct <- length(first) == n_lines(table)
  if (is_blank(name) || unknown > max(length(first) / 2, if (distinct) 0 else 2)) name
}

table_to_binary <- function(table, source, codes) {
  long <- source$form == "long"
  refuse_misshapen_lines(table, c(source$row, source$col, if (long) source$value))
  which <- value_columns(table, source$value, source$row, vote_test(codes))
  check_line_count(as.numeric(n_lines(table)) * length(which))
  values <- stack_columns(table, which) %||% logical()
  votes <- decode_votes(values, codes, table)
  hint <- if (!long && votes$many) "For a line for each vote, name `row`, `col` and `value`."
  refuse_cells(table, which, values, votes$unknown, "fits no code", paste(votes$cure, hint))
  observed <- which(!is.na(votes$value))
  at <- unstack_positions(table, observed)
  merge <- source$merge_labels
  rows <- if (long) index_labels(table, source$row, merge) else wide_rows(table, source$row, merge)
  cols <- if (long) index_labels(table, source$col, merge) else wide_cols(table, which, merge)
  row <- rows$index[at$line]
  col <- cols$index[if (long) at$line else at$column]
  value <- votes$value[observed]

  cell <- row + (col - 1) * as.numeric(length(rows$labels))
  first <- match(cell, cell)
  clash <- match(TRUE, value != value[first])
  if (!is.na(clash)) {
    pair <- c(first[clash], clash) # nolint: object_usage_linter.
    abort_input(c(
      "{.val {rows$labels[row[clash]]}} has two different votes on {.val {cols$labels[col[clash]]}}:
       {.val {values[observed[pair]]}}, in {describe_lines(table, unique(at$line[pair]))}.",
      i = "Keep one of them, or tell the labels apart if they are not the same."
    ))
  }
  kept <- first == seq_along(first)
  new_binary(row[kept], col[kept], value[kept], rows$labels, cols$labels, source)
}

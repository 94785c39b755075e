#' Turn data into sparse counts over time
#'
#' Builds the rows x columns x periods counts that [zipdlbm()], [stream_zipdlbm()] and [dzipirm()]
#' fit. Only the non-zero cells are stored, so sparse input is never made dense. `NA` is a cell that
#' was not observed, never a zero.
#'
#' @section Forms of data:
#' * **A long data frame**, with a line for each event or with a column of counts. Name its columns
#'   in `row`, `col`, `time` and `count`, or give their positions; case and spacing do not matter.
#'   Repeats add up, and a cell with any `NA` is unobserved. Columns called `row`, `col`, `period`
#'   (or `time`) and `count` need no arguments.
#' * **A table in a database or on Spark**, as a lazy table of dbplyr; see
#'   [latentblocks-databases].
#' * **A wide data frame**, with a column of counts for each column of the result. The row labels
#'   are its row names, its first column, or the column `row`. If `row` and `col` are both given and
#'   all other columns are headed by dates, those are the periods. A first or last line or column
#'   of totals is left out with a message, if it is headed as such and really holds the sums. So
#'   is a column of years, IDs or coordinates, if both its name and its numbers say so.
#' * **A matrix** (one period), dense or from the Matrix or slam packages.
#' * **A 3-D array or table**, dense or from slam. Margins from [addmargins()] are left out.
#' * **A list of matrices**, one for each period, matched by their dimnames if they have them.
#' * **A graph** from the igraph, tidygraph or network package; see below.
#'
#' Labels in a long data frame are sorted, and a factor keeps its levels, used or not. A labelled
#' vector from SPSS or Stata gives its labels, in the order of their codes, and the values that it
#' declares missing are `NA`.
#'
#' @section Reports:
#' A safety report may name three drugs and five symptoms. With `report`, the lines that share an ID
#' are one report: the set of their row labels and the set of their column labels. A cell is then
#' the number of reports that have both its labels. The counts keep the reports, so that each counts
#' once in every total of [disproportionality()]. A report may take a line for each pair, or one
#' line whose cells list the labels with `split` between them.
#'
#' * An ID that occurs in several periods counts in the first. Its later lines are left out, with a
#'   warning whose field `reports` holds the IDs.
#' * A line with no ID is unusable. So is one whose ID has lost digits as a number, such as
#'   `1.23457E+15`. IDs are compared as text, without their outer spaces.
#' * A report's stratum joins its values in the columns `strata`, as in `"18-45, F"`. A missing
#'   value is `"unknown"`, which is a value like any other, so no report is dropped.
#' * A value on one line of a report holds for its lines that have none. If two lines give different
#'   values, the value is `"unknown"`, with a warning.
#' * A column of `strata` with more than 30 different numbers, such as ages in years, gets a
#'   warning. Band it first.
#'
#' @section Graphs:
#' The rows and the columns are the graph's nodes, isolated ones included, in the graph's order and
#' under exactly its names. Nodes with no names are called `"1"`, `"2"` and so on. A name that is
#' repeated or missing is an error, and so is a graph with no edges.
#'
#' `time` and `count` name edge attributes. By default the count is the attribute `weight`, and
#' without one each edge counts 1. Parallel edges add up, and a self-loop is counted once, on the
#' diagonal. An edge whose count is `NA`, or that a network object marks as missing, makes its cell
#' unobserved. igraph may store dates as plain numbers, so give `period` to have them read as dates.
#'
#' An undirected graph gives symmetric counts. A two-mode graph gives its first mode as the rows and
#' its second as the columns, whichever way the edges point. It is an igraph whose edges all lead
#' between the two values of a logical node attribute `type` (`FALSE` for the rows), or a network
#' object with `bipartite` set.
#'
#' The counts remember whether they are a directed, an undirected or a bipartite network. A part of
#' a one-mode network is still a network if it has the same nodes, in the same order, on both sides.
#' For that reason, a node that `min_row_total` or `min_col_total` drops leaves both sides.
#'
#' @section Periods:
#' Dates are binned by `period`, and periods with no events are kept. They are labelled
#' `"1999-07-05 09:00"` (hour), `"1999-07-05"` (day, or the Monday of a week), `"1999-07"`,
#' `"1999-Q3"` or `"1999"`. Without `period`, dates that all begin a year, a month or an hour, or
#' all fall on one weekday, get that period, and other dates get days. Text may be in any of the
#' forms that [read_counts()] lists. Times count as their clock shows them, so the hour that is
#' repeated when summer time ends is one period.
#'
#' Numbers that all spell days or months, such as 20240325 or 202403, are dates. Otherwise each
#' distinct number is a period, and they may be unevenly spaced. Times of day with no date, such as
#' `"08:15"`, are numbers of hours if `period` is given. Other text gives one period for each label.
#' The levels of an ordered factor, the slices of an array and the elements of a list are the
#' periods just as they are, unless `period` bins them.
#'
#' A few dates far from all the others are likely to have a mistyped year. They are named in a
#' warning, or are unusable if they would add more than 1,000 empty periods.
#'
#' @section Limits:
#' 10 million rows, 10 million columns, 100,000 periods and 2 billion lines, as memory allows.
#'
#' @param x The data, in one of the forms below.
#' @param row,col Strings or positions: the columns that hold the row and the column labels. For a
#'   wide table give `row` alone, or neither. For counts, either may name several columns of one
#'   kind, such as `c("symptom1", "symptom2")`, which are read as the labels of `split` are.
#' @param time A string or a position: the column that holds dates, numbers or labels of periods.
#'   Without it there is one period.
#' @param count A string or a position: the column of counts. Without it each line is one event. For
#'   a wide table, a vector picks the columns to use.
#' @param period One of `"hour"`, `"day"`, `"week"`, `"month"`, `"quarter"` and `"year"`; or, if
#'   times are numbers, the width of a period as a number.
#' @param ... Must be empty. The arguments after it need their full names.
#' @param min_row_total,min_col_total Numbers. Rows and columns whose counts add up to less are
#'   dropped. Both totals are taken before anything is dropped.
#' @param merge_labels `TRUE` merges text labels that differ only in case or outer spaces, under the
#'   commonest spelling and with a message. Factor levels and dimnames are never merged.
#' @param date_order `"dmy"`, `"mdy"` or `"ymd"`, for text such as `01/02/2024` when no date in the
#'   data shows which number is the day.
#' @param tz A string from [OlsonNames()]: the time zone whose clock bins the times that carry a
#'   zone. By default it is UTC for text, and for a date-time the zone that R prints it in.
#' @param unusable What a line with no label, no readable time or a faulty count causes: an
#'   `"error"`, or with `"drop"` a warning. Both give the numbers of the lines, and hold all of them
#'   in the condition's field `lines`.
#' @param weights `TRUE` allows values that are not whole numbers, such as tf-idf scores or amounts.
#'   Of the fitting functions, only [cocluster()] takes those.
#' @param report A string: the column of a long data frame that holds the IDs of reports. It cannot
#'   be used with `count`.
#' @param strata A character vector: the columns, such as age band and sex, that put each report in
#'   a stratum. It needs `report`.
#' @param split A string, taken literally, that stands between several labels in one cell of `row`
#'   or `col`, such as `";"`. A line then gives each of its row labels with each of its column
#'   labels, once. Spaces around a label, and empty labels, are ignored.
#' @param origin A date, or a string such as `"1970-01-01"`: day 0, if `time` holds numbers of days.
#' @return An object of class `latentblocks_counts`. See [counts-methods] for what it can do.
#' @seealso [read_counts()] for files, and [as_binary()] for votes and other yes/no data.
#' @examples
#' reports <- data.frame(
#'   drug = c("aspirin", "aspirin", "statin", "aspirin"),
#'   reaction = c("rash", "rash", "cramp", "nausea"),
#'   received = c("2024-01-15", "2024-01-20", "2024-03-02", "2024-03-09")
#' )
#' counts <- as_counts(reports, "drug", "reaction", time = "received", period = "month")
#' counts
#' as.data.frame(counts)
#'
#' # One line for each report, with lists of labels
#' cases <- data.frame(
#'   id = 1:3, sex = c("F", "M", NA),
#'   drugs = c("aspirin; statin", "aspirin", "statin"),
#'   reactions = c("rash; cramp", "rash", "cramp")
#' )
#' as_counts(cases, "drugs", "reactions", report = "id", strata = "sex", split = ";")
#'
#' as_counts(HairEyeColor)
#'
#' @examplesIf rlang::is_installed(c("igraph", "tidygraph", "dplyr"))
#' # Cluster a graph, and join the clusters onto its nodes by name.
#' karate <- tidygraph::as_tbl_graph(igraph::make_graph("Zachary"))
#' as_counts(karate)
#' set.seed(1)
#' fit <- cocluster(karate)
#' karate |>
#'   dplyr::mutate(name = as.character(dplyr::row_number())) |>
#'   dplyr::left_join(tidy(fit, "rows"), by = "name")
#' @export
as_counts <- function(x, row = NULL, col = NULL, time = NULL, count = NULL, period = NULL, ...,
                      min_row_total = 0, min_col_total = 0, merge_labels = TRUE,
                      date_order = NULL, tz = NULL, unusable = c("error", "drop"),
                      weights = FALSE, report = NULL, strata = NULL, split = NULL, origin = NULL) {
  check_dots_empty(...)
  if (is_graph(x)) refuse_column_arguments(x, quoted_arguments(c("row", "col", report_arguments)))
  columns <- count_columns()
  columns$split <- check_split(split)
  if (!is_table(x) && !is_graph(x)) refuse_column_arguments(x, columns)
  minimum <- c(check_number(min_row_total, min = 0), check_number(min_col_total, min = 0))
  source <- c(columns, list(
    period = check_period(period),
    time_kind = NULL,
    merge_labels = check_flag(merge_labels),
    date_order = if (!is.null(date_order)) check_choice(date_order, c("dmy", "mdy", "ymd")),
    tz = check_time_zone(tz),
    unusable = check_choice(unusable, c("error", "drop"))
  ))
  source$origin <- check_origin(origin)
  if (check_flag(weights) || (is_counts(x) && has_weights(x))) source$weights <- TRUE
  if (is_counts(x) && is.null(period)) {
    return(drop_rare(x, minimum))
  }
  with_reading_shown(x, source, {
    counts <- convert_counts(x, source, minimum = minimum)
    if (has_weights(counts)) counts <- mark_weights(counts)
    if (counts$source$time_kind == "none" && !is.null(period)) {
      abort_input(c(
        "{.arg period} is given, but the data have no times to bin.",
        i = "Name the column of times in {.arg time}, or leave {.arg period} out."
      ))
    }
    check_has_counts(counts)
    # A fit takes its memory outside R, which would not prompt R to free the copies made here.
    if (length(counts$count) > 5e6) gc()
    drop_rare(counts, minimum)
  })
}

max_labels <- 1e7
max_periods <- 1e5
max_lines <- 2e9

is_counts <- function(x) {
  inherits(x, "latentblocks_counts")
}

several_columns <- c("row", "col", "count", "strata")

# The caller's arguments that name columns. Those of reports are there only if they are given.
count_columns <- function(envir = parent.frame()) {
  always <- c("row", "col", "time", "count")
  columns <- column_arguments(c(always, "report", "strata"), several_columns, envir)
  c(columns[always], drop_null(columns[c("report", "strata")]))
}

check_period <- function(period) {
  width <- is.numeric(period) && length(period) == 1 && is.finite(period) && period > 0
  if (!is.null(period) && !width && !(rlang::is_string(period) && period %in% period_units)) {
    expected <- paste(toString(dQuote(period_units, FALSE)), "or a positive number")
    abort_argument("period", expected, period, "The column of times goes in {.arg time}.")
  }
  if (width) as.numeric(period) else period
}

check_time_zone <- function(tz) {
  if (!is.null(tz) && !check_string(tz) %in% c("UTC", OlsonNames())) {
    abort_argument("tz", "a time zone such as \"Europe/Paris\"", tz, "{.fn OlsonNames} lists them.")
  }
  tz
}

check_origin <- function(origin) {
  text <- if (inherits(origin, "Date")) format(origin) else origin
  valid <- rlang::is_string(text) && identical(format(as.Date(text, "%Y-%m-%d")), text)
  if (!is.null(origin) && !valid) abort_argument("origin", "a date such as \"1970-01-01\"", origin)
  text
}

check_has_counts <- function(x) {
  if (suppressWarnings(max(x$count, na.rm = TRUE)) <= 0) {
    abort_input(c(
      "The data have no counts: every cell is zero or unobserved.",
      i = "Look at the column of counts, and at any filter that was applied before."
    ))
  }
}

check_label_counts <- function(n_rows, n_cols) {
  cure <- "Group the labels, or leave the rare ones out first."
  check_limit(n_rows, max_labels, "rows", cure)
  check_limit(n_cols, max_labels, "columns", cure)
}

check_line_count <- function(n) {
  cure <- "Add up repeated lines first, or convert fewer periods at a time."
  check_limit(n, max_lines, "lines", cure)
  check_memory(60 * n, cure)
}

# Counts from cells in any order: repeats add up and zeros go. A NULL `count` means 1 for each.
new_counts <- function(row, col, period, count, row_names, col_names,
                       periods = format_label(time), time = seq_len(max(1L, period)),
                       source = list(form = "array", time_kind = "none")) {
  if (missing(time) && !missing(periods)) time <- seq_along(periods)
  check_label_counts(length(row_names), length(col_names))
  check_period_count(length(periods))
  dim <- c(length(row_names), length(col_names), length(periods))
  cells <- tally_cells(row, col, period, count, dim)
  fields <- list(
    row_names = row_names, col_names = col_names, periods = periods, time = as.numeric(time),
    source = utils::modifyList(blank_source, source, keep.null = TRUE)
  )
  x <- structure(c(cells, fields), class = "latentblocks_counts")
  if (is_network_of_kind(x, source[["network"]])) x else mark_network(x, NULL)
}

# `kind` is "directed", "undirected" or "bipartite", or NULL for counts that are no network.
mark_network <- function(x, kind) {
  x$source$network <- kind
  x
}

is_one_mode <- function(kind) {
  isTRUE(kind %in% c("directed", "undirected"))
}

is_network_of_kind <- function(x, kind) {
  !is_one_mode(kind) ||
    (identical(x$row_names, x$col_names) && (kind == "directed" || is_symmetric(x)))
}

# Every field is always present, so that `source$time` cannot partly match `time_kind`.
blank_source <- list(
  form = "array", row = NULL, col = NULL, time = NULL, count = NULL, period = NULL,
  time_kind = "none", merge_labels = TRUE, date_order = NULL, tz = NULL, unusable = "error"
)

# `known` has the `row_names` and `col_names` of earlier data, whose spellings are then kept.
convert_counts <- function(x, source, known = NULL, minimum = c(0, 0)) {
  source$network <- if (is_counts(x)) x$source$network
  if (!is.null(known) && !lists_reports(x, source)) source[report_arguments] <- NULL
  if (is_counts(x)) source <- c(source, x$source[intersect(report_arguments, names(x$source))])
  if (is_graph(x)) {
    return(graph_counts(x, source, later = !is.null(known)))
  }
  if (!is_table(x)) {
    return(array_counts(x, source))
  }
  table <- as_table(x, source)
  source <- count_layout(table, source)
  table <- whole_table(table, source, tally = TRUE, minimum)
  x <- convert_table(table, source$unusable, function(table) table_to_counts(table, source, known))
  x$stand_ins <- table$stand_ins
  x
}

# Whether later data are laid out as the `source` of reports says, rather than as cells.
lists_reports <- function(x, source) {
  has_ids <- function() !is.null(source$report) && has_columns(as_table(x), source$report)
  is_table(x) && (!is.null(source$row) || has_ids())
}

# `x$stand_ins` may name, for each side, rare labels that a database has put together under the
# first of them.
drop_rare <- function(x, minimum) {
  if (all(minimum == 0)) {
    return(x)
  }
  totals <- Map(cell_totals, list(x), both_sides, dim(x)[1:2])
  keep <- Map(`>=`, totals, minimum)
  if (is_one_mode(x$source$network)) keep[] <- list(keep[[1]] & keep[[2]])
  dropped <- c(0, 0)
  for (k in 1:2) {
    rare <- x$stand_ins[[side_field(both_sides[[k]])]]
    if (length(rare) > 0) {
      stand_in <- match_labels(rare[1], side_names(x, both_sides[[k]]))
      keep[[k]][stand_in] <- FALSE
      totals[[k]][stand_in] <- attr(rare, "largest")
    }
    dropped[k] <- sum(!keep[[k]]) + max(0, length(rare) - 1)
  }
  kept <- x[keep[[1]], keep[[2]], ]
  if (!any(kept$count > 0, na.rm = TRUE)) {
    abort_input(c(
      "{.arg min_row_total} and {.arg min_col_total} leave no counts.",
      i = "The largest row total is {format_number(max(totals[[1]]))}, and the largest column total
           {format_number(max(totals[[2]]))}."
    ))
  }
  if (any(dropped > 0)) {
    lost <- 1 - sum(kept$count, na.rm = TRUE) / sum(x$count, na.rm = TRUE)
    inform_latentblocks(paste0(
      "Dropped {dropped[1]} rare row{?s} and {dropped[2]} rare column{?s}, with ",
      signif(100 * lost, 2), "% of the counts."
    ), "rare")
  }
  kept
}

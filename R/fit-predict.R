# Checking the arguments of predict() and simulate().

# Turns the labels of `newdata` into positions: list(row, col, period, count). `periods` is the
# counts object, or NULL for a model without periods. With one period its column is optional.
match_newdata <- function(newdata, row_names, col_names, periods = NULL, count = FALSE) {
  if (!is.data.frame(newdata)) abort_argument("newdata", "a data frame", newdata)
  needed <- c("row", "col", if (length(known_labels(periods)) > 1) "period", if (count) "count")
  absent <- setdiff(needed, names(newdata))
  if (length(absent) > 0) {
    abort_input(c(
      "{.arg newdata} has no column{?s} {.field {absent}}.",
      i = "It needs the columns {.field {needed}}."
    ))
  }
  period <- if (!is.null(periods) && "period" %in% names(newdata)) {
    find_labels(newdata[["period"]], periods, "newdata$period", "period")
  } else if (!is.null(periods)) {
    rep(1L, nrow(newdata))
  }
  list(
    row = find_labels(newdata[["row"]], row_names, "newdata$row", "row"),
    col = find_labels(newdata[["col"]], col_names, "newdata$col", "column"),
    period = period,
    count = if (count) check_new_counts(newdata[["count"]])
  )
}

# The position of each of `x` in `labels`, or an error that shows those not there. For periods,
# `labels` may be the counts object, and a date then finds the period that holds it.
find_labels <- function(x, labels, arg, noun) {
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (!is.atomic(x) || is.null(x)) abort_argument(arg, paste("a vector of", noun, "labels"), x)
  if (length(x) == 0) {
    return(integer())
  }
  position <- if (is.list(labels)) match_periods(x, labels) else match_names(x, labels)
  if (anyNA(position)) {
    unknown <- format_label(unique(x[is.na(position)])) # nolint: object_usage_linter.
    abort_input(c(
      "{.arg {arg}} has {length(unknown)} label{?s} that the fit does not know:
       {.val {utils::head(unknown, 5)}}.",
      i = "The first is at position {which(is.na(position))[1]}.",
      i = "The fit's {noun} labels look like {.val {utils::head(known_labels(labels), 3)}}."
    ))
  }
  position
}

known_labels <- function(labels) {
  if (is.list(labels)) labels$periods else labels
}

# A number is a label if any label is a number, and otherwise a position.
match_names <- function(x, labels) {
  by_position <- is.numeric(x) && all(is.na(suppressWarnings(as.numeric(labels))))
  if (by_position) match(x, seq_along(labels)) else match_labels(x, labels)
}

check_new_counts <- function(count) {
  if (!is.numeric(count)) abort_argument("newdata$count", "numeric", count)
  bad <- which(!is.na(count) & !(is_whole(count) & count >= 0))
  if (length(bad) > 0) {
    abort_input(c(
      "{.arg newdata$count} is {count[bad[1]]} on line {bad[1]}.",
      i = "Counts are whole numbers from 0 up."
    ))
  }
  as.numeric(count)
}

# Calls `fun(positions)` on runs of 1 to `n`, so that its working memory stays small.
in_chunks <- function(n, size, fun) {
  result <- numeric(n)
  for (first in seq(1, by = size, length.out = ceiling(n / size))) {
    positions <- first:min(n, first + size - 1)
    result[positions] <- fun(positions)
  }
  result
}

# A list of `nsim` results of `draw()`, under the rules of stats::simulate(): a `seed` leaves the
# user's random stream as it was, and the attribute "seed" says how to draw the same again.
simulate_draws <- function(nsim, seed, draw) {
  nsim <- check_whole(nsim, max = 1e6)
  if (is.null(globalenv()$.Random.seed)) stats::runif(1)
  state <- globalenv()$.Random.seed
  used <- state
  if (!is.null(seed)) {
    seed <- check_whole(seed, min = -.Machine$integer.max, max = .Machine$integer.max)
    on.exit(assign(".Random.seed", state, envir = globalenv()))
    set.seed(seed)
    used <- structure(seed, kind = as.list(RNGkind()))
  }
  draws <- lapply(seq_len(nsim), function(k) draw())
  structure(draws, names = paste0("sim_", seq_len(nsim)), seed = used)
}

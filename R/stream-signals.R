#' Cells far above what the stream expected
#'
#' Each period is scored when it arrives, against earlier periods alone, so a signal appears in the
#' very period in which it occurs. A signal is a reason to look, not proof of cause.
#'
#' @details
#' The block model forecasts each cell's intensity from the recent clusters of its row and column.
#' With `persistent = TRUE` the forecast follows their Markov chain, and with
#' `degree_corrected = TRUE` it includes their effects. A row or column that is new to the stream is
#' expected to behave like one picked at random from those before it.
#'
#' That intensity is then multiplied by a factor of the cell's own, which has a gamma prior and is
#' updated by the cell's counts in the window's earlier periods. So a pair that is always common is
#' no signal, and an excess that lasts stops being one within a few periods.
#'
#' The count is judged by a zero-inflated negative binomial law around that intensity, under either
#' `family`, because a Poisson tail overstates the surprise. The dispersion and the strength of the
#' gamma prior are those that forecast the recent periods best.
#'
#' By default a cell is listed if its count is at least 3 and its probability is below one over the
#' number of cells in the period, so that chance alone lists few: hardly any if counts are Poisson,
#' and about four a period if they are very overdispersed. [stream_control()] changes these limits.
#' The first period has no past, and so no signals.
#'
#' The forecast knows nothing of seasons, or of the period's own volume. So a row that turns busy as
#' a whole, such as a vaccine in its season or one whose reports come in a batch, can give many
#' signals at once. The summary and the report point such rows and columns out.
#'
#' @param stream A stream from [stream_zipdlbm()].
#' @param periods The labels of the periods to list, or `NULL` for all.
#' @return A data frame, sorted by period and rank:
#' * `period`, `row`, `col`: the cell.
#' * `count`, `expected`: its count, and the mean of the forecast.
#' * `score`: minus the base-10 logarithm of the forecast probability of so large a count. A score
#'   of 6 is one chance in a million.
#' * `rank`: 1 for the strongest signal of its period.
#' @seealso [change_points()] for lasting changes, and [write_report()].
#' @examples
#' set.seed(1)
#' counts <- simulate_zipdlbm("steady", n_rows = 60, n_cols = 40, n_periods = 8)$data
#' counts <- as.array(counts)
#' counts["7", "12", "8"] <- 60
#' signals(stream_zipdlbm(counts))
#' @export
signals <- function(stream, periods = NULL) {
  stream <- open_stream(stream)
  chosen <- seq_along(stream$periods)
  if (!is.null(periods)) {
    chosen <- sort(unique(find_labels(periods, stream_labels(stream), "periods", "period")))
  }
  found <- lapply(c(stream$history, stream$open)[chosen], `[[`, "signals")
  n <- vapply(found, function(cells) length(cells$score), 0L)
  columns <- Map(function(empty, field) {
    c(empty, unlist(lapply(found, `[[`, field), use.names = FALSE))
  }, no_signals, names(no_signals))
  list2DF(c(list(period = rep(stream$periods[chosen], n)), columns, list(rank = sequence(n))))
}

no_signals <- list(
  row = character(), col = character(), count = numeric(), expected = numeric(), score = numeric()
)

# Scores the period at `position` of the window, whose `cells` come from window_cells(), by what is
# `expected`: a forecast of the cells and a calibration. Gives its `signals`, and the `calibration`
# after it. With `skip`, the window's first period is left out of the baseline.
score_period <- function(stream, cells, position, expected, skip = FALSE) {
  control <- stream$control
  n_cells <- as.numeric(cells$n_rows[position]) * cells$n_cols[position]
  scored <- with_engine_errors(cpp_score_signals(
    cells, 1L + skip, position, expected$cell_forecast, expected$calibration,
    control$signal_count, control$signal_score %||% max(2, log10(n_cells))
  ))
  found <- list(
    row = stream$joined$row[cells$row[scored$index]],
    col = stream$joined$col[cells$col[scored$index]],
    count = cells$count[scored$index], expected = scored$expected, score = scored$score
  )
  list(signals = found, calibration = scored$calibration)
}

strongest_signals <- function(found, control) {
  lapply(found, `[`, utils::head(order(-found$score, method = "radix"), control$max_signals))
}

# After late reports. A cell that they do not touch keeps its score, which may rest on periods that
# have since left the window.
rescore_period <- function(stream, cells, position) {
  period <- stream$open[[position]]
  if (is.null(period$expected)) {
    return(NULL)
  }
  latest <- period$deliveries[[length(period$deliveries)]]
  is_touched <- function(found) {
    nodes <- list(
      row = match(found$row, stream$joined$row), col = match(found$col, stream$joined$col)
    )
    length(period$deliveries) == 1 | cell_keys(nodes) %in% cell_keys(latest)
  }
  old <- period$signals %||% no_signals
  new <- score_period(stream, cells, position, period$expected)$signals
  found <- Map(c, lapply(old, `[`, !is_touched(old)), lapply(new, `[`, is_touched(new)))
  strongest_signals(found, stream$control)
}

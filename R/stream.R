#' Co-cluster a stream of counts, and raise alerts
#'
#' Fits the online Zip-dLBM of Marchello, Destere, Corneli and Bouveyron (2024). The stream takes
#' one period after another, revises only the latest few, and never looks ahead. Add data
#' with [update()][update.stream_zipdlbm()], read the alerts with [signals()] and [change_points()],
#' and send them round with [write_report()].
#'
#' @section The model:
#' The model and its switches are those of [zipdlbm()]. The latest `window` periods are fitted
#' together, and revised whenever a period arrives. A period that leaves the window **freezes**: its
#' clusters, shares and sparsity no longer change, its block totals join running sums from which the
#' intensities \eqn{\Lambda} are updated, and its cells are kept only for the signals and for
#' [disproportionality()].
#'
#' A row or column joins in the first period in which it has a count. Before that its cluster is
#' `NA`.
#'
#' The clusters are chosen by ICL on the first period that has counts, and numbered as in
#' [zipdlbm()]. Later a cluster is born when splitting an old one raises the ICL of the window. It
#' takes the next number, and the half that is more like the past keeps the old one. If the past was
#' a blend of the two halves, that cluster's running sums start afresh. No cluster is ever
#' renumbered. The newest is withdrawn if it loses all its members before any has frozen.
#' An older one that does so leaves its number vacant: it stays in `coef()`, but is not counted.
#' A new period that the clusters describe far worse than usual is searched afresh before any birth.
#' Where splits keep failing, births are tried only every fifth period, or after an unusual one.
#' Under the Poisson law a single huge count can earn a cluster of its own, and so use up
#' `max_clusters`; `family = "negbin"` guards against that.
#'
#' @section Limits:
#' 100 clusters on a side, and a window of 1,000 periods. A stream grows by about 12 bytes for each
#' row or column and period, plus the memberships of those that had counts (of all, with degree
#' correction or persistence), by about 20 bytes for each non-zero or `NA` cell, and by about 150
#' for each report. Data that would need more memory than is free are refused.
#'
#' @section Departures from the paper:
#' * Clusters are born by splits. The paper keeps empty clusters ready for a network to fill.
#' * Neural ODEs follow the shares and the sparsity while the window fills, and LSTMs after that, as
#'   in the paper. But an LSTM keeps its weights, corrects a moving average of the logits, and reads
#'   the season and the other series; see [latentblocks-dynamics].
#' * A network's value for a period is a forecast from those before. The stream reports each
#'   period's own estimate, shrunk toward that forecast by as much of their difference as sampling
#'   explains, so that a jump shows at once. `tidy(stream, "forecasts")` has the forecasts.
#' * The detectors read each period's own estimate; see [change_points()].
#'
#' @section Checkpoints:
#' A stream is plain R data. Store it with [saveRDS()]; after [readRDS()], in any process, it goes
#' on to exactly the result that it would have reached. It holds all the counts and any report
#' IDs, so guard it as you guard the data. An update reads running totals and the latest 72
#' periods, so from then on it costs the same however long the stream has run, but for a quick
#' look-up of the IDs. Later releases of the package open the streams of earlier ones; see
#' [add_history()].
#'
#' @inheritParams zipdlbm
#' @param x Counts for the first period or periods: the result of [as_counts()] or [read_counts()],
#'   or anything that [as_counts()] takes without further arguments.
#' @param clusters Two whole numbers, of row and of column clusters. `NA` lets the data choose on
#'   that side, and `NULL` on both. If the first period cannot fill them all, the rest are born as
#'   soon as they can be.
#' @param max_clusters Two whole numbers: the most clusters that the data may choose.
#' @param window A whole number: how many of the latest periods are still revised. A longer window
#'   takes later reports, but delays [change_points()].
#' @param control Options from [stream_control()].
#' @param groups Groups of columns to watch for [signals()], such as clinical groups of terms: a
#'   named list of character vectors, or a data frame with the columns' names first and their groups
#'   second. Case does not matter, and names that have yet to arrive are allowed.
#' @return A stream, of class `stream_zipdlbm`. Read it with the functions above and with
#'   [summary()][summary.stream_zipdlbm()], [plot()][plot.stream_zipdlbm()] and the other methods of
#'   a fit, and not through its fields.
#' @references Marchello, G., Destere, A., Corneli, M. and Bouveyron, C. (2024). Deep dynamic
#'   co-clustering of count data streams: application to pharmacovigilance. *Journal of Data
#'   Science, Statistics, and Visualisation* 4(4). \doi{10.52933/jdssv.v4i4.106}
#' @examples
#' set.seed(1)
#' counts <- simulate_zipdlbm("steady", n_rows = 60, n_cols = 40, n_periods = 10)$data
#' file <- tempfile(fileext = ".rds")
#' saveRDS(stream_zipdlbm(counts[, , 1:9]), file)
#'
#' # A period later, perhaps in another process:
#' stream <- update(readRDS(file), counts[, , 10])
#' stream
#' signals(stream)
#' @export
stream_zipdlbm <- function(x, clusters = NULL, max_clusters = c(7, 7), window = 5,
                           zero_inflated = TRUE, dynamics = c("ode", "free", "spline"),
                           degree_corrected = FALSE, persistent = FALSE,
                           family = c("poisson", "negbin"), control = stream_control(),
                           groups = NULL, season = NULL) {
  model <- count_model(zero_inflated, degree_corrected, persistent, family)
  model$dynamics <- check_dynamics(dynamics, c("ode", "free", "spline"))
  model$season <- check_season(season)
  window <- check_whole(window, max = 1000)
  control <- check_control(control, "stream_control")
  x <- as_counts(x)
  check_has_counts(x)
  check_whole_counts(x)
  request <- check_clusters(clusters, max_clusters, dim(x))
  # Nothing else that this settles may be kept, since it depends on periods yet to be fitted.
  settled <- c("criterion", "tolerance")
  control[settled] <- settle_effort(control, x, model, request)[settled]
  stream <- with_origin(new_fit(list(
    model = model, request = request, window = window, control = control, seed = draw_seed(),
    source = x$source, periods = character(), time = numeric(),
    known = drop_null(list(row = character(), col = character(), strata = x$reports$stratum[0])),
    joined = list(row = character(), col = character()),
    history = list(), open = list(), estimates = NULL, search = NULL,
    frozen = list(elbo = 0, clusters = c(0L, 0L), count = numeric(), cells = numeric()),
    births = no_births, changes = no_changes, watch = list(), monitor = new_monitor(),
    groups = check_groups(groups, x$col_names)
  ), "stream_zipdlbm"))
  stream <- feed_stream(stream, x)
  if (!all(is.na(request$clusters))) {
    warn_if_fewer_clusters(request$clusters, lengths(clusters_in_use(count_estimates(stream))))
  }
  stream
}

#' Options of a stream
#'
#' The stream keeps its options, and every [update()][update.stream_zipdlbm()] follows them.
#'
#' @param ... Not used, so that a misspelt option is an error.
#' @param criterion A string, or `NULL`: what chooses the clusters, `"icl"` or `"bic"`, as in
#'   [zipdlbm_control()].
#' @param signal_count A whole number: the smallest count that can be a signal, over the evidence
#'   that raises it.
#' @param signal_score A number: the lowest score that is a signal, and so the workload. `NULL` is
#'   3.1, or more in a large period. See [signals()].
#' @param max_signals A whole number: the most signals to keep for one period at each level. New
#'   ones are kept first, and a warning or a message says what was cut.
#' @param run_length A number: the periods expected between two change points, before any data.
#' @param change_probability A number between 0 and 1: the probability at which a change point is
#'   raised.
#' @param lstm_units,lstm_steps Whole numbers: the size of each LSTM, and its training steps in each
#'   period. With no steps an LSTM is a moving average.
#' @param starts A whole number: the starting partitions that are tried on the first period.
#' @param max_iterations A whole number: the most sweeps for one fit of the window.
#' @param tolerance A number, or `NULL`: a fit has converged when a sweep raises the bound by less
#'   than this part of it. The default is that of [zipdlbm_control()]. With degree correction, while
#'   the clusters stay open to further splits, it is taken 200 times wider, up to 0.0002.
#' @param threads A whole number of threads. The result does not depend on it.
#' @param verbose `TRUE` or `FALSE`: whether to show a progress bar.
#' @return An object of class `stream_control`, for [stream_zipdlbm()].
#' @examples
#' stream_control(signal_score = 3, max_signals = 20)
#' @export
stream_control <- function(..., criterion = NULL, signal_count = 3, signal_score = NULL,
                           max_signals = 100, run_length = 100, change_probability = 0.6,
                           lstm_units = 8, lstm_steps = 3, starts = 6, max_iterations = 200,
                           tolerance = NULL,
                           threads = getOption("latentblocks.threads", 2),
                           verbose = interactive()) {
  check_dots_empty(...)
  new_control(
    "stream_control",
    criterion = if (!is.null(criterion)) check_choice(criterion, c("icl", "bic")),
    signal_count = check_whole(signal_count),
    signal_score = if (!is.null(signal_score)) check_number(signal_score, min = 0),
    max_signals = check_whole(max_signals),
    run_length = check_number(run_length, min = 2, max = 1e9),
    change_probability = check_number(change_probability, min = 0, max = 1, open = TRUE),
    lstm_units = check_whole(lstm_units, max = 512),
    lstm_steps = check_whole(lstm_steps, min = 0, max = 1e5),
    starts = check_whole(starts, max = 1000),
    max_iterations = check_whole(max_iterations),
    tolerance = if (!is.null(tolerance)) check_number(tolerance, min = 0, max = 1),
    threads = threads, verbose = verbose
  )
}

is_stream <- function(x) {
  inherits(x, "stream_zipdlbm")
}

open_stream <- function(stream) {
  if (!is_stream(stream)) {
    abort_argument("stream", "a stream from stream_zipdlbm()", stream)
  }
  open_fit(stream)
}

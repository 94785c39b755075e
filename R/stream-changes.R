#' Lasting changes in a stream
#'
#' Lists the periods at which the shares of the row clusters, the shares of the column clusters or
#' the sparsity moved to a new level.
#'
#' @details
#' Each of the three series has its own Bayesian online change point detector (Adams and MacKay,
#' 2007). It follows the probability of each run length, the number of periods since the last
#' change, with a multivariate Student's t predictive in log-ratio coordinates. The covariance of
#' the noise is learnt from the series' own one-step errors, so nothing depends on its scale. The
#' noise may carry over from one period to the next, as it does when rows and columns tend to keep
#' their clusters, so that shares which only wander raise no alarm.
#'
#' A change is raised when the likeliest run has lasted three periods, has the probability
#' `change_probability` of [stream_control()] together with the runs one period shorter and longer,
#' and lies at least 1.5 standard deviations from the level before. A spike that passes is not a
#' change. The detectors read only frozen periods, so a change is raised at least `window + 2`
#' periods after it happened, and is never withdrawn. A small one takes longer, and is dropped if
#' 24 frozen periods do not settle it. A steep trend is raised as a few steps.
#' For an alert at once, see [signals()].
#'
#' The detectors read each period's own estimate, where the paper gives them the output of the LSTM,
#' which blurs a jump. They skip periods without counts. A new row or column enters the series from
#' its second period on, and the series is shifted so that its entry leaves the level where it was.
#'
#' @param stream A stream from [stream_zipdlbm()].
#' @return A data frame, sorted by period:
#' * `period`: the first period of the new regime.
#' * `series`: `"rows"`, `"cols"` or `"sparsity"`.
#' * `probability`: that a run began within one period of `period`, when the change was raised.
#' * `detected`: the period whose arrival raised it.
#'
#' `summary(stream)` names the rows and columns that moved at each change.
#' @references Adams, R. P. and MacKay, D. J. C. (2007). Bayesian online changepoint detection.
#'   arXiv:0710.3742.
#' @examples
#' set.seed(1)
#' sparsity <- rep(c(0.3, 0.6), each = 10)
#' truth <- simulate_zipdlbm("steady", n_rows = 60, n_cols = 40, sparsity = sparsity)
#' stream <- stream_zipdlbm(truth$data, clusters = c(3, 2), dynamics = "free")
#' change_points(stream)
#' @export
change_points <- function(stream) {
  stream <- open_stream(stream)
  changes <- stream$changes
  sorted <- order(changes$period, match(changes$series, stream_series))
  data.frame(
    period = stream$periods[changes$period[sorted]], series = changes$series[sorted],
    probability = changes$probability[sorted], detected = changes$detected[sorted]
  )
}

stream_series <- c("rows", "cols", "sparsity")

no_changes <- list(
  period = integer(), series = character(), probability = numeric(), detected = character()
)

# Shows the record of a period that is about to freeze to the detectors. Gives the `stream`, and for
# each series the `runs` that are then probable.
#
# The series count the first `counted` rows and columns. Those up to `entering` have had their first
# period, in which a node is never quiet, and are linked in now.
watch_period <- function(stream, record, cells) {
  watch <- stream$watch
  counted <- watch$counted %||% record$shape
  entering <- watch$entering %||% record$shape
  before <- watched_sizes(record, cells, counted, stream$model)
  after <- before
  if (!identical(entering, counted)) after <- watched_sizes(record, cells, entering, stream$model)
  earlier <- stream$history[watch$latest]
  runs <- list()
  for (series in names(before)) {
    born <- stream$births$side == series
    parents <- replace(
      rep(1L, length(before[[series]])), stream$births$cluster[born], stream$births$parent[born]
    )
    period <- list(
      number = length(stream$history) + 1L, sizes = before[[series]], next_sizes = after[[series]],
      parents = parents, memberships = recent_memberships(record, earlier, series)
    )
    seen <- with_engine_errors(
      cpp_watch_period(watch[[series]] %||% list(), period, stream$control)
    )
    watch[[series]] <- seen$watch
    runs[[series]] <- probable_runs(seen$watch$detector)
    if (!is.null(seen$start)) {
      change <- list(seen$start, series, seen$probability, arriving_period(stream))
      stream$changes <- Map(c, stream$changes, change)
    }
  }
  watch[c("counted", "entering")] <- list(entering, record$shape)
  watch$latest <- utils::head(c(length(stream$history) + 1L, watch$latest), 2)
  stream$watch <- watch
  list(stream = stream, runs = runs)
}

# The posteriors in `record` and in the two `earlier` ones, latest first, of the nodes in all three.
recent_memberships <- function(record, earlier, series) {
  if (series == "sparsity" || length(earlier) < 2) {
    return(list())
  }
  nodes <- seq_along(earlier[[2]][[series]]$profile)
  n_clusters <- nrow(record[[series]]$posterior)
  lapply(c(list(record), earlier), function(then) {
    side <- then[[series]]
    resize_shares(side$posterior, n_clusters)[, side$profile[nodes], drop = FALSE]
  })
}

probable_runs <- function(detector) {
  kept <- detector$log_probability > log(0.001)
  list(start = detector$start[kept], probability = exp(detector$log_probability[kept]))
}

# For each series, the sizes of its parts among the first `shape` rows and columns of a period.
watched_sizes <- function(record, cells, shape, model) {
  sides <- Map(function(side, n) {
    first <- function(values) if (!is.null(values)) cbind(values[seq_len(n)])
    list(posterior = side$posterior, profile = first(side$profile), effect = first(side$effect))
  }, record[both_sides], shape)
  sizes <- lapply(sides, function(side) as.vector(cluster_sizes(side)))
  if (model$zero_inflated) {
    inside <- cells$row <= shape[["row"]] & cells$col <= shape[["col"]]
    unobserved <- bind_periods(list(lapply(cells, `[`, inside & is.na(cells$count))))
    period <- c(
      sides, record[c("intensity", "sparsity", "law")], list(unobserved = unobserved, unlocated = 0)
    )
    nonzeros <- sum(inside & !is.na(cells$count))
    sizes$sparsity <- with_engine_errors(cpp_sparsity_parts(period, nonzeros))
  }
  sizes
}

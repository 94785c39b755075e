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
#' noise may carry over from one period to the next, as it does when names tend to keep their
#' clusters, so that shares which only wander raise no alarm.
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
#' which blurs a jump. They skip periods without counts. A new name enters the series from its
#' second period on, and the series is shifted so that its entry leaves the level where it was.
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
# period, in which a name is never quiet, and are linked in now.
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
    ratios <- log_ratios(before[[series]], parents)
    offset <- c(watch[[series]]$offset, 0 * ratios$value)[seq_along(ratios$value)]
    churn <- 0.9 * (watch[[series]]$churn %||% c(0, 0)) + label_churn(record, earlier, series)
    seen <- with_engine_errors(cpp_detector_observe(
      watch[[series]]$detector %||% list(), length(stream$history) + 1L, ratios$value + offset,
      ratios$least_variance, (churn[2] + 1) / (churn[1] + 1) - 1, detector_options(stream$control)
    ))
    offset <- offset + ratios$value - log_ratios(after[[series]], parents)$value
    watch[[series]] <- list(detector = seen$detector, offset = offset, churn = churn)
    runs[[series]] <- probable_runs(seen$detector)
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

# How far the memberships are from those of each of the two `earlier` records, latest first. If they
# have the autocorrelation r, which the shares inherit, the second distance is 1 + r times the
# first. Names that merely differ from each other add nothing to either.
label_churn <- function(record, earlier, series) {
  if (series == "sparsity" || length(earlier) < 2) {
    return(c(0, 0))
  }
  lines <- seq_along(earlier[[2]][[series]]$profile)
  n_clusters <- nrow(record[[series]]$posterior)
  members <- function(side) {
    resize_shares(side$posterior, n_clusters)[, side$profile[lines], drop = FALSE]
  }
  now <- members(record[[series]])
  vapply(earlier, function(then) sum((now - members(then[[series]]))^2), 0)
}

detector_options <- function(control) {
  list(hazard = 1 / control$run_length, threshold = control$change_probability, max_runs = 40L)
}

probable_runs <- function(detector) {
  kept <- detector$log_probability > log(0.001)
  list(start = detector$start[kept], probability = exp(detector$log_probability[kept]))
}

# One coordinate for each cluster but the first: its size against that of the cluster it was split
# from, each with its later offspring. A birth then adds a coordinate and leaves the others alone.
# The noise is never taken to be under half the standard error of a random sample.
log_ratios <- function(sizes, parents) {
  value <- least_variance <- numeric(length(sizes))
  for (k in rev(seq_along(sizes)[-1])) {
    parent <- parents[k]
    pair <- sizes[c(k, parent)] + 1
    value[k] <- log(pair[1] / pair[2])
    least_variance[k] <- sum(1 / pair) / 4
    sizes[parent] <- sizes[parent] + sizes[k]
  }
  list(value = value[-1], least_variance = least_variance[-1])
}

# For each series, the sizes of its parts among the first `shape` rows and columns of a period.
watched_sizes <- function(record, cells, shape, model) {
  rows <- effect_groups(record$rows, shape[["row"]])
  cols <- effect_groups(record$cols, shape[["col"]])
  sizes <- list(rows = colSums(rows$size), cols = colSums(cols$size))
  if (model$zero_inflated) {
    inside <- cells$count[cells$row <= shape[["row"]] & cells$col <= shape[["col"]]]
    observed <- prod(as.numeric(shape)) - sum(is.na(inside))
    rate <- kronecker(record$intensity, outer(rows$effect, cols$effect))
    chance <- nonzero_chance(rate, 0, record$dispersion)
    filled <- sum(as.vector(rows$size) * chance %*% as.vector(cols$size)) / prod(as.numeric(shape))
    active <- min(observed, sum(!is.na(inside)) / max(filled, 1e-12))
    # The margin keeps the log ratio steady where the sparsity is near zero.
    sizes$sparsity <- c(active, observed - 0.95 * active)
  }
  sizes
}

# The first `n` lines of a side in groups of about equal effect: each group's mean `effect`, and its
# `size` in each cluster.
effect_groups <- function(side, n) {
  posterior <- t(side$posterior[, side$profile[seq_len(n)], drop = FALSE])
  if (is.null(side$effect)) {
    return(list(effect = 1, size = rbind(colSums(posterior))))
  }
  effect <- side$effect[seq_len(n)]
  group <- round(2 * log(pmax(effect, 1e-8)))
  sums <- rowsum(cbind(effect, 1, posterior), group)
  list(effect = sums[, 1] / sums[, 2], size = sums[, -(1:2), drop = FALSE])
}

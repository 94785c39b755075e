#' Lasting changes in a stream
#'
#' @description
#' `change_points()` lists the periods at which the table as a whole changed, and stayed changed.
#' For example, a cluster may have grown, the table may have become emptier, or the counts may have
#' passed to other rows or columns. A spike that passes is not a change.
#'
#' ```r
#' change_points(stream)
#' summary(stream)         # says what changed, and who moved
#' plot(stream, "shares")  # marks the changes
#' ```
#'
#' A change is reported some periods after it happens, and is never withdrawn. "Limits" in
#' [stream_zipdlbm()] says how late it can be. For an alert at once, see [signals()].
#'
#' @section What is watched:
#' | `series` | What changed |
#' |---|---|
#' | `"rows"` | The shares of the row clusters, or which rows have the counts |
#' | `"cols"` | The same for the columns |
#' | `"sparsity"` | How empty the table is |
#'
#' A cluster's *share* is the part of the rows or columns that it holds. The *sparsity* is the
#' probability of a zero that the clusters do not explain.
#'
#' The stream looks for changes only in *frozen* periods, which have left its window and are never
#' revised again. It skips periods without counts. A new row or column enters the series from its
#' second period on, and the series is shifted so that its arrival does not look like a change.
#'
#' @section How a change is detected:
#' The row shares, the column shares and the sparsity each have a Bayesian online change point
#' detector (Adams and MacKay, 2007). The sparsity has one only if the model is zero inflated. The
#' detector keeps a probability for each possible *run length*, which is the number of periods since
#' the last change. It raises a change when the likeliest run meets three conditions:
#' * It has lasted for three periods.
#' * Its probability, added to those of the runs one period shorter and one longer, reaches the
#'   `change_probability` of [stream_control()].
#' * Its level lies at least 1.5 standard deviations from the level before.
#'
#' The detector works on log ratios, and predicts the next period with a multivariate Student's t
#' distribution. It learns the covariance of the noise from its own one-step errors, so the scale of
#' a series does not matter. It also lets noise carry over from one period to the next, as it does
#' when rows and columns tend to keep their clusters. Shares that merely wander therefore raise no
#' alarm.
#'
#' @section Turnover:
#' When terms are recoded, or one product replaces another, the clusters may keep their sizes while
#' the counts pass to other names. So the stream also watches the *turnover* of the rows and of the
#' columns.
#'
#' Turnover compares each name's part of the counts in six periods with its part in the six that
#' follow. It is the squared Hellinger distance between the two, among the names that had joined by
#' the first of those periods.
#'
#' It is raised as a change of `"rows"` or `"cols"` if two things hold. It must stand out from the
#' earlier turnover, which already includes the usual drift and the seasons. And all but one of the
#' twelve periods must resemble their own half more than the other. This takes at least `window + 5`
#' periods after the change, and needs about 15 periods with counts before it. Turnover is not
#' listed if the detectors above have raised a change within two periods of it.
#'
#' @section When the clusters have no clear borders:
#' In most real logs, each name has a lasting volume of its own, and the clusters could be split
#' further and further. Many groupings then fit about equally well. The shares jump whenever the fit
#' moves from one grouping to another, although nothing has changed in the data.
#'
#' While that is so, the three detectors above raise nothing, and the turnover alone speaks for the
#' rows and the columns. For `"sparsity"`, another detector of the same kind reads the part of the
#' cells that have a count, and their mean count. It works whether or not the model has zero
#' inflation. Neither it nor the turnover depends on the fit or on the seed.
#'
#' The stream takes the clusters to have no clear borders when both of these hold:
#' * In over a third of the recent periods, the members of some cluster have differed by clearly
#'   more than chance.
#' * For the rows or for the columns, the square roots of the names' totals have a correlation above
#'   0.5 with those of eleven periods before.
#'
#' @param stream A stream, made by [stream_zipdlbm()].
#' @return A data frame with a line for each change, sorted by period.
#' * `period` is the first period after the change.
#' * `series` is `"rows"`, `"cols"` or `"sparsity"`.
#' * `probability` is the probability that a change happened within one period of `period`, as it
#'   stood when the change was raised. For turnover, it is the probability that the step is a change
#'   and not one of the usual steps.
#' * `detected` is the period whose arrival raised the change.
#' @references Adams, R. P. and MacKay, D. J. C. (2007). Bayesian online changepoint detection.
#'   arXiv:0710.3742.
#' @examples
#' # The table becomes emptier from period 11 on.
#' set.seed(1)
#' sparsity <- rep(c(0.3, 0.6), each = 10)
#' truth <- simulate_zipdlbm("steady", n_rows = 60, n_cols = 40, sparsity = sparsity)
#' stream <- stream_zipdlbm(truth$data, clusters = c(3, 2), dynamics = "free")
#' change_points(stream)
#' @export
change_points <- function(stream) {
  stream <- open_stream(stream)
  changes <- stream$changes
  sorted <- order_changes(changes)
  data.frame(
    period = stream$periods[changes$period[sorted]], series = changes$series[sorted],
    probability = changes$probability[sorted], detected = changes$detected[sorted]
  )
}

stream_series <- c("rows", "cols", "sparsity")

order_changes <- function(changes) {
  order(changes$period, match(changes$series, stream_series))
}

# The `measure` that showed a change is the "model", the "turnover" or the "volume".
no_changes <- list(
  period = integer(), series = character(), probability = numeric(), detected = character(),
  measure = character()
)

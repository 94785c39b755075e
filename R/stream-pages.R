# The help pages about the methods of a stream.

#' Read a stream
#'
#' A stream answers the same questions as a [zipdlbm()] fit; see [summary.zipdlbm()]. Its summary
#' begins with the alerts, in the order of [write_report()]: the new [signals()], the surges of rows
#' and columns that are busy as a whole, the signals of groups, and the repeats to which the latest
#' period adds most. `count` and `expected` are those of the signal's own period, and `over` is the
#' number of periods that the ratio covers. Then come each change point with the rows and columns
#' that moved, and the clusters that were born. `print()` counts the alerts, and names the leading
#' new signals.
#'
#' Both say if `max_signals` has cut the latest period's list, and if the stream has forgotten
#' periods that [add_history()] can supply.
#'
#' Rows and columns are listed in dictionary order. One that has not yet had a count has the cluster
#' `NA`.
#'
#' @section Tables:
#' `tidy()` gives the tables of [tidy.zipdlbm()], where `"search"` is the search on the first period
#' and `"trace"` the latest fit of the window. It has three more:
#'
#' | `what` | Columns |
#' |---|---|
#' | `"forecasts"` | `period`, `series`, `cluster`, `value`: forecasts made one period ahead |
#' | `"births"` | `period`, `side`, `cluster`, `parent`: the clusters born after the first period |
#' | `"marks"` | `period`, `level`, `row`, `col`, `mark`, `ratio`, `note`: see [mark_signal()] |
#'
#' @section Who moved at a change:
#' The periods of the new regime that had frozen when the change was raised are compared with as
#' many before it, and at least five. A row or column moved if its commonest cluster differs between
#' the two. Those who went from a shrinking cluster to a growing one and stayed there come first,
#' the busiest leading.
#'
#' @return As [latentblocks_fit] says, with these particulars.
#' * `summary()`: a list of class `latentblocks_summary`, to print. Its `changes` are
#'   [change_points()] with two columns of text: `what` changed, and who `moved`.
#' * `coef()`: the latest matrix of block intensities.
#' * `glance()`: the model's columns are `n_row_clusters`, `n_col_clusters`, `converged` (of
#'   the latest window), `elbo`, where they apply `row_persistence`,
#'   `col_persistence` and `dispersion`, and `n_periods` and `n_change_points`.
#' @examples
#' set.seed(1)
#' truth <- simulate_zipdlbm("steady", n_rows = 60, n_cols = 40, n_periods = 8)
#' stream <- stream_zipdlbm(truth$data)
#' summary(stream)
#' glance(stream)
#' head(tidy(stream, "forecasts"))
#' @aliases print.stream_zipdlbm summary.stream_zipdlbm coef.stream_zipdlbm
#' @aliases logLik.stream_zipdlbm tidy.stream_zipdlbm glance.stream_zipdlbm
#' @name stream_zipdlbm-methods
NULL

#' Plot a stream
#'
#' @section Calls:
#' ```
#' plot(x, type = NULL, row = NULL, col = NULL, periods = NULL, horizon = NULL,
#'      level = 0.8, season = NULL)
#' ```
#' * The default `type` is `"history"` if `row` or `col` is given, and otherwise `"shares"`.
#' * `row` and `col` are the names of one row and of one column, for `"history"` and
#'   `"cell_forecast"`. Give one or both.
#' * The others are as in [plot.zipdlbm].
#' @section Types:
#' * `"shares"`, `"sparsity"`: as in [plot.zipdlbm()], with a dashed line at each change point.
#' * `"run_length"`: for each detector and frozen period, the probability of each number of periods
#'   since the last change. A change shows as a fall to zero.
#' * `"forecast"`, `"block_forecast"`, `"cell_forecast"`: see [latentblocks-forecasts].
#' * `"volume"`: the total count of each period, with all change points.
#' * `"history"`: the total count and the cluster of one `row` or `col` in each period. With both
#'   `row` and `col`, it is the pair's count against its expected count, as [signals()] defines it.
#'   A triangle marks a period with a new signal of a pair, a dot one with only repeats, and a star
#'   a surge of the whole row or column.
#' * `"blocks"`, `"matrix"`, `"flows"`, `"check"`, `"trace"`, `"search"`: as in [plot.zipdlbm()].
#'   `"matrix"` can show only the periods of the window.
#'
#' @return A ggplot, which can be restyled with `+`.
#' @examples
#' set.seed(1)
#' sparsity <- rep(c(0.3, 0.6), each = 10)
#' truth <- simulate_zipdlbm("steady", n_rows = 60, n_cols = 40, sparsity = sparsity)
#' stream <- stream_zipdlbm(truth$data, clusters = c(3, 2), dynamics = "free")
#' plot(stream, "sparsity")
#' plot(stream, row = "7")
#' plot(stream, row = "7", col = "12")
#' @name plot.stream_zipdlbm
NULL

#' Predict and simulate from a stream
#'
#' As [predict.zipdlbm()] does for a batch fit, with the same arguments. Each frozen period uses the
#' intensities and the dispersion that the stream had when it froze. A row or column that had not
#' yet joined is predicted from that period's shares, and has no counts in a simulation.
#'
#' A forecast of the shares comes from the stream's [dynamics][latentblocks-dynamics]. With
#' `dynamics = "free"`, or after a single period, it repeats the latest estimates. Totals, blocks
#' and cells are [forecast][latentblocks-forecasts] as for a batch fit.
#'
#' @return As for [predict.zipdlbm].
#' @examples
#' set.seed(1)
#' truth <- simulate_zipdlbm("steady", n_rows = 60, n_cols = 40, n_periods = 8)
#' stream <- stream_zipdlbm(truth$data)
#' predict(stream, data.frame(row = "1", col = c("7", "8"), period = "8"))
#' predict(stream, horizon = 2)
#' simulate(stream, seed = 1)[[1]]
#' @aliases simulate.stream_zipdlbm
#' @name predict.stream_zipdlbm
NULL

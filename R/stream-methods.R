#' Read a stream
#'
#' A stream answers the same questions as a [zipdlbm()] fit; see [summary.zipdlbm()]. Its summary
#' begins with the alerts: the latest period's signals and the busy rows and columns behind them,
#' then each change point with the rows and columns that moved, then the clusters that were born.
#'
#' Names are listed in dictionary order. One that has not yet had a count has the cluster `NA`.
#'
#' @section Tables:
#' `tidy()` gives the tables of [tidy.zipdlbm()], where `"search"` is the search on the first period
#' and `"trace"` the latest fit of the window. It has two more:
#'
#' | `what` | Columns |
#' |---|---|
#' | `"forecasts"` | `period`, `series`, `cluster`, `value`: forecasts made one period ahead |
#' | `"births"` | `period`, `side`, `cluster`, `parent`: the clusters born after the first period |
#'
#' @section Who moved at a change:
#' The periods of the new regime that had frozen when the change was raised are compared with as
#' many before it, and at least five. A name moved if its commonest cluster differs between the two.
#' Those who went from a shrinking cluster to a growing one and stayed there come first, the busiest
#' leading.
#'
#' @param x,object A stream from [stream_zipdlbm()].
#' @param what A string: which table to give.
#' @param ... Not used.
#' @return
#' * `summary()`: a list of class `latentblocks_summary`, to print. Its `changes` are
#'   [change_points()] with two columns of text: `what` changed, and who `moved`.
#' * `coef()`: the latest matrix of block intensities.
#' * `logLik()`: the lower bound of the window, plus that of each frozen period when it froze.
#' * `tidy()`: a data frame; see Tables.
#' * `glance()`: a data frame of one line, with `n_row_clusters`, `n_col_clusters`, `converged` (of
#'   the latest window), `elbo` (as `logLik()`), where they apply `row_persistence`,
#'   `col_persistence` and `dispersion`, and `n_periods` and `n_change_points`.
#' @examples
#' set.seed(1)
#' truth <- simulate_zipdlbm("steady", n_rows = 60, n_cols = 40, n_periods = 8)
#' stream <- stream_zipdlbm(truth$data)
#' summary(stream)
#' glance(stream)
#' head(tidy(stream, "forecasts"))
#' @name stream_zipdlbm-methods
NULL

#' @rdname stream_zipdlbm-methods
#' @export
print.stream_zipdlbm <- function(x, ...) {
  x <- open_fit(x)
  view <- stream_view(x)
  print_heading(stream_title(view), stream_facts(x, view), stream_doubts(x, view))
  invisible(x)
}

#' @rdname stream_zipdlbm-methods
#' @export
summary.stream_zipdlbm <- function(object, ...) {
  object <- open_fit(object)
  check_dots_empty(...)
  summarise_stream(object, stream_view(object))
}

#' @rdname stream_zipdlbm-methods
#' @export
coef.stream_zipdlbm <- function(object, ...) {
  object <- open_fit(object)
  shape <- dim(stream_intensity(object))
  labels <- list(row_cluster = seq_len(shape[1]), col_cluster = seq_len(shape[2]))
  array(stream_intensity(object), shape, labels)
}

#' @rdname stream_zipdlbm-methods
#' @export
logLik.stream_zipdlbm <- function(object, ...) {
  object <- open_fit(object)
  view <- stream_view(object)
  cells <- period_cells(view)
  n_parameters <- count_zipdlbm_parameters(dim(view$intensity), sum(cells$all > 0), view$model)
  new_loglik(view$elbo, n_parameters, sum(cells$all - view$unobserved))
}

#' @rdname stream_zipdlbm-methods
#' @export
tidy.stream_zipdlbm <- function(x, what = "blocks", ...) {
  x <- open_fit(x)
  check_dots_empty(...)
  shared <- c("blocks", "rows", "cols", "shares", "sparsity", "trace", "search")
  what <- check_choice(what, c(shared, "forecasts", "births"))
  switch(what,
    births = list2DF(x$births),
    forecasts = past_forecasts(stream_view(x)),
    zipdlbm_table(stream_view(x), what)
  )
}

#' @rdname stream_zipdlbm-methods
#' @export
glance.stream_zipdlbm <- function(x, ...) {
  x <- open_fit(x)
  view <- stream_view(x)
  overview <- zipdlbm_glance(view)
  overview[c("n_row_clusters", "n_col_clusters")] <- as.list(lengths(clusters_in_use(view)))
  cbind(overview, n_periods = length(x$periods), n_change_points = length(x$changes$period))
}

#' @export
row_clusters.stream_zipdlbm <- function(fit, ...) { # nolint: object_name_linter.
  fit <- open_fit(fit)
  check_dots_empty(...)
  zipdlbm_labels(stream_view(fit), "rows")
}

#' @export
col_clusters.stream_zipdlbm <- function(fit, ...) { # nolint: object_name_linter.
  fit <- open_fit(fit)
  check_dots_empty(...)
  zipdlbm_labels(stream_view(fit), "cols")
}

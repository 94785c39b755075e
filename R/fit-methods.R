#' Read any fit
#'
#' The fits of [cocluster()], [zipdlbm()], [stream_zipdlbm()], [dzipirm()] and [lbm_mnar()] all have
#' the class `latentblocks_fit`, and answer the same questions. `summary()` tells the story of a
#' fit, and the other methods give its numbers. Each model has a page about its own tables and
#' columns: [zipdlbm-methods], [stream_zipdlbm-methods], [dzipirm-methods] and [lbm_mnar-methods].
#'
#' @section The likelihood, AIC and BIC:
#' The exact likelihood of a block model cannot be computed, so `logLik()` gives what stands in for
#' it, with every constant.
#'
#' * For [zipdlbm()] it is the variational lower bound of the final model, `elbo`. `df` counts the
#'   parameters as if the shares and the sparsity were free in each period, and `nobs()` counts the
#'   cells that are not `NA`, zeros included.
#' * For a stream it is the bound of the window, plus that of each frozen period when it froze. `df`
#'   and `nobs()` are as above, over the rows and columns that had joined by each period.
#' * For [lbm_mnar()] it is the variational bound for the values and for which of them are missing.
#'   So `nobs()` counts every cell that could be observed, missing or not.
#' * For [dzipirm()] it is the posterior mean of the log-likelihood given the clusters and the
#'   blocks. `df` counts the reported blocks and their zero rates, and `nobs()` the observed cells
#'   that the model covers, with an undirected pair as one. It pays nothing for the labels, and so
#'   favours larger models. Compare these fits on held-out cells instead.
#'
#' [AIC()] and [BIC()] follow from those three numbers as for any R model, and smaller is better.
#' `glance()` gives the very same numbers, as `logLik`, `df`, `nobs`, `AIC` and `BIC`. They compare
#' fits of one model to one data set, and not fits of different models.
#'
#' The lower-case `icl` and `bic` are the scores by which a search chose the clusters. They are on
#' the scale of the log-likelihood, so larger is better, and they charge each parameter for the size
#' of its own sample. `BIC()` charges each for all the cells, so `-2 * bic` is a little below it.
#'
#' @param x,object A fit from one of the models.
#' @param what A string: which table to give. Every fit has `"blocks"`, `"rows"`, `"cols"`,
#'   `"shares"`, `"trace"` and `"clusters"`. The last has each cluster's `side`, `cluster`, `size`
#'   (a mean over the periods), [`stability`][latentblocks-stability], and the names of its
#'   `typical` members in one string.
#' @param ... Not used.
#' @return
#' * `summary()`: a list of class `latentblocks_summary`, to print.
#' * `coef()`: the matrix of block parameters, row clusters x column clusters.
#' * `logLik()`: a number of class `logLik`, with the attributes `df` and `nobs`.
#' * `nobs()`: a number of cells.
#' * `tidy()`: a data frame.
#' * `glance()`: a data frame of one row, with `n_row_clusters`, `n_col_clusters`, `converged`, the
#'   model's own columns, and then `logLik`, `df`, `nobs`, `AIC`, `BIC` and `stability`.
#' @seealso [row_clusters()], [plot()][plot.latentblocks_fit],
#'   [predict()][predict.latentblocks_fit], [fitted()][fitted.latentblocks_fit],
#'   [update()][update.latentblocks_fit], [coarsen()]
#' @examples
#' set.seed(1)
#' truth <- simulate_zipdlbm(n_rows = 60, n_cols = 40, n_periods = 4, sparsity = 0.3)
#' fit <- zipdlbm(truth$data, clusters = c(3, 2), dynamics = "free")
#' summary(fit)
#' tidy(fit)
#' glance(fit)
#' BIC(fit)
#' @name latentblocks_fit
NULL

#' @rdname latentblocks_fit
#' @export
print.latentblocks_fit <- function(x, ...) {
  notes <- fit_notes(open_fit(x))
  print_heading(notes$title, notes$facts, notes$doubts)
  invisible(x)
}

#' @rdname latentblocks_fit
#' @export
summary.latentblocks_fit <- function(object, ...) {
  fit <- open_fit(object)
  check_dots_empty(...)
  summarise_fit(fit, outline_fit(fit))
}

#' @rdname latentblocks_fit
#' @export
coef.latentblocks_fit <- function(object, ...) {
  values <- block_parameters(open_fit(object))
  labels <- list(row_cluster = seq_len(nrow(values)), col_cluster = seq_len(ncol(values)))
  array(values, dim(values), labels)
}

#' @rdname latentblocks_fit
#' @export
logLik.latentblocks_fit <- function(object, ...) {
  fit <- open_fit(object)
  refuse_on_weights(fit, "The likelihood")
  fit_likelihood(fit)
}

fit_likelihood <- function(fit) {
  likelihood <- model_likelihood(fit)
  structure(likelihood$value, df = likelihood$df, nobs = likelihood$nobs, class = "logLik")
}

#' @rdname latentblocks_fit
#' @export
nobs.latentblocks_fit <- function(object, ...) {
  model_likelihood(open_fit(object))$nobs
}

#' @rdname latentblocks_fit
#' @export
tidy.latentblocks_fit <- function(x, what = "blocks", ...) {
  fit <- open_fit(x)
  check_dots_empty(...)
  members <- function(side) function() do.call(tidy_members, memberships(fit, side))
  tables <- append(model_tables(fit), list(rows = members("rows"), cols = members("cols")), 1)
  tables$clusters <- function() tidy_clusters(fit)
  tables[[check_choice(what, names(tables))]]()
}

#' @rdname latentblocks_fit
#' @export
glance.latentblocks_fit <- function(x, ...) {
  fit <- open_fit(x)
  check_dots_empty(...)
  overview <- model_overview(fit)
  likelihood <- fit_likelihood(fit)
  data.frame(
    n_row_clusters = overview$n_clusters[[1]], n_col_clusters = overview$n_clusters[[2]],
    drop_null(overview$columns),
    logLik = as.numeric(likelihood), attributes(likelihood)[c("df", "nobs")],
    AIC = stats::AIC(likelihood), BIC = stats::BIC(likelihood),
    stability = fit[["stability"]]$ari %||% NA_real_, row.names = NULL
  )
}

#' The cluster of each row and each column
#'
#' Gives the clusters of the fitted rows or columns, or with `newdata` those of new ones.
#'
#' @section New rows and columns:
#' `row_clusters(fit, newdata)` puts new rows into the fit's clusters, and changes nothing in the
#' fit. The columns of `newdata` are matched by name. Those that the fit does not know are dropped
#' with a message, and those that are left out count as zeros, or for votes as missing. A row that
#' then has no count or vote gets `NA`. If the fit has several periods, `newdata` has some or all of
#' them. `col_clusters(fit, newdata)` does the same for new columns.
#'
#' New counts are labelled as the fit's own were. New votes are labelled by the values seen, and new
#' nodes of a [dzipirm()] fit by the means of its blocks, in each period on its own unless the
#' [fast search][cocluster-networks] found its clusters. A stream takes new rows and
#' columns in [update()][update.stream_zipdlbm] instead.
#'
#' @param fit A fit from [cocluster()] or one of the models.
#' @param newdata `NULL`, or the new rows or columns: a data frame laid out as the fitted one was, a
#'   named vector for just one, or anything that [as_counts()] or [as_binary()] takes without
#'   further arguments.
#' @param ... Not used.
#' @return For the count models, an integer matrix with the clusters of the rows (or of the columns)
#'   down and the periods across. For [lbm_mnar()], a named integer vector. A number means the
#'   same cluster in every period.
#' @seealso `tidy(fit, "rows")` gives the same as a data frame, with the probabilities.
#' @examples
#' truth <- simulate_zipdlbm(n_rows = 60, n_cols = 40, n_periods = 4, sparsity = 0.3)
#' fit <- zipdlbm(truth$data, clusters = c(3, 2), dynamics = "free")
#' head(row_clusters(fit))
#' table(col_clusters(fit), truth$col_clusters)
#'
#' # Rows that the fit has not seen
#' fit <- zipdlbm(truth$data[1:55, , ], clusters = c(3, 2), dynamics = "free")
#' row_clusters(fit, truth$data[56:60, , ])
#' @export
row_clusters <- function(fit, ...) {
  UseMethod("row_clusters")
}

#' @rdname row_clusters
#' @export
col_clusters <- function(fit, ...) {
  UseMethod("col_clusters")
}

#' @export
row_clusters.default <- function(fit, ...) {
  abort_argument("fit", "a fit from one of the models of latentblocks", fit)
}

#' @export
col_clusters.default <- row_clusters.default

#' @rdname row_clusters
#' @export
row_clusters.latentblocks_fit <- function(fit, newdata = NULL, ...) {
  check_dots_empty(...)
  node_clusters(open_fit(fit), newdata, "rows")
}

#' @rdname row_clusters
#' @export
col_clusters.latentblocks_fit <- function(fit, newdata = NULL, ...) {
  check_dots_empty(...)
  node_clusters(open_fit(fit), newdata, "cols")
}

node_clusters <- function(fit, newdata, side) {
  if (is.null(newdata)) memberships(fit, side)$cluster else new_node_clusters(fit, newdata, side)
}

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

#' @importFrom stats coef fitted logLik nobs predict residuals simulate update
NULL

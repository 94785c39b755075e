#' Read a dZIPIRM fit
#'
#' `summary()` tells the story of the fit: each cluster's mean size and leading members, the
#' strongest blocks, who moved, how many clusters there may be, and whether the chains agree. The
#' other methods give its numbers. In a one-mode network the rows and the columns are the same
#' nodes, with the same clusters.
#'
#' @section Tables:
#' | `what` | Columns |
#' |---|---|
#' | `"blocks"` | `row_cluster`, `col_cluster`, `intensity`, `lower`, `upper`, `sparsity`, `mean` |
#' | `"rows"`, `"cols"` | `name`, `period`, `cluster`, `probability` |
#' | `"shares"` | `side` (`"rows"` or `"cols"`), `period`, `cluster`, `share` |
#' | `"sparsity"` | `period`, `sparsity` |
#' | `"trace"` | `chain`, `iteration`, `warmup`, and the variables of `as_draws()` |
#' | `"n_clusters"` | `side`, `n_clusters`, `probability` |
#' | `"diagnostics"` | `variable`, `mean`, `rhat`, `ess` |
#'
#' `intensity` is the posterior mean of \eqn{\lambda}, and `lower` and `upper` bound its 95%
#' credible interval. A block has a `sparsity` only under `zero_rate = "block"`. `mean` is the
#' expected count of a cell, excess zeros included, and blocks are ranked by it: where nearly all
#' cells are zero the data fix the mean, but hardly the intensity.
#'
#' A member's `probability` is the share of the draws that put it in a cluster aligned with its
#' reported one. `"n_clusters"` counts every cluster of a draw, however small and brief, so it is
#' often above the number reported.
#'
#' With `dynamic = FALSE`, the log-likelihood and the number of clusters are sums over the periods,
#' and the hyperparameters are means.
#'
#' @param x,object A fit from [dzipirm()].
#' @param what A string: which table to give.
#' @param ... Not used.
#' @return
#' * `summary()`: a list of class `latentblocks_summary`, to print.
#' * `coef()`: the matrix of block intensities, row clusters x column clusters. With
#'   `dynamic = FALSE` it is `NA` between clusters of different periods.
#' * `logLik()`: the posterior mean of the log-likelihood given the clusters and the blocks, with
#'   every constant. It favours larger models, so compare models on held-out cells, with
#'   [predict.dzipirm()].
#' * `tidy()`: a data frame; see Tables.
#' * `glance()`: a data frame of one line, with `n_row_clusters`, `n_col_clusters`, `converged`,
#'   `rhat`, `ess` and `agreement`. `rhat` and `ess` (the effective sample size) are the worst over
#'   the log-likelihood and the numbers of clusters, and `converged` is `rhat <= 1.1`. `agreement`
#'   is the mean adjusted Rand index between the clusters that the chains find by themselves.
#' * [posterior::as_draws()]: a `draws_array` of the iterations after the warm-up, with the
#'   log-likelihood, the numbers of clusters and the hyperparameters that were learnt. None of these
#'   depends on the labels.
#' @seealso [plot.dzipirm()], [predict.dzipirm()], [row_clusters()]
#' @examples
#' set.seed(1)
#' fit <- dzipirm(simulate_dzipirm()$data)
#' glance(fit)
#' head(tidy(fit, "blocks"))
#' tidy(fit, "n_clusters")
#' summary(posterior::as_draws(fit))
#' @name dzipirm-methods
NULL

#' @export
print.dzipirm <- function(x, ...) {
  x <- open_fit(x)
  print_heading(dzipirm_title(x), dzipirm_facts(x), list(doubt_mixing(x)))
  invisible(x)
}

#' @rdname dzipirm-methods
#' @export
summary.dzipirm <- function(object, ...) {
  object <- open_fit(object)
  check_dots_empty(...)
  dzipirm_summary(object)
}

#' @rdname dzipirm-methods
#' @export
coef.dzipirm <- function(object, ...) {
  object <- open_fit(object)
  values <- dzipirm_block_matrix(object, "intensity")
  dimnames(values) <- list(row_cluster = seq_len(nrow(values)), col_cluster = seq_len(ncol(values)))
  values
}

#' @rdname dzipirm-methods
#' @export
logLik.dzipirm <- function(object, ...) {
  object <- open_fit(object)
  blocks <- nrow(distinct_blocks(object))
  rates <- switch(object$model$zero_rate, block = blocks, period = length(object$data$periods), 0)
  new_loglik(
    mean(trace_matrix(object$trace, "log_likelihood")), blocks + rates,
    count_network_cells(object$data, object$model)
  )
}

# The table of blocks, without the mirror images of an undirected network.
distinct_blocks <- function(fit) {
  blocks <- fit$blocks
  blocks[fit$model$network != "undirected" | blocks$row_cluster <= blocks$col_cluster, ]
}

#' @rdname dzipirm-methods
#' @export
tidy.dzipirm <- function(x, what = "blocks", ...) {
  x <- open_fit(x)
  check_dots_empty(...)
  tables <- c("blocks", "rows", "cols", "shares", "sparsity", "trace", "n_clusters", "diagnostics")
  what <- check_choice(what, tables)
  shares <- function(side) {
    cluster <- dzipirm_members(x, side)$cluster
    period_sizes(cluster, ncol(cluster)) / nrow(cluster)
  }
  switch(what,
    rows = ,
    cols = do.call(tidy_members, dzipirm_members(x, what)),
    shares = tidy_shares(shares("rows"), shares("cols"), x$data$periods),
    sparsity = tidy_sparsity(x$sparsity, x$data$periods),
    n_clusters = cluster_count_posterior(x),
    x[[what]]
  )
}

#' @rdname dzipirm-methods
#' @export
glance.dzipirm <- function(x, ...) {
  x <- open_fit(x)
  shape <- dzipirm_shape(x)
  mixing <- dzipirm_mixing(x)
  glance_row(
    n_row_clusters = shape[1], n_col_clusters = shape[2], converged = mixing$converged,
    rhat = mixing$rhat, ess = mixing$ess, agreement = x$agreement
  )
}

#' @export
row_clusters.dzipirm <- function(fit, ...) { # nolint: object_name_linter.
  fit <- open_fit(fit)
  check_dots_empty(...)
  dzipirm_members(fit, "rows")$cluster
}

#' @export
col_clusters.dzipirm <- function(fit, ...) { # nolint: object_name_linter.
  fit <- open_fit(fit)
  check_dots_empty(...)
  dzipirm_members(fit, "cols")$cluster
}

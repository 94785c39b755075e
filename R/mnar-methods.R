#' Read a fit of `lbm_mnar()`
#'
#' `summary()` tells the story of the fit: each cluster's size and its most observed members, the
#' blocks that differ most from the rest, whether the missingness is informative, and any doubt. The
#' other methods give its numbers.
#'
#' @section Tables:
#' | `what` | Columns |
#' |---|---|
#' | `"blocks"` | `row_cluster`, `col_cluster`, `probability`, `yes`, `no`, `missing` |
#' | `"rows"`, `"cols"` | `name`, `cluster`, `probability`, `observed` |
#' | `"shares"` | `side` (`"rows"` or `"cols"`), `cluster`, `share` |
#' | `"propensities"` | `side`, `name`, `cluster`, `effect`, `estimate`, `sd`, `lower`, `upper` |
#' | `"trace"` | `iteration`, `elbo`: the sweeps since the clusters were last split or merged |
#' | `"search"` | One line for each model visited |
#'
#' The search table has `mechanism`, `search`, `move`, `n_row_clusters`, `n_col_clusters`, `elbo`,
#' `icl`, `icl_published` (the paper's form, which is not used to choose) and `chosen`.
#'
#' A block's `probability` is that of a 1 among all its cells, observed or not, while `yes`, `no`
#' and `missing` count its cells. A name with few `observed` cells has an uncertain cluster.
#'
#' An `effect` is `"presence"` (the paper's A and C) or `"leaning"` (B and D), in log-odds of being
#' observed. MAR has only the first, and for MCAR and the categorical model the table has no lines.
#' `lower` and `upper` are a 95% interval of the variational posterior, which takes the clusters and
#' the other effects as known, and so tends to be too narrow.
#'
#' @param x,object A fit from [lbm_mnar()].
#' @param what A string: which table to give.
#' @param ... Not used.
#' @return
#' * `summary()`: a list of class `latentblocks_summary`, to print.
#' * `coef()`: the matrix of block probabilities, row clusters x column clusters.
#' * `logLik()`: the variational bound of the log-likelihood of the values and of which are missing.
#' * `tidy()`: a data frame; see Tables.
#' * `glance()`: a data frame of one line, with `n_row_clusters`, `n_col_clusters`, `converged`,
#'   `elbo` and `icl` (larger is better) and `mechanism`.
#' @seealso [plot.lbm_mnar()], [predict.lbm_mnar()], [row_clusters()]
#' @examples
#' set.seed(1)
#' fit <- lbm_mnar(simulate_lbm_mnar(epsilon = 0.15)$data, clusters = c(3, 3))
#' summary(fit)
#' coef(fit)
#' glance(fit)
#' head(tidy(fit, "propensities"))
#' @name lbm_mnar-methods
NULL

#' @export
print.lbm_mnar <- function(x, ...) {
  x <- open_fit(x)
  print_heading(mnar_title(x), mnar_facts(x), mnar_doubts(x))
  invisible(x)
}

#' @rdname lbm_mnar-methods
#' @export
summary.lbm_mnar <- function(object, ...) {
  object <- open_fit(object)
  check_dots_empty(...)
  mnar_summary(object)
}

#' @rdname lbm_mnar-methods
#' @export
coef.lbm_mnar <- function(object, ...) {
  object <- open_fit(object)
  shape <- dim(object$probability)
  labels <- list(row_cluster = seq_len(shape[1]), col_cluster = seq_len(shape[2]))
  array(object$probability, shape, labels)
}

#' @rdname lbm_mnar-methods
#' @export
logLik.lbm_mnar <- function(object, ...) {
  object <- open_fit(object)
  shape <- dim(object$probability)
  of_mask <- if (object$mechanism == "categorical") {
    prod(shape)
  } else {
    1 + 2 * length(mnar_effects(object$mechanism))
  }
  new_loglik(object$elbo, sum(shape - 1) + prod(shape) + of_mask, prod(dim(object$data)))
}

#' @rdname lbm_mnar-methods
#' @export
tidy.lbm_mnar <- function(x, what = "blocks", ...) {
  x <- open_fit(x)
  check_dots_empty(...)
  tables <- c("blocks", "rows", "cols", "shares", "propensities", "trace", "search")
  switch(check_choice(what, tables),
    blocks = mnar_blocks(x),
    rows = mnar_members(x, "rows"),
    cols = mnar_members(x, "cols"),
    shares = tidy_shares(colMeans(x$rows$posterior), colMeans(x$cols$posterior)),
    propensities = rbind(mnar_propensities(x, "rows"), mnar_propensities(x, "cols")),
    trace = data.frame(iteration = seq_along(x$trace), elbo = x$trace),
    search = x$search
  )
}

#' @rdname lbm_mnar-methods
#' @export
glance.lbm_mnar <- function(x, ...) {
  x <- open_fit(x)
  glance_row(
    n_row_clusters = nrow(x$probability), n_col_clusters = ncol(x$probability),
    converged = x$converged, elbo = x$elbo, icl = x$icl, mechanism = x$mechanism
  )
}

#' @export
row_clusters.lbm_mnar <- function(fit, ...) { # nolint: object_name_linter.
  fit <- open_fit(fit)
  check_dots_empty(...)
  fit$rows$cluster
}

#' @export
col_clusters.lbm_mnar <- function(fit, ...) { # nolint: object_name_linter.
  fit <- open_fit(fit)
  check_dots_empty(...)
  fit$cols$cluster
}

# The number of observed cells in each line of `side`.
observed_by_node <- function(fit, side) {
  tabulate(fit$data[[if (side == "rows") "row" else "col"]], length(fit[[side]]$cluster))
}

mnar_blocks <- function(fit) {
  shape <- dim(fit$probability)
  rows <- unname(fit$rows$cluster)
  cols <- unname(fit$cols$cluster)
  block <- rows[fit$data$row] + shape[1] * (cols[fit$data$col] - 1L)
  observed <- tabulate(block, prod(shape))
  yes <- tabulate(block[fit$data$value == 1L], prod(shape))
  tidy_blocks(
    probability = fit$probability, yes = yes, no = observed - yes,
    missing = outer(tabulate(rows), tabulate(cols)) - observed
  )
}

mnar_members <- function(fit, side) {
  cluster <- fit[[side]]$cluster
  probability <- fit[[side]]$posterior[cbind(seq_along(cluster), cluster)]
  tidy_members(cluster, probability, observed = observed_by_node(fit, side))
}

mnar_propensities <- function(fit, side) {
  effects <- mnar_effects(fit$mechanism)
  cluster <- fit[[side]]$cluster
  estimate <- as.vector(fit[[side]]$mean[, effects])
  sd <- sqrt(as.vector(fit[[side]]$variance[, effects]))
  data.frame(
    side = rep(side, length(estimate)), name = rep(names(cluster), length(effects)),
    cluster = rep(unname(cluster), length(effects)), effect = rep(effects, each = length(cluster)),
    estimate = estimate, sd = sd,
    lower = stats::qnorm(0.025, estimate, sd), upper = stats::qnorm(0.975, estimate, sd)
  )
}

# How a fit of lbm_mnar() answers the questions of fit-generics.R.

#' @export
memberships.lbm_mnar <- function(fit, side) {
  cluster <- fit[[side]]$cluster
  probability <- fit[[side]]$posterior[cbind(seq_along(cluster), cluster)]
  list(cluster = cluster, probability = probability, observed = observed_by_node(fit, side))
}

#' @export
block_parameters.lbm_mnar <- function(fit) {
  fit$probability
}

#' @export
model_likelihood.lbm_mnar <- function(fit) {
  df <- cpp_mnar_parameters(fit$mechanism, dim(fit$probability))
  list(value = fit$elbo, df = df, nobs = prod(dim(fit$data)))
}

#' @export
model_overview.lbm_mnar <- function(fit) {
  list(n_clusters = dim(fit$probability), columns = fit[c("converged", "elbo", "icl", "mechanism")])
}

#' @export
model_tables.lbm_mnar <- function(fit) {
  list(
    blocks = function() mnar_blocks(fit),
    shares = function() tidy_shares(colMeans(fit$rows$posterior), colMeans(fit$cols$posterior)),
    propensities = function() rbind(mnar_propensities(fit, "rows"), mnar_propensities(fit, "cols")),
    trace = function() data.frame(iteration = seq_along(fit$trace), elbo = fit$trace),
    search = function() fit$search
  )
}

#' @export
model_options.lbm_mnar <- function(fit) {
  list(
    predict = list(given = c("data", "missing", "observed")),
    plot = list(side = c("rows", "cols"), groups = NULL)
  )
}

#' @export
fitting_call.lbm_mnar <- function(fit) {
  list(fun = lbm_mnar, arguments = c(list(x = fit$data), fit$request))
}

# The number of observed cells in each node of `side`.
observed_by_node <- function(fit, side) {
  tabulate(fit$data[[side_field(side)]], length(fit[[side]]$cluster))
}

# Matrices of the `yes` and `no` cells of each block, for the labels of the `rows` and `cols`.
block_votes <- function(x, rows, cols) {
  shape <- c(max(rows), max(cols))
  block <- rows[x$row] + shape[1] * (cols[x$col] - 1L)
  tally <- function(value) array(tabulate(block[x$value == value], prod(shape)), shape)
  list(yes = tally(1L), no = tally(0L))
}

mnar_blocks <- function(fit) {
  rows <- unname(fit$rows$cluster)
  cols <- unname(fit$cols$cluster)
  votes <- block_votes(fit$data, rows, cols)
  tidy_blocks(
    probability = fit$probability, yes = votes$yes, no = votes$no,
    missing = outer(tabulate(rows), tabulate(cols)) - votes$yes - votes$no
  )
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

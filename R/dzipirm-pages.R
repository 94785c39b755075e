# The help pages about the methods of a dzipirm() fit.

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
#' | `"rows"`, `"cols"` | `name`, `period`, `cluster`, `probability`, `effect` |
#' | `"shares"` | `side` (`"rows"` or `"cols"`), `period`, `cluster`, `share` |
#' | `"sparsity"` | `period`, `sparsity` |
#' | `"trace"` | `chain`, `iteration`, `warmup`, and the variables of `as_draws()` |
#' | `"n_clusters"` | `side`, `n_clusters`, `probability` |
#' | `"diagnostics"` | `variable`, `mean`, `rhat`, `ess` |
#'
#' `intensity` is the posterior mean of \eqn{\lambda}, and `lower` and `upper` bound its 95%
#' credible interval. A block has a `sparsity` only under `zero_rate = "block"`. `mean` is the
#' expected count of a cell, excess zeros included, and blocks are ranked by it: where nearly all
#' cells are zero the data fix the mean, but hardly the intensity. Under degree correction both are
#' for two nodes of average effect. Only then has a member an `effect`, a posterior mean: that of
#' sending in `"rows"`, and of receiving in `"cols"`.
#'
#' A member's `probability` is the share of the draws that put it in a cluster aligned with its
#' reported one. `"n_clusters"` counts every cluster of a draw, however small and brief, so it is
#' often above the number reported. Where the clusters come from the
#' [fast search][cocluster-networks], so does `probability`, and all draws have those clusters.
#'
#' With `dynamic = FALSE`, the log-likelihood and the number of clusters are sums over the periods,
#' and the hyperparameters are means.
#'
#' @return As [latentblocks_fit] says, with these particulars.
#' * `coef()`: the matrix of block intensities, row clusters x column clusters. With
#'   `dynamic = FALSE` it is `NA` between clusters of different periods.
#' * `glance()`: the model's columns are `n_row_clusters`, `n_col_clusters`, `converged`,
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
#' @aliases print.dzipirm summary.dzipirm coef.dzipirm
#' @aliases logLik.dzipirm tidy.dzipirm glance.dzipirm
#' @name dzipirm-methods
NULL

#' Plot a dZIPIRM fit
#'
#' @section Calls:
#' ```
#' plot(x, type = "membership", periods = NULL, side = "rows")
#' ```
#' * `periods` is a vector of period labels, for `"matrix"` (by default four, evenly spread),
#'   `"similarity"` (by default up to 20) and `"moves"` (by default all).
#' * `side` is a string, `"rows"` or `"cols"`: which nodes of a bipartite network to show in
#'   `"membership"`, `"sizes"`, `"similarity"`, `"moves"` and `"tree"`.
#' @section Types:
#' * `"membership"`: each node's cluster in each period, paler where it is less certain.
#' * `"blocks"`: each block's intensity \eqn{\lambda}. Blocks without a count are grey.
#' * `"means"`: each block's expected count, excess zeros included. Blocks whose clusters never
#'   share a period are grey.
#' * `"sizes"`: the number of nodes in each cluster over time.
#' * `"similarity"`: how often two nodes share a cluster, over the draws and the `periods`.
#' * `"matrix"`: the counts of a few periods, with the nodes sorted by cluster.
#' * `"sparsity"`: the probability of an excess zero over time.
#' * `"trace"`: each chain's log-likelihood, number of clusters and hyperparameters, after the
#'   warm-up.
#' * `"graph"`: the clusters as a small graph. A disc's area shows the cluster's mean number of
#'   members, and its leading member is named if there is room and the names are more than numbers.
#'   A line's width shows the total count between two clusters, with an arrow for each direction in
#'   a directed network. Each cluster keeps its strongest line, and faint lines are left out. A
#'   bipartite network has its row clusters on the left and its column clusters on the right. At
#'   most the 40 largest clusters are drawn, and the layout is the same every time.
#' * `"moves"`: the clusters over time of up to 30 nodes that changed cluster. First come the
#'   lasting moves, as in [summary()][summary.dzipirm], each with a bar where it happened. Then come
#'   the nodes that were longest and most surely away from their usual cluster. A period in which a
#'   node has no count is blank, and is never a move. If there are no moves, the plot says why.
#' * `"tree"`: the [tree][coarsen] of the clusters.
#'
#' `"membership"` and `"similarity"` show at most 300 nodes, spread evenly over the clusters.
#'
#' @return A ggplot, which can be restyled with `+`.
#' @examples
#' set.seed(1)
#' fit <- dzipirm(simulate_dzipirm()$data)
#' plot(fit)
#' plot(fit, "similarity", periods = 5)
#' plot(fit, "graph")
#' plot(fit, "moves")
#' @name plot.dzipirm
NULL

#' Predict and simulate from a dZIPIRM fit
#'
#' `predict()` gives the expected counts or log probabilities of cells in the fitted periods, as
#' means over the kept draws. `simulate()` draws whole new data sets, each from the clusters and
#' blocks of one kept draw. [predict.latentblocks_fit] describes their arguments.
#'
#' To score a model on held-out cells, set them to `NA` before the fit, and then ask for their
#' `"log_density"`. It is always finite. In an undirected array, hide both cells of a pair. A
#' diagonal that had no counts is not modelled, and is predicted to stay zero.
#'
#' @return `predict()` gives a number for each row of `newdata`. `simulate()` gives a list of
#'   `nsim` objects like those of [as_counts()], which are symmetric for an undirected network.
#' @examples
#' set.seed(1)
#' fit <- dzipirm(simulate_dzipirm()$data)
#' cells <- data.frame(row = c("1", "2"), col = "7", period = "5", count = c(0, 4))
#' predict(fit, cells)
#' predict(fit, cells, type = "log_density")
#' simulate(fit, seed = 1)[[1]]
#' @aliases simulate.dzipirm
#' @name predict.dzipirm
NULL

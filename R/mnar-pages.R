# The help pages about the methods of a fit of lbm_mnar().

#' Read a fit of `lbm_mnar()`
#'
#' `summary()` tells the story of the fit: each cluster's size and its most observed members, the
#' blocks that differ most from the rest, whether the missingness is informative, and any doubt. It
#' starts with the rows' [sides and parties][cocluster-votes], which are its field `levels`, and
#' names the first `"rebels"` and `"splits"`. The other methods give its numbers.
#'
#' @section Tables:
#' | `what` | Columns |
#' |---|---|
#' | `"blocks"` | `row_cluster`, `col_cluster`, `probability`, and counts of cells |
#' | `"rows"`, `"cols"` | `name`, `cluster`, `probability`, `observed`, `unobservable` |
#' | `"shares"` | `side` (`"rows"` or `"cols"`), `cluster`, `share` |
#' | `"propensities"` | `side`, `name`, `cluster`, `effect`, `estimate`, `sd`, `lower`, `upper` |
#' | `"trace"` | `iteration`, `elbo`: the sweeps since the clusters were last split or merged |
#' | `"search"` | One line for each model visited |
#' | `"rebels"` | `name`, `cluster`, `votes`, `against`: a line for each row |
#' | `"splits"` | `name`, `row_cluster`, `yes`, `no`: a line for each column |
#'
#' The search table has `mechanism`, `search`, `move`, `n_row_clusters`, `n_col_clusters`, `elbo`,
#' `icl`, `icl_published` (the paper's form, which is not used to choose) and `chosen`.
#'
#' A block's `probability` is that of a 1 among all its cells, observed or not, while `yes`, `no`,
#' `missing` and `unobservable` count its cells. A row or column with few `observed` cells has an
#' uncertain cluster.
#'
#' A vote is `against` its cluster if the other members went the other way by two votes or more.
#' Rebels are sorted by `against / (votes + 20)`. Each of the splits gives the row cluster with the
#' largest minority on that column, and they are sorted by that minority. Neither table is made for
#' large data in which nearly every cell is a no.
#'
#' An `effect` is `"presence"` (the paper's A and C) or `"leaning"` (B and D), in log-odds of being
#' observed. MAR has only the first, and for MCAR and the categorical model the table has no lines.
#' `lower` and `upper` are a 95% interval of the variational posterior, which takes the clusters and
#' the other effects as known, and so tends to be too narrow.
#'
#' @return As [latentblocks_fit] says, with these particulars.
#' * `coef()`: the matrix of block probabilities, row clusters x column clusters.
#' * `glance()`: the model's columns are `n_row_clusters`, `n_col_clusters`, `converged`,
#'   `elbo` and `icl` (larger is better) and `mechanism`.
#' @seealso [plot.lbm_mnar()], [predict.lbm_mnar()], [row_clusters()]
#' @examples
#' set.seed(1)
#' fit <- lbm_mnar(simulate_lbm_mnar(epsilon = 0.15)$data, clusters = c(3, 3))
#' summary(fit)
#' coef(fit)
#' glance(fit)
#' head(tidy(fit, "propensities"))
#' @aliases print.lbm_mnar summary.lbm_mnar coef.lbm_mnar
#' @aliases logLik.lbm_mnar tidy.lbm_mnar glance.lbm_mnar
#' @name lbm_mnar-methods
NULL

#' Plot a fit of `lbm_mnar()`
#'
#' | `type` | Shows |
#' |---|---|
#' | `"matrix"` | The cells, sorted by cluster. Unobservable ones are grey |
#' | `"blocks"` | The probability of a 1 in each block |
#' | `"propensities"` | Presence against leaning, or under MAR presence alone, for one side |
#' | `"search"` | ICL over the sizes and mechanisms visited |
#' | `"trace"` | The bound over the last sweeps |
#' | `"tree"` | The [tree][coarsen] of one side's clusters |
#'
#' In a large matrix a pixel stands for several cells, and mixes their colours. On sparse data the
#' colours are stretched, or show the share of yes where nearly every cell is a no.
#'
#' @section Calls:
#' ```
#' plot(x, type = "matrix", side = "rows", groups = NULL)
#' ```
#' * `side` is a string, `"rows"` or `"cols"`, for `"propensities"` and `"tree"`.
#' * `groups` is a vector or factor to colour `"propensities"` by, such as each member's party. It
#'   is matched by its names if it has any, and otherwise by position. The default is the cluster.
#' @return A ggplot.
#' @examples
#' set.seed(1)
#' truth <- simulate_lbm_mnar(epsilon = 0.15)
#' fit <- lbm_mnar(truth$data, clusters = c(3, 3))
#' plot(fit)
#' plot(fit, "propensities", groups = truth$row_clusters)
#' @name plot.lbm_mnar
NULL

#' Predict and simulate from a fit of `lbm_mnar()`
#'
#' `predict()` gives the probability that a cell is 1. `simulate()` draws whole new data sets, with
#' their own missing cells, from the fitted blocks and propensities. Unobservable cells stay so.
#'
#' Under MNAR, that a cell is missing says something about its value. So by default a missing cell
#' gets the probability of a 1 given that it is missing, and an observed cell the probability given
#' that it was observed, without a look at its value. To score a fit on observed cells that you hid
#' from it yourself, use `given = "observed"`. Under the other mechanisms `given` changes nothing.
#' An unobservable cell is no evidence either way.
#'
#' Predictions average over the uncertain clusters of the row and of the column, and take the
#' propensities at their posterior means.
#'
#' @section By block or by ballot:
#' With `level = "block"`, all the ballots of a cluster are predicted alike. With `"ballot"`, the
#' log-odds \eqn{z} of the block become
#' \eqn{(1 + s_j) z + a_i + b_j + u_i \cdot v_j}{(1 + s_j) z + a_i + b_j + u_i . v_j}. So a ballot
#' has its own sharpness and level, a member has a level, and up to 10 factors let a ballot cut
#' through a cluster. These terms are fitted to the observed values by variational Bayes. Their
#' prior variances are estimated, so they shrink away where the blocks explain all. Data with few
#' votes for each row and column get fewer factors, or none. Where nearly every cell of large data
#' is a no, there are none, and the other terms are fitted on a sample of the noes.
#'
#' The default is `"ballot"` for a fit from [cocluster()][cocluster-votes], and `"block"` for one
#' from [lbm_mnar()], which has to fit the terms at each call. If `cocluster()` took its labels from
#' the votes cast, predictions by ballot ignore the leanings too, and so `given`.
#'
#' @section Calls:
#' ```
#' predict(object, newdata, type = "response", given = "data", level)
#' simulate(object, nsim = 1, seed = NULL)
#' ```
#' [predict.latentblocks_fit] describes the arguments that all fits take. `given` is a string:
#' whether to take each cell as `"missing"`, as `"observed"`, or as it is in the fitted `"data"`.
#' `level` is a string, `"block"` or `"ballot"`.
#' @return `predict()` gives a number for each row of `newdata`. `simulate()` gives a list of
#'   `nsim` objects like those of [as_binary()].
#' @examples
#' set.seed(1)
#' truth <- simulate_lbm_mnar(epsilon = 0.15)
#' fit <- lbm_mnar(truth$data, clusters = c(3, 3))
#' hidden <- which(is.na(as.matrix(truth$data)), arr.ind = TRUE)
#' chance <- predict(fit, data.frame(row = hidden[, 1], col = hidden[, 2]))
#' table(guess = chance > 0.5, truth = truth$complete[hidden])
#' simulate(fit, seed = 1)[[1]]
#' @aliases simulate.lbm_mnar
#' @name predict.lbm_mnar
NULL

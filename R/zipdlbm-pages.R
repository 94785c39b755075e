# The help pages about the methods of a zipdlbm() fit.

#' Read a Zip-dLBM fit
#'
#' `summary()` tells the story of the fit: each cluster's mean size and leading members, the
#' strongest blocks, who moved, which switch of [zipdlbm()] would help, and any doubt. The other
#' methods give its numbers.
#'
#' @section Tables:
#' | `what` | Columns |
#' |---|---|
#' | `"blocks"` | `row_cluster`, `col_cluster`, `intensity`, `volume`, `affinity` |
#' | `"rows"`, `"cols"` | `name`, `period`, `cluster`, `probability`; `effect` if degree corrected |
#' | `"clusters"` | `side`, `cluster`, `size`, `stability`, `typical` |
#' | `"shares"` | `side` (`"rows"` or `"cols"`), `period`, `cluster`, `share` |
#' | `"sparsity"` | `period`, `sparsity` |
#' | `"trace"` | `iteration`, `stage`, `elbo` |
#' | `"search"` | `search`, `move`, the two numbers of clusters, scores, `chosen`, `criterion` |
#'
#' The scores of a search are `elbo`, `icl` and `bic`, and `criterion` names the one that chose:
#' that of [zipdlbm_control()], or `"elbo"` if both numbers of clusters were given.
#'
#' A block's `volume` is the sum of the expected counts of its observed cells, over all periods. Its
#' `affinity` says how much more often its two clusters meet than if, within each period, they met
#' at random: 2 means twice as often as their volumes alone explain. The affinity speaks of all
#' cells, so that a block whose cells are mostly `NA` does not look avoided.
#'
#' @section What the summary ranks by:
#' A cluster is led by its most characteristic members: those whose counts are likeliest in it,
#' against all the clusters together, for each count that they have. Members with few counts are
#' marked down, so that luck does not lead. Blocks are ranked by intensity, or with degree
#' correction by the Poisson deviance of their volume from chance, so that a strong block is both
#' large and surprising. A block is led by the members with the most counts in it, or with degree
#' correction the most above chance. Moves are counted only between periods in which a row or column
#' has counts. A side with more than eight clusters is first summed up in three to six broad groups,
#' cut from its [tree][coarsen] where the branches are longest.
#'
#' @section When the summary suggests a switch:
#' * `degree_corrected`: a matrix of rank one gives over 99% of what the blocks explain, or over 60%
#'   with a tenfold range of rates; or the totals of a cluster's members vary over twice as much as
#'   their cells explain.
#' * `persistent`: over 5% of the labels change from one period to the next, yet clearly fewer than
#'   if they were drawn afresh.
#' * `family = "negbin"`: the counts are clearly more dispersed than a negative binomial with
#'   \eqn{r = 10}.
#'
#' Under "Dynamics" it names the series that jump too much for one neural ODE. The solution then
#' starts afresh in the periods that it lists. Under "Forecasts" it names those that an ODE has
#' learnt to forecast; see [latentblocks-dynamics].
#'
#' @return As [latentblocks_fit] says, with these particulars.
#' * `coef()`: the matrix of block intensities, row clusters x column clusters.
#' * `glance()`: the model's columns are `n_row_clusters`, `n_col_clusters`, `converged`,
#'   `elbo` and `icl` (larger is better), and where they apply `row_persistence`, `col_persistence`
#'   and `dispersion`. It also has `bic` if that is the criterion of [zipdlbm_control()], as it is
#'   by default for the negative binomial. `icl` and `bic` are those of the model with free shares,
#'   on which clusters are chosen. `bic` is on the scale of `elbo`, so larger is better for it too.
#' @seealso [plot.zipdlbm()], [predict.zipdlbm()], [row_clusters()]
#' @examples
#' set.seed(1)
#' truth <- simulate_zipdlbm("persistent", n_rows = 60, n_cols = 40, n_periods = 8, sparsity = 0.4)
#' fit <- zipdlbm(truth$data, clusters = c(3, 2))
#' summary(fit)
#' coef(fit)
#' glance(fit)
#' head(tidy(fit, "rows"))
#' @aliases print.zipdlbm summary.zipdlbm coef.zipdlbm
#' @aliases logLik.zipdlbm tidy.zipdlbm glance.zipdlbm
#' @name zipdlbm-methods
NULL

#' Plot a Zip-dLBM fit
#'
#' @section Calls:
#' ```
#' plot(x, type = "matrix", periods = NULL, horizon = NULL, side = "rows", row = NULL,
#'      col = NULL, level = 0.8, season = NULL)
#' ```
#' * `periods` is a vector of period labels, for `"matrix"` and `"flows"`. By default a few are
#'   spread evenly over the data.
#' * `horizon` is a whole number of periods to forecast, for `"shares"`, `"sparsity"` and the
#'   forecasts of counts.
#' * `side` is `"rows"` or `"cols"`, for `"tree"`.
#' * `row`, `col`, `level` and `season` are for the [forecasts of counts][latentblocks-forecasts].
#' @section Types:
#' * `"matrix"`: the counts of a few periods, with rows and columns sorted by cluster. Those with no
#'   count in a period are left out. On large data a pixel is the mean of several cells, and very
#'   small clusters are widened so that they show.
#' * `"blocks"`: each block's intensity, or with degree correction its affinity (see
#'   [tidy.zipdlbm()]). A cluster is labelled by its leading member, unless the names are numbers.
#' * `"shares"`: each cluster's share of the rows or columns over time. Lines are the model, and
#'   dots the shares among the fitted memberships, where there is room for them. One period gives
#'   bars.
#' * `"sparsity"`: the probability of an excess zero over time. Dots are the share of zeros of any
#'   kind in the data.
#' * `"flows"`: how the rows and columns that have counts pass between clusters. It needs two
#'   periods.
#' * `"trace"`: the lower bound at each iteration.
#' * `"search"`: the criterion, ICL or BIC, at each number of clusters that the search visited. If
#'   the numbers were fixed, the bound of each candidate.
#' * `"check"`: how many cells have each count, against how many the model expects.
#' * `"forecast"`, `"block_forecast"`, `"cell_forecast"`: the total count, the busiest blocks or
#'   cells, each with its [forecast][latentblocks-forecasts] and an interval.
#' * `"tree"`: the [tree][coarsen] of one side's clusters, with their typical members.
#'
#' @return A ggplot, which can be restyled with `+`.
#' @examples
#' set.seed(1)
#' truth <- simulate_zipdlbm(n_rows = 60, n_cols = 40, n_periods = 10, sparsity = 0.4)
#' fit <- zipdlbm(truth$data, clusters = c(3, 2))
#' plot(fit, periods = c(3, 7))
#' plot(fit, "shares", horizon = 3)
#' @name plot.zipdlbm
NULL

#' Predict and simulate from a Zip-dLBM fit
#'
#' `predict()` gives the expected counts or log probabilities of cells in the fitted periods, or
#' forecasts later ones. `simulate()` draws whole new data sets.
#'
#' Predictions average over the uncertain clusters of the row and of the column, and include zero
#' inflation. To score a model on held-out cells, set them to `NA` before the fit, and then ask for
#' their `"log_density"`. It is always finite.
#'
#' With `type = "total"`, `"blocks"` or `"cells"` it forecasts counts, with intervals; see
#' [latentblocks-forecasts]. With `horizon` alone it forecasts the shares and the sparsity, which
#' needs more than one period, and [dynamics][latentblocks-dynamics] other than `"free"`.
#'
#' @section Calls:
#' ```
#' predict(object, newdata = NULL, type = "response", horizon = NULL, level = 0.8, season = NULL)
#' simulate(object, nsim = 1, seed = NULL, memberships = "fitted")
#' ```
#' [predict.latentblocks_fit] describes the arguments that all fits take. These are the model's own.
#' * `horizon` is a whole number: how many periods to forecast.
#' * `level` and `season` are for the forecasts of counts.
#' * `memberships` is a string. `"fitted"` draws the clusters of each row and column from its
#'   posterior and keeps its effects, so the data resemble the fitted ones row by row. `"new"` draws
#'   both afresh from the model's shares, persistence and spread of effects.
#' @return With `newdata` alone, a number for each of its rows. With `horizon` alone, a data frame
#'   with the columns `period`, `series` (`"rows"`, `"cols"` or `"sparsity"`), `cluster` (`NA` for
#'   the sparsity) and `value`. `simulate()` gives a list of `nsim` objects like those of
#'   [as_counts()].
#' @examples
#' set.seed(1)
#' truth <- simulate_zipdlbm(n_rows = 60, n_cols = 40, n_periods = 10, sparsity = 0.4)
#' fit <- zipdlbm(truth$data, clusters = c(3, 2))
#' cells <- data.frame(row = c("1", "2"), col = "7", period = "10", count = c(0, 4))
#' predict(fit, cells)
#' predict(fit, cells, type = "log_density")
#' predict(fit, horizon = 2)
#' simulate(fit, seed = 1)[[1]]
#' @aliases simulate.zipdlbm
#' @name predict.zipdlbm
NULL

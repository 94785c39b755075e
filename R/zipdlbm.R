#' Co-cluster counts that change over time
#'
#' Fits the zero-inflated Poisson dynamic latent block model of Marchello, Corneli and Bouveyron
#' (2024). Rows and columns each fall into clusters, and may change cluster from one period to the
#' next. A single matrix is fitted as the static model. Its defaults are the paper's; on real data,
#' [cocluster()] chooses better ones.
#'
#' @section The model:
#' In period \eqn{t}, row \eqn{i} draws its cluster \eqn{q} from the shares \eqn{\alpha(t)}, and
#' column \eqn{j} its cluster \eqn{l} from \eqn{\beta(t)}. Their count is 0 with probability
#' \eqn{\pi(t)}, the sparsity, and otherwise Poisson with mean \eqn{\Lambda_{ql}}, the block's
#' intensity. \eqn{\Lambda} is the same in every period, so a cluster's number always means the
#' same. Three neural ODEs drive \eqn{\alpha}, \eqn{\beta} and \eqn{\pi}. An `NA` cell is left out.
#'
#' Three switches go beyond the paper, and combine freely:
#' * `degree_corrected`: the mean is \eqn{u_i(t) v_j(t) \Lambda_{ql}}. The effects \eqn{u} and
#'   \eqn{v} take up the volume, so that the blocks show affinity. An effect is the row's or
#'   column's own level, with a Gamma(1, 1) prior, times a Gamma(\eqn{k}, \eqn{k}) factor for each
#'   period. \eqn{k} is learnt for each side. A period in which a row or column has no count says
#'   nothing of its cluster, so no cluster is spent on those that are absent. Each period's shares
#'   are shrunk toward those of all periods, with the weight of 20 members. The search starts as
#'   that of [cocluster()] does, on the periods added up, and goes on with the counts as they are.
#' * `persistent`: a row or column keeps its cluster with probability \eqn{\rho}, and otherwise
#'   draws one from the shares. \eqn{\rho} is learnt for each side.
#' * `family = "negbin"`: counts are negative binomial, with variance \eqn{\mu + \mu^2 / r} at mean
#'   \eqn{\mu}. The dispersion \eqn{r} is learnt, between 0.001 and 100,000.
#'
#' @section How it is computed:
#' By variational EM, which departs from the paper in four ways.
#' * The indicator of an excess zero is summed out within each block, where the paper keeps one for
#'   every cell. The bound is at least as tight, and a sweep visits only the non-zero and `NA`
#'   cells.
#' * Local optima matter, so each search gives a short run to several starts, the paper's cascade
#'   among them, and improves the best by splitting and merging clusters.
#' * The same moves choose the numbers of clusters, by ICL over all periods (by BIC for the negative
#'   binomial; see [zipdlbm_control()]). The paper uses a grid on one period.
#' * The search has free shares and sparsity. They are smoothed afterwards, in turn with a few
#'   sweeps. The ODEs that give the fitted shares start on a smoothing spline and stay close to it,
#'   and others are trained to forecast; see [latentblocks-dynamics].
#'
#' `elbo` is the bound of the final model, with every constant. `icl` is that of the model with free
#' shares, on which the choice was made: its bound, less the entropy of the memberships, less half
#' the log of the sample size for each parameter. With degree correction, sums over zeros are
#' interpolated on a grid in the log effects, which moves the bound by about 1 part in 10,000.
#'
#' Clusters are numbered from the highest mean intensity down or, with degree correction, from the
#' largest total count down, before the shares are smoothed. Every cluster has a member in some
#' period. If the data leave one that was asked for empty, it is dropped with a warning.
#'
#' @section A start from your own labels:
#' `start = list(rows = department)` begins the fit from labels that you already have, and refines
#' them. A side's labels are a vector of any kind, with one for each row or column and `NA` where it
#' is not known. They are matched by name if they have names. For counts they may also be a matrix
#' with a column for each period, as [row_clusters()] gives. That side has as many clusters as it
#' has different labels, and the fit numbers them in its usual way. A side without labels is found
#' from the data.
#'
#' @section Limits:
#' 100 clusters on a side, 100,000 periods, and 1,000 million for each of rows x periods and
#' columns x periods. A fit that would need more memory than is free is refused before it starts.
#' [latentblocks-jobs] covers threads, workers and memory.
#'
#' @param x Counts: the result of [as_counts()] or [read_counts()], or anything that [as_counts()]
#'   takes without further arguments.
#' @param clusters Two whole numbers, of row and of column clusters. `NA` searches that side, and
#'   `NULL` searches both.
#' @param max_clusters Two whole numbers: the most that a search may choose.
#' @param zero_inflated `TRUE` or `FALSE`: whether there are excess zeros.
#' @param dynamics A string: what the shares and the sparsity follow. `"ode"` is neural ODEs,
#'   `"spline"` a smoothing spline, and `"free"` a separate estimate in each period. Without
#'   LibTorch the default is the spline. See [latentblocks-dynamics].
#' @param degree_corrected `TRUE` or `FALSE`: whether rows and columns have effects of their own.
#' @param persistent `TRUE` or `FALSE`: whether rows and columns tend to stay in their clusters.
#' @param family A string: the law of the counts, `"poisson"` or `"negbin"`.
#' @param control Options from [zipdlbm_control()].
#' @param start `NULL`, or labels to start from: a vector for the rows, or a list with `rows`,
#'   `cols` or both.
#' @param season `NULL` or a whole number: how many periods make a season, for the forecasts. `NULL`
#'   takes the calendar's, such as 7 for days and 12 for months, and 1 is none.
#' @return A fit of class `zipdlbm`: plain data, which [saveRDS()] can store. Read it with
#'   [summary()], [plot()], [coef()], [row_clusters()], [col_clusters()], [tidy()], [glance()],
#'   [predict()] and [simulate()], and not through its fields.
#' @references Marchello, G., Corneli, M. and Bouveyron, C. (2024). A deep dynamic latent block
#'   model for the co-clustering of zero-inflated data matrices. *Journal of Computational and
#'   Graphical Statistics* 33(4), 1224-1239. \doi{10.1080/10618600.2024.2319162}
#' @examples
#' set.seed(1)
#' sim <- simulate_zipdlbm(n_rows = 150, n_cols = 200, n_periods = 10)
#' fit <- zipdlbm(sim$data)
#' summary(fit)
#' cari(row_clusters(fit), col_clusters(fit), sim$row_clusters, sim$col_clusters)
#' @export
zipdlbm <- function(x, clusters = NULL, max_clusters = c(10, 10), zero_inflated = TRUE,
                    dynamics = c("ode", "free", "spline"), degree_corrected = FALSE,
                    persistent = FALSE, family = c("poisson", "negbin"),
                    control = zipdlbm_control(), start = NULL, season = NULL) {
  model <- count_model(zero_inflated, degree_corrected, persistent, family)
  model$season <- check_season(season)
  control <- check_control(control, "zipdlbm_control")
  x <- as_counts(x)
  check_whole_counts(x)
  model$dynamics <- check_dynamics(dynamics, c("ode", "free", "spline"), length(x$periods))
  with_origin(fit_counts(x, model, clusters, max_clusters, control, start), start)
}

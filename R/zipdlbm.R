#' Co-cluster counts that change over time
#'
#' Fits the zero-inflated Poisson dynamic latent block model of Marchello, Corneli and Bouveyron
#' (2024). Rows and columns each fall into clusters, and may change cluster from one period to the
#' next. A single matrix is fitted as the static model.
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
#'   period. \eqn{k} is learnt for each side. Rows that are wholly absent from many periods, as
#'   customers are, still take up one cluster of their own.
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
#' * The search has free shares and sparsity. The networks are trained afterwards, in turn with a
#'   few sweeps, and stop where they would begin to follow noise. They take the time as an input,
#'   because an ODE in one variable without it can only rise or only fall. Where a series jumps
#'   further than a smooth curve can follow, the ODE starts again from a new state, and [summary()]
#'   says how often.
#'
#' `elbo` is the bound of the final model, with every constant. `icl` is that of the model with free
#' shares, on which the choice was made: its bound, less the entropy of the memberships, less half
#' the log of the sample size for each parameter. With degree correction, sums over zeros are
#' interpolated on a grid in the log effects, which moves the bound by about 1 part in 10,000.
#'
#' Clusters are numbered from the highest mean intensity down or, with degree correction, from the
#' largest total count down, before the networks are trained. Every cluster has a member in some
#' period. If the data leave one that was asked for empty, it is dropped with a warning.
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
#' @param dynamics A string: `"ode"` for shares and sparsity that follow neural ODEs, which smooth
#'   and forecast them, or `"free"` for a separate estimate in each period.
#' @param degree_corrected `TRUE` or `FALSE`: whether rows and columns have effects of their own.
#' @param persistent `TRUE` or `FALSE`: whether rows and columns tend to stay in their clusters.
#' @param family A string: the law of the counts, `"poisson"` or `"negbin"`.
#' @param control Options from [zipdlbm_control()].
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
                    dynamics = c("ode", "free"), degree_corrected = FALSE, persistent = FALSE,
                    family = c("poisson", "negbin"), control = zipdlbm_control()) {
  model <- count_model(zero_inflated, degree_corrected, persistent, family)
  model$dynamics <- check_choice(dynamics, c("ode", "free"))
  control <- check_control(control, "zipdlbm_control")
  x <- as_counts(x)
  check_has_counts(x)
  request <- check_clusters(clusters, max_clusters, dim(x))
  request$control <- portable_control(control)
  control <- settle_effort(control, x, model, request)
  options <- search_options(request, dim(x), control)
  check_zipdlbm_size(x, model, options$most, control)
  problem <- list(counts = x, model = model, tolerance = control$tolerance)
  first_period <- find_start_period(control$start_period, x)
  seed <- draw_seed()

  found <- run_tasks(
    control$searches, cpp_zipdlbm_search, problem, options, first_period,
    control = control, label = "Searching for clusters", seed = seed
  )
  search <- join_searches(lapply(found, `[[`, "visits"), options)
  found <- found[[search$search[search$chosen]]]
  found$trace <- list(free = found$trace)
  found[c("icl", "bic")] <- search[search$chosen, c("icl", "bic")]
  if (model$dynamics == "ode" && length(x$periods) > 1) {
    found <- add_odes(found, problem, control, seed)
  }

  fit <- new_zipdlbm(x, found, model = model, request = request, control = control, search = search)
  warn_if_fewer_clusters(request$clusters, dim(fit$intensity))
  warn_if_not_converged(fit$converged)
  fit
}

add_odes <- function(found, problem, control, seed) {
  smoothed <- run_alone(
    cpp_zipdlbm_smooth, problem, found$state, problem$counts$time, control$hidden,
    control$max_iterations,
    control = control, label = "Training the neural ODEs", seed = seed
  )
  found$state <- smoothed$state
  found$networks <- smoothed$networks
  found$trace$ode <- smoothed$trace
  found$converged <- found$converged && smoothed$converged
  found
}

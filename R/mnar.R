#' Co-cluster a binary matrix whose missing cells may be informative
#'
#' Groups the rows and the columns of a matrix of 0, 1 and `NA`, such as members by ballots, and
#' learns whether being missing depends on the hidden value. By default it chooses both numbers of
#' clusters and the mechanism of missingness.
#'
#' @section The model:
#' Row \eqn{i} is in cluster \eqn{k} with probability \eqn{\alpha_k}, and column \eqn{j} in cluster
#' \eqn{l} with probability \eqn{\beta_l}. Their cell is then 1 with probability \eqn{\pi_{kl}}. It
#' is observed with log-odds
#' \deqn{\mu + A_i + C_j + (B_i + D_j) \textrm{ if it is 1,} \qquad \mu + A_i + C_j - (B_i + D_j)
#' \textrm{ if it is 0.}}{mu + A_i + C_j + (B_i + D_j) if it is 1, and mu + A_i + C_j - (B_i + D_j)
#' if it is 0.}
#' The four propensities are Gaussian, each with mean 0 and its own variance. We call \eqn{A} and
#' \eqn{C} *presence*, and \eqn{B} and \eqn{D} *leaning*: a member with a positive leaning turns up
#' more to vote yes than to vote no.
#'
#' | `mechanism` | Whether a cell is observed depends on |
#' |---|---|
#' | `"mcar"` | nothing: \eqn{\mu} alone |
#' | `"mar"` | its row and its column: presence |
#' | `"mnar"` | its row, its column and its value: presence and leaning |
#' | `"categorical"` | its block: missing is a third value of a plain block model |
#'
#' `"auto"` fits the first three and keeps the best by ICL. `"categorical"` is a baseline.
#'
#' Cells that [as_binary()] holds as *unobservable*, such as those of a member not yet elected, are
#' left out under every mechanism, and [nobs()] does not count them.
#'
#' No mechanism has a term for a cluster of rows that misses a cluster of columns for reasons of its
#' own, such as members who skip a sitting. MNAR reads such a block as hidden values, and spends
#' clusters on it. `summary()` says when probabilities rest on absence in this way. Then `"mar"` can
#' give plainer clusters and better predictions, despite its lower ICL.
#' [cocluster()][cocluster-votes] makes that choice for you.
#'
#' @section Computation:
#' The fit is variational EM with Gaussian posteriors for the propensities, and expectations are
#' expanded to second order, as in the paper. So `elbo` approximates a lower bound. These differ:
#' * **ICL** subtracts the entropy of the memberships only. The published form also subtracts that
#'   of the propensities, which rewards a variance that collapses to zero, and so prefers MNAR on
#'   MAR data. `tidy(fit, "search")` shows both.
#' * **Newton steps** with closed-form derivatives replace L-BFGS on automatic ones.
#' * **Under MNAR, a membership below 1/200 of the likeliest is set to zero**, so that the cost of a
#'   cell does not grow with the number of blocks. The bound is that of the posterior so trimmed.
#' * **A posterior variance is at most its prior variance, and at most 2.** The second-order term of
#'   a missing cell can be positive, and would otherwise drive the variance up without end.
#' * **Clusters are found by splits and merges** from several spectral starts. Under MCAR and MAR
#'   the likelihood factorises, so the two share their clusters.
#'
#' Clusters are numbered from the largest down, and ties by their first member. [set.seed()] fixes
#' the result, whatever the threads or the [future::plan()]; see [latentblocks-jobs].
#'
#' @section Limits:
#' `"mar"`, `"mnar"` and so `"auto"` visit every cell, missing or not, in each sweep, and take up to
#' a billion cells. `"mcar"` and `"categorical"` visit only the cells that are stored, and have no
#' such limit. Nor has a matrix with no missing cell. Memory grows with the stored cells. For large
#' sparse data, [cocluster()][cocluster-votes] is far quicker. A side has at most 100 clusters.
#'
#' @param x Binary data: the result of [as_binary()], or anything that it takes without further
#'   arguments, such as a matrix of 0, 1 and `NA`.
#' @param clusters Two whole numbers, for the rows and the columns. `NA` searches one side, and
#'   `NULL` both.
#' @param max_clusters Two whole numbers: the most clusters that a search may reach.
#' @param mechanism A string: why cells are missing. See The model.
#' @param control The result of [lbm_mnar_control()].
#' @inheritParams zipdlbm
#' @inheritSection zipdlbm A start from your own labels
#' @return A fit of class `lbm_mnar`. Read it with [summary()][lbm_mnar-methods],
#'   [plot()][plot.lbm_mnar], [predict()][predict.lbm_mnar] and [row_clusters()].
#' @references Frisch, G., Leger, J.-B. and Grandvalet, Y. (2022). Learning from missing data with
#'   the binary latent block model. *Statistics and Computing*, 32, 9.
#' @examples
#' set.seed(1)
#' truth <- simulate_lbm_mnar(n_rows = 80, n_cols = 80, epsilon = 0.15)
#' fit <- lbm_mnar(truth$data, max_clusters = c(6, 6))
#' fit
#' table(row_clusters(fit), truth$row_clusters)
#' plot(fit)
#' @export
lbm_mnar <- function(x, clusters = NULL, max_clusters = c(20, 20),
                     mechanism = c("auto", "mnar", "mar", "mcar", "categorical"),
                     control = lbm_mnar_control(), start = NULL) {
  mechanism <- check_choice(mechanism, c("auto", "mnar", "mar", "mcar", "categorical"))
  control <- check_control(control, "lbm_mnar_control")
  x <- as_binary(x)
  start <- check_start(start, x)
  request <- mnar_request(x, clusters, max_clusters, mechanism, control, start)
  fit <- with_origin(search_binary(x, request, control, start_posteriors(start)), start)
  warn_about_fit(fit)
  fit
}

mnar_request <- function(x, clusters, max_clusters, mechanism, control, start) {
  request <- check_request(clusters, max_clusters, x, start)
  c(request, list(mechanism = mechanism, control = portable_control(control)))
}

# Nodes x clusters, for each side that `start` labels.
start_posteriors <- function(start) {
  lapply(lapply(start, label_posteriors), function(side) {
    t(side$posterior[, side$profile, drop = FALSE])
  })
}

warn_about_fit <- function(fit) {
  warn_if_fewer_clusters(fit$request$clusters, dim(fit$probability))
  warn_if_not_converged(fit$converged)
}

# How a search goes: the most clusters that a start has on a searched side, and whether the best
# start is improved by splits and merges. `factions` and `priced` are as in src/mnar/model.h, and
# are for MCAR alone.
mnar_strategy <- function(most_at_start = most_clusters_allowed, climb = TRUE, factions = FALSE,
                          priced = factions) {
  list(most_at_start = most_at_start, climb = climb, factions = factions, priced = priced)
}

# `start` may have the posteriors of the `rows` and `cols`. Those of a `held` side stay as they are.
search_binary <- function(x, request, control, start, strategy = mnar_strategy(),
                          held = c(FALSE, FALSE), seed = draw_seed()) {
  if (length(start) > 0) control$swaps <- 0L
  if (length(start) == 2) control$searches <- control$starts <- 1L
  options <- c(search_options(request, dim(x), control), strategy)
  mechanisms <- if (request$mechanism == "auto") c("mcar", "mar", "mnar") else request$mechanism
  plan <- mnar_plan(x, mechanisms, control$searches)
  check_mnar_size(x, plan, options, control)

  start <- list(rows = start$rows, cols = start$cols, held = held)
  cells <- if (visits_every_cell(plan)) with_listed_noes(x) else x
  results <- run_tasks(
    nrow(plan), mnar_tasks, cells, plan, options, control$tolerance, start,
    control = control, label = "Searching for clusters", seed = seed
  )
  new_mnar_fit(x, results, plan, mechanisms, options, request)
}

# The blocks and the mechanism, given the `posteriors` of both sides.
fit_to_labels <- function(x, posteriors, request, control) {
  request$clusters <- unname(vapply(posteriors, ncol, 0L))
  search_binary(x, request, control, posteriors, held = c(TRUE, TRUE), seed = 0L)
}

# The same for the clusters of a fit to the votes cast, whose search and reruns it takes over.
with_labels_of <- function(by_votes, request, control) {
  posteriors <- lapply(by_votes[both_sides], function(side) trim_posterior(side$posterior))
  fit <- fit_to_labels(by_votes$data, posteriors, request, control)
  fit$search <- rbind(replace(by_votes$search, "chosen", FALSE), fit$search)
  fit$converged <- fit$converged && by_votes$converged
  with_reruns(replace(fit, "labels_from", "votes"), by_votes[["reruns"]])
}

# As the engine trims memberships under MNAR.
trim_posterior <- function(posterior) {
  likeliest <- posterior[cbind(seq_len(nrow(posterior)), max.col(posterior, "first"))]
  posterior[posterior < likeliest / 200] <- 0
  posterior / rowSums(posterior)
}

mnar_tasks <- function(run, tasks, x, plan, options, tolerance, start) {
  cpp_mnar_search(run, tasks, x, plan, options, tolerance, start)
}

# One line for each task. MCAR and MAR share the searches that ignore missing cells, and MAR adds
# one fit of its propensities. With nothing missing, every mechanism has those same clusters.
mnar_plan <- function(x, mechanisms, searches) {
  if (missing_cells(x) == 0) mechanisms <- "mcar"
  kinds <- c(mnar = "mnar", categorical = "categorical", mar = "ignored", mcar = "ignored")
  kinds <- unique(kinds[names(kinds) %in% mechanisms])
  plan <- data.frame(missingness = kinds, search = rep(seq_len(searches), each = length(kinds)))
  if ("mar" %in% mechanisms) rbind(plan, data.frame(missingness = "mar", search = 1L)) else plan
}

most_modelled_cells <- 1e9

visits_every_cell <- function(plan) {
  any(plan$missingness %in% c("mar", "mnar"))
}

check_has_votes <- function(x) {
  if (observed_cells(x) == 0) {
    abort_input(c("{.arg x} has no observed cell.", i = "Keep rows and columns that have values."))
  }
}

check_mnar_size <- function(x, plan, options, control) {
  check_has_votes(x)
  if (visits_every_cell(plan)) {
    check_limit(
      prod(dim(x)), most_modelled_cells, "cells (rows x columns) to model as missing or not",
      "Use `cocluster()`, or `mechanism = \"mcar\"`, which visit only the stored cells."
    )
  }
  # A search seldom grows far beyond its largest start.
  clusters <- min(max(options$most), max(options$fewest, 2 * options$most_at_start))
  per_node <- sum(dim(x)) * (clusters + 4)
  running <- min(control$threads, nrow(plan))
  check_memory(
    8 * length(x$value) + per_node * (300 * running + 60 * nrow(plan)),
    "Lower `max_clusters`, `searches` or `threads`, or drop sparse rows and columns."
  )
}

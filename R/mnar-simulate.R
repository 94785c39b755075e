#' Simulate a binary matrix with informative missing cells
#'
#' Draws data with known clusters from the model of [lbm_mnar()]. The default is the experiment of
#' Frisch, Leger and Grandvalet (2022), which hides about 35% of the cells. `leaning_sd = 0` gives
#' data that are missing at random, and with `presence_sd = 0` too, completely at random.
#'
#' @param n_rows,n_cols Whole numbers: the size of the matrix.
#' @param epsilon A number from 0 to 1 that sets the default `probability`, a 3 x 3 matrix with the
#'   rows \eqn{(\epsilon, \epsilon, 1 - \epsilon)}, \eqn{(\epsilon, 1 - \epsilon, 1 - \epsilon)} and
#'   \eqn{(1 - \epsilon, 1 - \epsilon, \epsilon)}. The nearer to 0.5, the harder the problem.
#' @param probability A numeric matrix, row clusters x column clusters: the probability of a 1.
#' @param row_shares,col_shares Numeric vectors: the probabilities with which clusters are drawn,
#'   which are scaled to add up to 1. They are even by default.
#' @param intercept A number: the log-odds that a cell is observed when its propensities are zero.
#' @param presence_sd,leaning_sd The standard deviations of the propensities: one number, or two for
#'   the rows and the columns.
#' @return A list of the data and the truth:
#' * `data`: what is observed, as [as_binary()] gives it. Names are `"1"`, `"2"` and so on.
#' * `complete`: the integer matrix of all the values, hidden ones included.
#' * `row_clusters`, `col_clusters`: named integer vectors.
#' * `row_propensities`, `col_propensities`: matrices with the columns `presence` and `leaning`.
#' * `probability`, `row_shares`, `col_shares`, `intercept`, `presence_sd`, `leaning_sd`: as used.
#' @examples
#' set.seed(1)
#' truth <- simulate_lbm_mnar()
#' truth$data
#' truth$probability
#' @export
simulate_lbm_mnar <- function(n_rows = 100, n_cols = 100, epsilon = 0.25, probability = NULL,
                              row_shares = NULL, col_shares = NULL, intercept = 1, presence_sd = 1,
                              leaning_sd = 1) {
  shape <- c(check_whole(n_rows), check_whole(n_cols))
  epsilon <- check_number(epsilon, min = 0, max = 1)
  probability <- probability %||% abs(rbind(c(0, 0, 1), c(0, 1, 1), c(1, 1, 0)) - epsilon)
  if (!is.matrix(probability)) abort_argument("probability", "a matrix", probability)
  check_number(probability, min = 0, max = 1, n = NULL)
  setting <- list(
    probability = probability,
    row_shares = check_cluster_shares(row_shares, nrow(probability)),
    col_shares = check_cluster_shares(col_shares, ncol(probability)),
    intercept = check_number(intercept),
    presence_sd = check_spread(presence_sd), leaning_sd = check_spread(leaning_sd)
  )
  cure <- "Lower `n_rows` or `n_cols`."
  check_limit(prod(shape), most_modelled_cells, "cells (rows x columns) to simulate", cure)
  check_memory(40 * prod(shape) + 200 * sum(shape), cure)

  draw_side <- function(side, shares) {
    cluster <- sample.int(length(shares), shape[side], replace = TRUE, prob = shares)
    mean <- cbind(
      presence = stats::rnorm(shape[side], sd = setting$presence_sd[side]),
      leaning = stats::rnorm(shape[side], sd = setting$leaning_sd[side])
    )
    list(cluster = cluster, mean = mean)
  }
  rows <- draw_side(1, setting$row_shares)
  cols <- draw_side(2, setting$col_shares)
  names <- lapply(shape, function(n) as.character(seq_len(n)))
  c(
    draw_binary(c(setting, list(rows = rows, cols = cols)), names, complete = TRUE),
    list(
      row_clusters = stats::setNames(rows$cluster, names[[1]]),
      col_clusters = stats::setNames(cols$cluster, names[[2]]),
      row_propensities = rows$mean, col_propensities = cols$mean
    ),
    setting
  )
}

check_cluster_shares <- function(shares, n, arg = rlang::caller_arg(shares)) {
  weights <- check_number(shares %||% rep(1, n), min = 0, n = n, arg = arg)
  if (all(weights == 0)) abort_argument(arg, "shares of which one is above 0", shares)
  weights <- weights / max(weights)
  weights / sum(weights)
}

check_spread <- function(sd, arg = rlang::caller_arg(sd)) {
  rep_len(check_number(sd, min = 0, max = 100, n = if (length(sd) == 2) 2 else 1, arg = arg), 2)
}

# The log-odds that cells are observed. `sign` is 1 where their value is 1, and -1 where it is 0.
observation_log_odds <- function(model, row, col, sign) {
  both <- function(effect) model$rows$mean[row, effect] + model$cols$mean[col, effect]
  unname(model$intercept + both("presence") + sign * both("leaning"))
}

# Draws every cell of `model`, which is shaped like a fit, about a million at a time. Gives the
# observed `data`, and if asked the `complete` matrix. `unobservable` is a logical matrix, or NULL.
draw_binary <- function(model, names, complete = FALSE, unobservable = NULL) {
  shape <- lengths(names)
  chunks <- split(seq_len(shape[2]), ceiling(seq_len(shape[2]) / max(1, 1e6 %/% shape[1])))
  parts <- lapply(unname(chunks), function(cols) {
    row <- rep.int(seq_len(shape[1]), length(cols))
    col <- rep(cols, each = shape[1])
    block <- cbind(model$rows$cluster[row], model$cols$cluster[col])
    value <- as.integer(stats::runif(length(row)) < model$probability[block])
    chance <- if (is.null(model$missing_rate)) {
      stats::plogis(observation_log_odds(model, row, col, 2 * value - 1))
    } else {
      1 - model$missing_rate[block]
    }
    state <- replace(value, stats::runif(length(row)) >= chance, NA)
    if (!is.null(unobservable)) state[unobservable[, cols]] <- cell_states[["unobservable"]]
    listed <- !is.na(state)
    list(row = row[listed], col = col[listed], value = state[listed], all = if (complete) value)
  })
  joined <- function(field) unlist(lapply(parts, `[[`, field))
  list(
    data = new_binary(joined("row"), joined("col"), joined("value"), names[[1]], names[[2]]),
    complete = if (complete) array(joined("all"), shape, names)
  )
}

#' Simulate a binary matrix with informative missing cells
#'
#' @description
#' `simulate_lbm_mnar()` makes up a table of yes, no and missing, whose true clusters and hidden
#' values you know. Use it to try out [lbm_mnar()], or to test how well it recovers a pattern.
#'
#' ```r
#' truth <- simulate_lbm_mnar(epsilon = 0.15)
#' fit <- lbm_mnar(truth$data)
#' table(row_clusters(fit), truth$row_clusters)
#' ```
#'
#' The defaults are those of the experiment of Frisch, Leger and Grandvalet (2022), and hide about
#' 35% of the cells.
#'
#' @section How cells are hidden:
#' Each row and each column draws two *propensities*. Its *presence* says how often it is observed.
#' Its *leaning* says how much more readily it shows a 1 than a 0. Their standard deviations decide
#' which [mechanism][lbm_mnar] the data follow.
#'
#' | Arguments | The cells are missing |
#' |---|---|
#' | The defaults | Not at random (MNAR) |
#' | `leaning_sd = 0` | At random (MAR) |
#' | `leaning_sd = 0, presence_sd = 0` | Completely at random (MCAR) |
#'
#' @param n_rows,n_cols Whole numbers that give the size of the table.
#' @param epsilon A number from 0 to 1 that sets how hard the default problem is. The nearer it is
#'   to 0.5, the less the clusters differ. The default `probability` is a 3 x 3 matrix with the rows
#'   \eqn{(\epsilon, \epsilon, 1 - \epsilon)}, \eqn{(\epsilon, 1 - \epsilon, 1 - \epsilon)} and
#'   \eqn{(1 - \epsilon, 1 - \epsilon, \epsilon)}.
#' @param probability A numeric matrix that gives the probability of a 1 in each block. It has a row
#'   for each row cluster and a column for each column cluster. If you give it, `epsilon` has no
#'   effect.
#' @param row_shares,col_shares Numeric vectors that give the probabilities with which the clusters
#'   are drawn. They are scaled to add up to 1. `NULL` makes them equal.
#' @param intercept A number that gives the log-odds that a cell is observed when all its
#'   propensities are zero. A higher value hides fewer cells.
#' @param presence_sd,leaning_sd Numbers that give the standard deviations of the presences and of
#'   the leanings. Each may be one number, or two for the rows and the columns.
#' @return A list that holds the data and the truth behind them.
#' * `data` holds what is observed, as [as_binary()] gives it. The rows and the columns are named
#'   `"1"`, `"2"` and so on.
#' * `complete` is the integer matrix of all the values, including the hidden ones.
#' * `row_clusters` and `col_clusters` are named integer vectors.
#' * `row_propensities` and `col_propensities` are matrices with the columns `presence` and
#'   `leaning`.
#' * `probability`, `row_shares`, `col_shares`, `intercept`, `presence_sd` and `leaning_sd` are the
#'   values that were used.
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

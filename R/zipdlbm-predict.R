#' Predict and simulate from a Zip-dLBM fit
#'
#' `predict()` gives the expected counts or log probabilities of cells in the fitted periods, or
#' forecasts the shares and the sparsity of later ones. `simulate()` draws whole new data sets.
#'
#' Predictions average over the uncertain clusters of the row and of the column, and include zero
#' inflation. To score a model on held-out cells, set them to `NA` before the fit, and then ask for
#' their `"log_density"`. It is always finite.
#'
#' A forecast continues the neural ODEs, so it needs `dynamics = "ode"` and more than one period. It
#' follows the latest trend and then levels off. It knows nothing of seasons.
#'
#' @param object A fit from [zipdlbm()].
#' @param newdata A data frame with the columns `row`, `col` and `period`, which hold the labels of
#'   the fitted data, and for `"log_density"` also `count`. `period` may be left out if there is
#'   only one. Where labels are not numbers, a number is read as a position.
#' @param type A string: `"response"` for the expected count, or `"log_density"` for the log
#'   probability of `count`.
#' @param horizon A whole number: how many periods to forecast. Give either this or `newdata`.
#' @param nsim A whole number: how many data sets to draw.
#' @param seed `NULL` or a whole number; see [stats::simulate()].
#' @param memberships A string. `"fitted"` draws each name's clusters from its posterior and keeps
#'   its effects, so the data resemble the fitted ones name by name. `"new"` draws both afresh from
#'   the model's shares, persistence and spread of effects.
#' @param ... Not used.
#' @return With `newdata`, a number for each of its lines. With `horizon`, a data frame with the
#'   columns `period`, `series` (`"rows"`, `"cols"` or `"sparsity"`), `cluster` (`NA` for the
#'   sparsity) and `value`. `simulate()` gives a list of `nsim` objects like those of [as_counts()].
#' @examples
#' set.seed(1)
#' truth <- simulate_zipdlbm(n_rows = 60, n_cols = 40, n_periods = 10, sparsity = 0.4)
#' fit <- zipdlbm(truth$data, clusters = c(3, 2))
#' cells <- data.frame(row = c("1", "2"), col = "7", period = "10", count = c(0, 4))
#' predict(fit, cells)
#' predict(fit, cells, type = "log_density")
#' predict(fit, horizon = 2)
#' simulate(fit, seed = 1)[[1]]
#' @export
predict.zipdlbm <- function(object, newdata = NULL, type = c("response", "log_density"),
                            horizon = NULL, ...) {
  object <- open_fit(object)
  check_dots_empty(...)
  type <- check_prediction(newdata, type, horizon)
  if (is.null(horizon)) {
    return(predict_cells(object, newdata, type))
  }
  ahead <- forecast_zipdlbm(object, horizon)
  forecast_table(ahead$periods, ahead$rows, ahead$cols, ahead$sparsity)
}

#' @rdname predict.zipdlbm
#' @export
simulate.zipdlbm <- function(object, nsim = 1, seed = NULL, memberships = c("fitted", "new"), ...) {
  object <- open_fit(object)
  check_dots_empty(...)
  memberships <- check_choice(memberships, c("fitted", "new"))
  simulate_draws(nsim, seed, function() draw_from_fit(object, memberships))
}

# Returns the type.
check_prediction <- function(newdata, type, horizon) {
  type <- check_choice(type, c("response", "log_density"))
  if (is.null(newdata) == is.null(horizon)) {
    abort_input(c(
      "Give one of {.arg newdata} and {.arg horizon}.",
      i = "{.arg newdata} is a data frame of cells: {.field row}, {.field col}, {.field period}.",
      i = "{.arg horizon} is a number of periods to forecast."
    ))
  }
  type
}

predict_cells <- function(fit, newdata, type) {
  data <- fit$data
  cells <- match_newdata(newdata, data$row_names, data$col_names, data, type == "log_density")
  in_chunks(nrow(newdata), 2e5 %/% max(dim(fit$intensity)), function(lines) {
    period <- cells$period[lines]
    rows <- members_at(fit$rows, cells$row[lines], period)
    cols <- members_at(fit$cols, cells$col[lines], period)
    effect <- rows$effect * cols$effect
    sparsity <- unname(fit$sparsity[period])
    if (type == "response") {
      rate <- effect * average_blocks(fit$intensity, rows$posterior, cols$posterior)
      return(count_mean(rate, sparsity))
    }
    count <- cells$count[lines]
    density <- mixture_log_density(count, effect, rows$posterior, cols$posterior, fit)
    inflate_log_density(density, count, sparsity)
  })
}

# The posteriors (lines x clusters) and effects of the given names in the given periods. A name
# that had not joined a stream has the period's shares, and an effect of 1.
members_at <- function(side, name, period) {
  profile <- side$profile[cbind(name, period)]
  absent <- which(is.na(profile))
  posterior <- t(side$posterior[, profile, drop = FALSE])
  posterior[absent, ] <- side$shares[period[absent], ]
  effect <- side[["effect"]][cbind(name, period)] %||% rep(1, length(name))
  list(posterior = unname(posterior), effect = replace(effect, is.na(effect), 1))
}

average_blocks <- function(values, rows, cols) {
  rowSums((rows %*% values) * cols)
}

# The log probability of each count before zero inflation, averaged over the blocks.
mixture_log_density <- function(count, effect, rows, cols, fit) {
  # Most lines are zeros, and without effects they share one matrix of probabilities.
  density <- rep(NA_real_, length(count))
  if (all(effect == 1)) {
    chance <- average_blocks(exp(log_zero_chance(fit$intensity, fit$dispersion)), rows, cols)
    direct <- which(count == 0 & chance > 1e-200)
    density[direct] <- log(chance[direct])
  }
  left <- which(is.na(density) & !is.na(count))
  if (length(left) > 0) {
    density[left] <- sum_over_blocks(
      count[left], pmax(effect[left], smallest_rate), log(rows[left, , drop = FALSE]),
      log(cols[left, , drop = FALSE]), pmax(fit$intensity, smallest_rate), fit$dispersion
    )
  }
  density
}

# Log-sum-exp over the blocks. A block's density is that at the rate `effect` times a ratio that
# needs no factorial.
sum_over_blocks <- function(count, effect, log_rows, log_cols, intensity, dispersion) {
  weight <- 1 + count / dispersion
  by_row_cluster <- vapply(seq_len(nrow(intensity)), function(q) {
    zero <- log_zero_chance(outer(effect, intensity[q, ]), dispersion)
    log_row_sums(log_cols + outer(count, log(intensity[q, ])) + weight * zero)
  }, count)
  count_log_density(count, effect, 0, dispersion) - weight * log_zero_chance(effect, dispersion) +
    log_row_sums(log_rows + by_row_cluster)
}

# list(periods, time, rows, cols, sparsity) for the next `horizon` periods.
forecast_zipdlbm <- function(fit, horizon) {
  horizon <- check_whole(horizon, max = 1e4)
  networks <- fit[["networks"]]
  if (is.null(networks)) {
    abort_input(c(
      "{.arg horizon} needs a fit whose shares follow the neural ODEs.",
      i = "Fit more than one period, with {.code dynamics = \"ode\"}."
    ))
  }
  ahead <- periods_after(fit$data, horizon)
  last <- length(fit$data$periods)
  shares <- function(side) {
    latest <- fit[[side]]$shares[last, ]
    future <- matrix(latest, horizon, length(latest), byrow = TRUE)
    if (!is.null(networks[[side]])) future <- forecast_ode(networks[[side]], ahead$time)
    kept <- fit[[side]]$persistence
    for (h in seq_len(horizon)) future[h, ] <- latest <- kept * latest + (1 - kept) * future[h, ]
    future
  }
  sparsity <- rep(fit$sparsity[[last]], horizon)
  if (!is.null(networks$sparsity)) sparsity <- forecast_ode(networks$sparsity, ahead$time)[, 1]
  c(ahead, list(rows = shares("rows"), cols = shares("cols"), sparsity = sparsity))
}

forecast_table <- function(periods, row_shares, col_shares, sparsity) {
  shares <- tidy_shares(row_shares, col_shares, periods)
  data.frame(
    period = c(shares$period, periods), series = c(shares$side, rep("sparsity", length(periods))),
    cluster = c(shares$cluster, rep(NA, length(periods))), value = c(shares$share, unname(sparsity))
  )
}

draw_from_fit <- function(fit, memberships = "fitted") {
  draw_side <- if (memberships == "fitted") draw_fitted_members else draw_new_members
  data <- fit$data
  empty <- new_counts(
    integer(), integer(), integer(), numeric(), data$row_names, data$col_names, data$periods,
    data$time, data$source
  )
  draw_block_counts(
    draw_side(fit$rows), draw_side(fit$cols), fit$intensity, fit$sparsity, fit$dispersion, empty
  )
}

# Each label has its posterior law. A name that persists reuses its uniform number, so that doubt
# about its cluster does not turn into flicker.
draw_fitted_members <- function(side) {
  n <- nrow(side$profile)
  cluster <- side$profile
  uniform <- stats::runif(n)
  cumulate <- upper.tri(diag(nrow(side$posterior)), diag = TRUE)[, -nrow(side$posterior)]
  for (t in seq_len(ncol(cluster))) {
    fresh <- stats::runif(n) >= side$persistence
    uniform[fresh] <- stats::runif(sum(fresh))
    below <- crossprod(side$posterior[, side$profile[, t], drop = FALSE], 1 * cumulate)
    cluster[, t] <- 1L + as.integer(rowSums(below < uniform))
  }
  list(cluster = replace(cluster, is.na(side$profile), NA), effect = side[["effect"]])
}

draw_new_members <- function(side) {
  cluster <- draw_memberships(nrow(side$profile), side$prior, side$persistence)
  effect <- if (!is.null(side[["level"]])) array(side$level, dim(cluster))
  shape <- side[["effect_shape"]]
  if (isTRUE(is.finite(shape))) effect <- effect * stats::rgamma(length(effect), shape, shape)
  list(cluster = replace(cluster, is.na(side$profile), NA), effect = effect)
}

# Predictions, forecasts and draws of a dynamic latent block model, batch or stream.

dlbm_cell_law <- function(fit, cells, options) {
  estimates <- count_estimates(fit)
  predict_in_parts(cells, estimates$epoch, function(epoch, cells) {
    run_quietly(cpp_zipdlbm_predict, in_epoch(estimates, epoch), cells)
  })
}

in_epoch <- function(estimates, epoch) {
  replace(estimates, c("intensity", "law"), estimates$epochs[[epoch]][c("intensity", "law")])
}

# list(periods, time, rows, cols, sparsity) for the next `horizon` periods. NULL for no horizon.
forecast_shares <- function(fit, horizon, estimates = count_estimates(fit)) {
  if (is.null(horizon)) {
    return(NULL)
  }
  horizon <- check_whole(horizon, max = 1e4)
  ahead <- periods_after(estimates$labels, horizon)
  shares <- lapply(both_sides, function(side) {
    own <- estimates[[side]]
    drawn <- rbind(own$shares[nrow(own$shares), ], forecast_series(fit, side, ahead$time))
    cpp_marginal_shares(drawn, own$persistence)[-1, , drop = FALSE]
  })
  sparsity <- numeric(horizon)
  if (estimates$model$zero_inflated) sparsity <- forecast_series(fit, "sparsity", ahead$time)[, 1]
  c(ahead, shares, list(sparsity = sparsity))
}

forecast_table <- function(ahead) {
  periods <- ahead$periods
  shares <- tidy_shares(ahead$rows, ahead$cols, periods)
  data.frame(
    period = c(shares$period, periods), series = c(shares$side, rep("sparsity", length(periods))),
    cluster = c(shares$cluster, rep(NA, length(periods))),
    value = c(shares$share, unname(ahead$sparsity))
  )
}

dlbm_sampler <- function(fit, options) {
  estimates <- count_estimates(fit)
  draw_side <- if (options$memberships == "fitted") draw_fitted_members else draw_new_members
  function() {
    rows <- draw_side(estimates$rows)
    cols <- draw_side(estimates$cols)
    with_cells(estimates$labels, bind_periods(lapply(seq_along(estimates$epoch), function(t) {
      then <- estimates$epochs[[estimates$epoch[t]]]
      draw_period(rows, cols, t, then$intensity, estimates$sparsity[t], then$law)
    })))
  }
}

# Each label has its posterior law. A node that persists reuses its uniform number, so that doubt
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

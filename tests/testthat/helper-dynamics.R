dynamics_run <- function(seed = 1L) {
  list(threads = 1L, seed = seed, progress = NULL)
}

fit_test_ode <- function(counts, time = seq_len(nrow(counts)), ..., warm = list(), seed = 1L) {
  cpp_fit_ode(counts, as.double(time), list(...), warm, dynamics_run(seed))
}

step_test_lstm <- function(counts, network = list(), horizon = 1L, ...) {
  cpp_step_lstm(counts, horizon, list(...), network, dynamics_run())
}

shares_of_logits <- function(...) {
  odds <- exp(cbind(..., deparse.level = 0))
  odds / rowSums(odds)
}

draw_share_counts <- function(shares, size) {
  t(apply(shares, 1, function(p) as.double(stats::rmultinom(1, size, p))))
}

# The log-likelihood that `shares` give up against each period's own shares.
likelihood_lost <- function(counts, shares) {
  sum((counts * log(counts / rowSums(counts) / shares))[counts > 0])
}

expect_shares <- function(shares, n_periods, n_clusters) {
  testthat::expect_equal(dim(shares), c(n_periods, n_clusters))
  testthat::expect_true(all(is.finite(log(shares))))
  testthat::expect_equal(rowSums(shares), rep(1, n_periods))
}

drifting_shares <- function(n = 50) {
  shares_of_logits(seq(1, -1, length.out = n), seq(-1, 1, length.out = n)^2, 0)
}

# Two dips, as sparsity has at the rush hours.
dipping_counts <- function(cells = 625681) {
  hour <- 1:16
  dips <- 2 * exp(-(hour - 3)^2 / 2) + 1.5 * exp(-(hour - 12)^2 / 3)
  draw_share_counts(shares_of_logits(3 - dips, 0), cells)
}

# The squared error of the one-step forecasts, over that of carrying the last value forward.
forecast_error_ratio <- function(counts, ...) {
  shares <- counts / rowSums(counts)
  forecasts <- shares
  network <- list()
  for (t in seq_len(nrow(counts) - 1)) {
    step <- step_test_lstm(counts[max(1, t - 11):t, , drop = FALSE], network, ...)
    network <- step$network
    forecasts[t + 1, ] <- step$forecast
  }
  late <- seq(nrow(counts) / 2, nrow(counts))
  mean((forecasts[late, ] - shares[late, ])^2) / mean((shares[late - 1, ] - shares[late, ])^2)
}

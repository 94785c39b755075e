test_that("forecasts of a noisy level that shifts beat the last value, however sparse", {
  withr::local_seed(1)
  logit <- rep(c(0, 0.7, -0.2), c(30, 35, 35)) + stats::rnorm(100, sd = 0.2)
  expect_lt(forecast_error_ratio(draw_share_counts(shares_of_logits(logit, 0, 0.3), 350)), 0.9)
  expect_lt(forecast_error_ratio(draw_share_counts(shares_of_logits(logit + 8.5, 0), 1e9)), 0.9)
})

test_that("training teaches the network a trend and an alternation", {
  trend <- 1e5 * shares_of_logits(seq(-2, 2, length.out = 80), 0)
  alternation <- 1e3 * shares_of_logits(rep(c(-0.5, 0.5), 40), 0)
  for (counts in list(trend, alternation)) {
    expect_lt(forecast_error_ratio(counts), 0.25 * forecast_error_ratio(counts, steps = 0))
  }
})

test_that("the network's output equals a plain transcription of an LSTM", {
  withr::local_seed(2)
  counts <- draw_share_counts(shares_of_logits(stats::rnorm(6), 0, 1), 500)
  weights <- stats::rnorm(8 + 16 + 8 + 2)
  step <- step_test_lstm(counts, list(hidden = 2L, weights = weights), steps = 0)

  log_shares <- log((counts + 0.1) / rowSums(counts + 0.1))
  logits <- apply(log_shares, 2, function(x) {
    level <- Reduce(function(old, new) (old + new) / 2, x, accumulate = TRUE)
    surprise <- x - c(x[1], level[-6])
    spread <- sqrt(mean(surprise^2))
    memory <- cell <- c(0, 0)
    for (t in 1:6) {
      gates <- weights[1:8] * surprise[t] / spread + weights[25:32] +
        matrix(weights[9:24], 8, byrow = TRUE) %*% memory
      cell <- stats::plogis(gates[3:4]) * cell + stats::plogis(gates[1:2]) * tanh(gates[5:6])
      memory <- stats::plogis(gates[7:8]) * tanh(cell)
      level[t] <- level[t] + spread * sum(weights[33:34] * memory)
    }
    level
  })
  expect_equal(rbind(step$fitted[-1, ], step$forecast), shares_of_logits(logits))
})

test_that("a stored network carries on exactly, and with more clusters", {
  withr::local_seed(3)
  counts <- draw_share_counts(shares_of_logits(stats::rnorm(8), 0), 300)
  network <- step_test_lstm(counts)$network
  stored <- unserialize(serialize(network, NULL))
  grown <- cbind(counts, c(rep(0, 7), 100))
  step <- step_test_lstm(grown, stored, horizon = 200L)
  expect_identical(step, step_test_lstm(grown, network, horizon = 200L))
  expect_shares(step$forecast, 200, 3)
})

test_that("a period without counts does not move the forecast", {
  counts <- rbind(0, matrix(c(900, 100), 4, 2, byrow = TRUE), 0)
  expect_equal(step_test_lstm(counts)$forecast, cbind(0.9, 0.1), tolerance = 1e-3)
})

test_that("degenerate series give proper shares", {
  withr::local_seed(4)
  network <- list()
  for (trial in 1:60) {
    n <- sample(6, 1)
    k <- sample(4, 1)
    counts <- matrix(stats::rexp(n * k) * stats::rbinom(n * k, 1, stats::runif(1)), n)
    step <- step_test_lstm(counts * 10^sample(c(-200, 0, 2, 9), 1), network, horizon = 3L)
    network <- step$network
    expect_shares(step$fitted, n, k)
    expect_shares(step$forecast, 3, k)
  }
  expect_true(all(is.finite(network$weights)))
})

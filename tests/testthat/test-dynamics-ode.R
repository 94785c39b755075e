test_that("the ODE has at most half the error of each period's own shares", {
  withr::local_seed(1)
  truth <- drifting_shares()
  ratios <- replicate(5, {
    counts <- draw_share_counts(truth, 600)
    mean(abs(fit_test_ode(counts)$shares - truth)) / mean(abs(counts / 600 - truth))
  })
  expect_lt(mean(ratios), 0.5)
})

test_that("one solution follows sharp dips that the counts leave in no doubt", {
  withr::local_seed(2)
  for (cells in c(625681, 1e9)) {
    counts <- dipping_counts(cells)
    fit <- fit_test_ode(counts)
    expect_lt(likelihood_lost(counts, fit$shares), 16)
    expect_length(fit$network$restarts, 0)
  }
})

test_that("the shares are the Euler solution of the stored network", {
  withr::local_seed(3)
  time <- cumsum(stats::runif(20, 1, 3))
  fit <- fit_test_ode(draw_share_counts(drifting_shares(20), 600), time, hidden = c(7, 5))
  net <- fit$network
  field <- function(signal) {
    weights <- net$weights
    for (width in net$widths[-1]) {
      used <- seq_len((length(signal) + 1) * width)
      output <- drop(c(signal, 1) %*% matrix(weights[used], ncol = width, byrow = TRUE))
      signal <- tanh(output)
      weights <- weights[-used]
    }
    output
  }
  state <- log(fit$shares[1, ])
  for (t in 1:19) {
    clock <- 2 * (time[t] - time[1]) / (time[20] - time[1]) - 1
    slope <- net$speed * field(c((state - net$centre) / net$spread, clock)) / net$time_unit
    state <- state + (time[t + 1] - time[t]) * slope
    expect_equal(exp(state) / sum(exp(state)), fit$shares[t + 1, ])
  }
})

test_that("Adam and L-BFGS each improve a network too small to fit by its last layer alone", {
  withr::local_seed(4)
  counts <- draw_share_counts(shares_of_logits(0.5 * sin((1:30) / 4), 0), 3000)
  cost <- function(adam, lbfgs) {
    fit <- fit_test_ode(counts, hidden = c(4, 4), adam_steps = adam, lbfgs_evaluations = lbfgs)
    likelihood_lost(counts, fit$shares) + 6 * length(fit$network$restarts)
  }
  untrained <- cost(0, 0)
  expect_lt(cost(300, 0), untrained - 1)
  expect_lt(cost(0, 300), untrained - 1)
})

test_that("a long, rough series is followed by restarting the solution", {
  withr::local_seed(5)
  counts <- draw_share_counts(shares_of_logits(8.5 + stats::rnorm(200, sd = 0.4), 0), 1e7)
  fit <- fit_test_ode(counts)
  expect_gt(length(fit$network$restarts), 0)
  expect_lt(likelihood_lost(counts, fit$shares), 3 * 200)
})

test_that("thousands of periods are smoothed", {
  withr::local_seed(6)
  truth <- shares_of_logits(sin((1:2000) / 100), 0)
  counts <- draw_share_counts(truth, 200)
  fit <- fit_test_ode(counts, adam_steps = 30, lbfgs_evaluations = 10)
  expect_lt(mean(abs(fit$shares - truth)), 0.5 * mean(abs(counts / 200 - truth)))
})

test_that("a cluster can be empty at both ends", {
  withr::local_seed(7)
  visitor <- 0.3 * pmax(sin(seq(-1.5, pi + 1.5, length.out = 50)), 0)
  counts <- draw_share_counts(cbind(0.6 * (1 - visitor), 0.4 * (1 - visitor), visitor), 600)
  shares <- fit_test_ode(counts)$shares
  expect_lt(max(shares[c(1:8, 43:50), 3]), 1 / 600)
  expect_lt(max(abs(shares[, 3] - visitor)), 0.05)
})

test_that("periods without counts are bridged", {
  truth <- drifting_shares(20)
  counts <- 5000 * truth
  counts[c(1, 8:10, 20), ] <- 0
  expect_lt(max(abs(fit_test_ode(counts)$shares - truth)), 0.03)
})

test_that("degenerate series give proper shares and forecasts that fit their counts", {
  withr::local_seed(8)
  for (trial in 1:60) {
    n <- sample(c(1:4, 9), 1)
    k <- sample(4, 1)
    counts <- matrix(stats::rexp(n * k) * stats::rbinom(n * k, 1, stats::runif(1)), n)
    counts <- counts * 10^sample(c(-200, -3, 0, 2, 9), 1)
    time <- cumsum(10^stats::runif(n, -4, 4))
    fit <- fit_test_ode(counts, time, adam_steps = 20, lbfgs_evaluations = 10)
    expect_shares(fit$shares, n, k)
    expect_lt(likelihood_lost(counts, fit$shares), 15 * n * k)
    expect_shares(forecast_ode(fit$network, max(time) + c(1, 1e12)), 2, k)
  }
})

test_that("a warm start is used when it has the right shape, and a seed fixes the rest", {
  withr::local_seed(9)
  counts <- dipping_counts()
  cold <- fit_test_ode(counts)
  expect_identical(fit_test_ode(counts), cold)
  expect_false(identical(fit_test_ode(counts, seed = 2L), cold))

  moved <- dipping_counts()
  warm <- fit_test_ode(moved, warm = cold$network)
  expect_identical(fit_test_ode(moved, warm = cold$network, seed = 2L), warm)
  expect_lt(likelihood_lost(moved, warm$shares), 16)
  wider <- cbind(counts, 1)
  expect_identical(fit_test_ode(wider, warm = cold$network), fit_test_ode(wider))
})

test_that("the published two layers of 200 can be trained", {
  withr::local_seed(10)
  counts <- dipping_counts()
  fit <- fit_test_ode(counts, hidden = c(200, 200))
  expect_equal(fit$network$widths, c(3, 200, 200, 2))
  expect_lt(likelihood_lost(counts, fit$shares), 16)
})

test_that("a forecast carries a trend on, and then levels off", {
  truth <- shares_of_logits(0.04 * (1:35), 0)
  fit <- fit_test_ode(1e4 * truth[1:30, ], time = 10 * (1:30))
  ahead <- forecast_ode(fit$network, 10 * (31:35))
  expect_lt(max(abs(ahead - truth[31:35, ])), 0.3 * (truth[35, 1] - truth[30, 1]))
  expect_equal(forecast_ode(fit$network, 330), ahead[3, , drop = FALSE])
  expect_equal(forecast_ode(fit$network, 300), fit$shares[30, , drop = FALSE])
  expect_lt(forecast_ode(fit$network, 1e9)[1], 0.95)
})

test_that("the forecast of a series that jumps about stays within its range", {
  withr::local_seed(11)
  counts <- draw_share_counts(shares_of_logits(stats::rnorm(24), 0), 1e5)
  fit <- fit_test_ode(counts)
  ahead <- forecast_ode(fit$network, 25:60)[, 1]
  expect_lt(max(abs(ahead - fit$shares[24, 1])), 0.1)
})

test_that("bad series and damaged networks are errors", {
  counts <- matrix(5, 3, 2)
  expect_error(fit_test_ode(counts, time = c(1, 1, 2)), "increasing")
  expect_error(fit_test_ode(counts * NA), "finite")
  expect_error(fit_test_ode(counts, hidden = 0), "at least one unit")
  network <- fit_test_ode(counts)$network
  network$weights <- network$weights[-1]
  expect_error(forecast_ode(network, 4), "damaged")
})

test_that("a forked child trains after its parent has", {
  skip_on_os("windows")
  withr::local_seed(12)
  counts <- dipping_counts()
  parent <- fit_test_ode(counts)
  children <- parallel::mclapply(1:2, function(i) fit_test_ode(counts), mc.cores = 2)
  expect_identical(children, list(parent, parent))
})

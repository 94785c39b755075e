# The forecast of the next value of an AR(1) series with an unknown mean, and its variance in units
# of the innovation's, by kriging.
krige <- function(past, correlation) {
  n <- nrow(past)
  covariance <- correlation^abs(outer(0:n, 0:n, "-")) / (1 - correlation^2)
  system <- rbind(cbind(covariance[1:n, 1:n], 1), c(rep(1, n), 0))
  target <- c(covariance[1:n, n + 1], 1)
  weights <- solve(system, target)
  list(mean = colSums(weights[1:n] * past), variance = covariance[1, 1] - sum(weights * target))
}

log_student <- function(error, scale, freedom) {
  d <- length(error)
  lgamma((freedom + d) / 2) - lgamma(freedom / 2) - (d * log(freedom * pi) + log(det(scale))) / 2 -
    (freedom + d) / 2 * log1p(sum(error * solve(scale, error)) / freedom)
}

test_that("run length probabilities are those of summing over every segmentation", {
  set.seed(1)
  series <- matrix(rnorm(22), 11) + outer(1:11 > 7, c(2, -1.5))
  for (correlation in c(0.4, 0.9)) {
    states <- run_detector(series, correlation = correlation, hazard = 0.2)$states
    # The noise is shared by all runs, so it is taken from the state before each step.
    step <- function(t, start) {
      state <- states[[t - 1]]
      expect_lt(state$lag_product / (state$lag_square + 10), correlation)
      n <- state$errors[1]
      noise <- state$scatter / (n + 4)
      diag(noise) <- diag(state$scatter) / n
      if (start == t) {
        return(log(0.2) + log_student(series[t, ] - series[t - 1, ], 11 * noise, n + 1))
      }
      forecast <- krige(series[start:(t - 1), , drop = FALSE], correlation)
      log(0.8) + log_student(series[t, ] - forecast$mean, forecast$variance * noise, n + 1)
    }
    steps <- matrix(NA, 11, 11)
    for (t in 5:11) for (start in c(1, 5:t)) steps[t, start] <- step(t, start)
    breaks <- as.matrix(expand.grid(rep(list(0:1), 7)))
    starts <- t(apply(breaks, 1, function(opens) cummax(pmax(1, opens * 5:11))))
    weights <- apply(starts, 1, function(start) exp(sum(steps[cbind(5:11, start)])))
    expected <- tapply(weights, starts[, 7], sum) / sum(weights)
    expect_equal(states[[11]]$start, as.integer(names(expected)))
    expect_equal(exp(states[[11]]$log_probability), as.vector(expected), tolerance = 1e-10)
  }
})

test_that("a jump is raised once and a spike never, at any scale", {
  set.seed(2)
  series <- matrix(rnorm(180), 90) + outer(1:90 > 60, c(4, -4))
  series[30, ] <- 25
  for (scale in c(1e-4, 1, 1e6)) {
    expect_identical(run_detector(7 + scale * series)$raised, 61L)
  }
})

test_that("pruning bounds the runs and keeps the likely ones", {
  set.seed(3)
  series <- rnorm(120) + 5 * (1:120 > 70)
  pruned <- run_detector(series)$states[[120]]
  whole <- run_detector(series, max_runs = 200L)$states[[120]]
  expect_length(pruned$start, 40)
  kept <- whole$log_probability[match(pruned$start, whole$start)]
  expect_equal(exp(pruned$log_probability), exp(kept), tolerance = 0.03)
})

test_that("a constant series and a new coordinate raise nothing", {
  expect_length(run_detector(rep(1, 40), least_variance = 1e-4)$raised, 0)
  set.seed(4)
  series <- cbind(rnorm(60), c(rep(NA, 25), rnorm(35, 10)))
  expect_length(run_detector(series)$raised, 0)
})

test_that("a stream dates each change in its own series, and names who moved", {
  set.seed(1)
  rows <- cbind(rep(1:2, c(30, 60)), rep(1:2, c(60, 30)))[, rep(1:2, c(12, 12))]
  rates <- rbind(c(6, 4), c(1, 2))[rows, rep(1:2, 25)]
  counts <- aperm(array(rpois(length(rates), rates), c(90, 24, 50)), c(1, 3, 2))
  counts <- counts * (runif(length(counts)) > 0.3)
  stream <- stream_zipdlbm(counts, window = 3)
  changes <- change_points(stream)
  expect_identical(changes[c(1, 2, 4)], data.frame(period = "13", series = "rows", detected = "18"))
  expect_gt(changes$probability, 0.9)
  told <- summary(stream)$changes
  expect_match(told$what, "cluster 1 \\(.*\\) grew from 33% to 67%")
  expect_match(told$moved, "^30 rows moved, led by [3-6][0-9] \\(2 to 1\\)")
})

test_that("shares that wander because labels persist are no change", {
  set.seed(1)
  truth <- simulate_zipdlbm("persistent", 60, 50, 80, intensity = stream_blocks, sparsity = 0.3)
  stream <- stream_zipdlbm(truth$data, clusters = c(3, 2), dynamics = "free")
  expect_lte(nrow(change_points(stream)), 1)
})

test_that("the arrival of many rare names is no change", {
  reports <- stream_reports(34)
  rare <- one_report("2021-10", drug = paste("rare", 1:60), reaction = paste("odd", 1:60))
  stream <- start_reports(rbind(reports, rare), dynamics = "free")
  expect_identical(nrow(change_points(stream)), 0L)
  expect_identical(unique(tidy(stream, "births")$period), "2021-10")
})

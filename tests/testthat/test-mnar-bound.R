pass <- function(case, side = 1, relabel = FALSE) {
  cpp_mnar_pass(as_binary(case$x), case$state, side, relabel)
}

# The derivative of the bound in each element of the state's field at `path`.
finite_differences <- function(case, path, there = identity, back = identity, h = 1e-5) {
  values <- there(case$state[[path]])
  at <- function(k, step) {
    case$state[[path]] <- back(replace(values, k, values[k] + step))
    pass(case)$bound
  }
  array(vapply(seq_along(values), function(k) (at(k, h) - at(k, -h)) / (2 * h), 0), dim(values))
}

test_that("both passes give the second-order bound of a dense transcription", {
  set.seed(1)
  for (shape in list(c(7, 9), c(1, 6), c(12, 4))) {
    case <- mnar_tiny_case(shape)
    expected <- mnar_dense_bound(case$x, case$state)
    expect_equal(pass(case, 1)$bound, expected, tolerance = 1e-7)
    expect_equal(pass(case, 2)$bound, expected, tolerance = 1e-7)
  }
})

test_that("the bound differs from quadrature by the square of the variances", {
  error <- vapply(c(0.04, 0.01), function(spread) {
    set.seed(2)
    case <- mnar_tiny_case(spread = spread)
    pass(case)$bound - mnar_dense_bound(case$x, case$state, mnar_quadrature_rule())
  }, 0)
  expect_lt(abs(error[1]), 0.02)
  expect_equal(error[1] / error[2], 16, tolerance = 0.15)
})

test_that("the derivatives match finite differences", {
  set.seed(3)
  case <- mnar_tiny_case()
  blocks <- finite_differences(case, "probability", stats::qlogis, stats::plogis)
  expect_equal(pass(case, 1)$block_gradient, blocks, tolerance = 1e-6)
  expect_equal(pass(case, 2)$block_gradient, t(blocks), tolerance = 1e-6)
  for (k in 1:2) {
    side <- c("rows", "cols")[k]
    own <- case$state[[side]]
    prior <- own$prior_variance[col(own$mean)]
    terms <- pass(case, k)
    expect_equal(
      terms$gradient - own$mean / prior, finite_differences(case, c(side, "mean")),
      tolerance = 1e-6
    )
    expect_equal(
      (1 / own$variance - 1 / prior - terms$curvature) / 2,
      finite_differences(case, c(side, "variance")),
      tolerance = 1e-6
    )
  }
})

test_that("skipping unlikely clusters costs next to nothing against the full update", {
  set.seed(4)
  truth <- simulate_lbm_mnar(60, 40, epsilon = 0.3)
  x <- as.matrix(truth$data)
  fit <- lbm_mnar(x, c(3, 3), mechanism = "mnar")
  # From wrong, hard labels, so that the right cluster must get past the tangent test.
  start <- fit
  start$rows$posterior <- diag(3)[rep(1:3, 20), ]
  scores <- sapply(1:3, function(k) {
    Reduce(`+`, lapply(1:3, function(l) {
      mnar_expected_cells(x, fit, fit$probability[k, l], mnar_taylor_rule()) %*%
        fit$cols$posterior[, l]
    }))
  })
  full <- start
  full$rows$posterior <- exp(scores - log_row_sums(scores))
  skipped <- pass(list(x = x, state = start), relabel = TRUE)
  expect_gt(mean(skipped$posterior == 0), 0.2)
  expect_lt(max(abs(skipped$posterior - full$rows$posterior)), 0.01)
  expect_lt(abs(skipped$bound - mnar_dense_bound(x, full)), 0.1)
})

test_that("each mechanism reports the bound and the ICL of its own estimates", {
  set.seed(5)
  x <- as.matrix(simulate_lbm_mnar(40, 30, epsilon = 0.1)$data)
  of_mask <- c(mnar = 3, mar = 2, mcar = 1, categorical = 6)
  for (mechanism in mnar_mechanisms) {
    fit <- lbm_mnar(x, c(3, 2), mechanism = mechanism)
    expect_equal(fit$elbo, mnar_dense_bound(x, fit), tolerance = 1e-6)
    penalty <- (2 * log(40) + log(30) + (6 + of_mask[[mechanism]]) * log(1200)) / 2
    expect_equal(fit$icl, fit$elbo - mnar_entropy(fit$rows) - mnar_entropy(fit$cols) - penalty)
    variances <- tidy(fit, "propensities")$sd^2
    search <- tidy(fit, "search")
    expect_equal(
      search$icl_published[search$chosen], fit$icl - sum(log(2 * pi * exp(1) * variances)) / 2
    )
    expect_gte(min(0, diff(fit$trace)), -1e-7)
    expect_equal(utils::tail(fit$trace, 1), fit$elbo)
  }
})

test_that("a converged fit is a stationary point", {
  set.seed(6)
  x <- as.matrix(simulate_lbm_mnar(60, 50, epsilon = 0.15)$data)
  fit <- lbm_mnar(x, c(3, 3), mechanism = "mnar", control = lbm_mnar_control(tolerance = 1e-11))
  for (k in 1:2) {
    own <- fit[[c("rows", "cols")[k]]]
    prior <- own$prior_variance[col(own$mean)]
    terms <- pass(list(x = x, state = fit), k)
    expect_lt(max(abs(terms$gradient - own$mean / prior), abs(terms$block_gradient)), 0.02)
    expect_lt(abs(sum(terms$gradient[, 1])), 0.02)
    expect_equal(colMeans(own$mean^2 + own$variance), own$prior_variance, tolerance = 1e-3)
  }
})

test_that("the baseline and the AVX2 kernels agree", {
  set.seed(7)
  case <- mnar_tiny_case(c(13, 31))
  expect_equal(without_avx2(pass(case, relabel = TRUE)), pass(case, relabel = TRUE))
})

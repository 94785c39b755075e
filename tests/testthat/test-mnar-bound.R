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

test_that("at convergence no parameter or propensity can raise the dense bound", {
  set.seed(6)
  x <- as.matrix(simulate_lbm_mnar(60, 50, epsilon = 0.15)$data)
  fit <- lbm_mnar(x, c(3, 3), mechanism = "mnar", control = lbm_mnar_control(tolerance = 1e-11))
  best <- mnar_dense_bound(x, fit)
  fields <- list("probability", "intercept", c("rows", "mean"), c("cols", "mean"))
  for (field in fields) {
    for (k in unique(c(1, length(fit[[field]])))) {
      for (step in c(-0.02, 0.02)) {
        moved <- fit
        moved[[field]][k] <- fit[[field]][k] + step
        expect_lt(mnar_dense_bound(x, moved), best)
      }
    }
  }
  for (own in fit[c("rows", "cols")]) {
    expect_equal(colMeans(own$mean^2 + own$variance), own$prior_variance, tolerance = 1e-3)
  }
})

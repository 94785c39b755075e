tight <- zipdlbm_control(tolerance = 1e-10, max_iterations = 5000, searches = 1, swaps = 0)

# Clusters that differ in more than volume, so that degree correction keeps them.
patterned <- rbind(c(12, 0.5), c(0.5, 12), c(6, 6))

test_that("the bound equals a dense transcription, under every switch", {
  set.seed(1)
  x <- rough_counts(intensity = patterned)
  for (k in seq_len(nrow(all_switches))) {
    for (zero_inflated in c(TRUE, FALSE)) {
      fit <- fit_switches(x, k, c(3, 2),
        zero_inflated = zero_inflated, dynamics = "free", control = tight
      )
      # The grid of the effects is exact for plain Poisson counts.
      exact <- !fit$model$degree_corrected || (!zero_inflated && fit$model$family == "poisson")
      tolerance <- if (!exact) 5e-4 else if (fit$model$persistent) 1e-6 else 1e-10
      expect_equal(fit$elbo, dense_bound(fit, x), tolerance = tolerance, label = paste("bound", k))
    }
  }
})

test_that("the bound equals a dense transcription when the ODEs give the shares", {
  set.seed(2)
  x <- rough_counts()
  for (k in c(1, 8)) {
    fit <- fit_switches(x, k, c(2, 2), control = tight)
    expect_equal(fit$elbo, dense_bound(fit, x), tolerance = if (k == 1) 1e-10 else 5e-4)
  }
})

test_that("at convergence no parameter or posterior can raise the dense bound", {
  set.seed(3)
  x <- rough_counts()
  fit <- zipdlbm(x, c(3, 2), dynamics = "free", family = "negbin", control = tight)
  for (field in list("intensity", "sparsity", c("law", "parameters"))) {
    for (k in seq_along(fit[[field]])) {
      for (step in c(0.995, 1.005)) {
        moved <- fit
        moved[[field]][k] <- step * fit[[field]][k]
        expect_lt(dense_bound(moved, x), fit$elbo + 1e-8)
      }
    }
  }
  scores <- dense_scores(fit, x)
  for (side in c("rows", "cols")) {
    best <- proportions(exp(t(scores[[side]][, , 2])) * fit[[side]]$prior[2, ], 2)
    expect_equal(dense_posterior(fit[[side]], 2), t(best), tolerance = 1e-3)
    expect_equal(fit[[side]]$prior[2, ], rowMeans(best), tolerance = 1e-4)
  }
})

test_that("the bound lies below the enumerated likelihood, and close to it", {
  set.seed(4)
  rows <- cbind(c(1, 1, 2, 2), c(1, 2, 2, 2))
  cols <- cbind(c(1, 2, 2), c(1, 1, 2))
  mean <- sapply(1:2, function(t) rbind(c(6, 2), c(0.7, 3))[rows[, t], cols[, t]])
  for (k in which(!all_switches$degree_corrected)) {
    x <- array(rpois(24, mean) * rbinom(24, 1, 0.8), c(4, 3, 2))
    x[2, 2, 1] <- NA
    fit <- fit_from_labels(x, k, list(rows, cols))
    gap <- enumerated_likelihood(fit, x) - fit$elbo
    expect_gt(gap, -1e-9)
    expect_lt(gap, 2)
  }
})

test_that("with degree correction the bound lies below the likelihood by Monte Carlo", {
  set.seed(5)
  x <- array(c(3, 0, 1, 1, 5, 1, 0, 2), c(2, 2, 2))
  fit <- zipdlbm(x, c(1, 1), dynamics = "free", degree_corrected = TRUE)
  n <- 1e5
  draw <- function(side) {
    array(rexp(2 * n) * rgamma(4 * n, side$effect_shape, side$effect_shape), c(n, 2, 2))
  }
  rows <- draw(fit$rows)
  cols <- draw(fit$cols)
  log_density <- apply(arrayInd(1:8, dim(x)), 1, function(at) {
    mean <- rows[, at[1], at[3]] * cols[, at[2], at[3]] * fit$intensity[1]
    dense_log_density(rep(x[t(at)], n), mean, fit$sparsity[at[3]], fit$law)
  })
  gap <- log(mean(exp(rowSums(log_density)))) - fit$elbo
  expect_gt(gap, 0)
  expect_lt(gap, 3)
})

test_that("the bound never falls, from random labels and under every switch", {
  set.seed(6)
  x <- as_counts(rough_counts(c(40, 30, 5), intensity = patterned))
  for (k in seq_len(nrow(all_switches))) {
    labels <- list(matrix(sample(3, 200, TRUE), 40), matrix(sample(2, 150, TRUE), 30))
    bound <- fit_from_labels(x, k, labels, control = tight)$trace$elbo
    expect_gt(length(bound), 10)
    # New effects are interpolated from other knots, which moves the grid's error.
    slack <- if (all_switches$degree_corrected[k]) 1e-5 else 1e-12
    expect_gt(min(diff(bound)), slack * bound[1])
  }
})

test_that("ICL and BIC charge the bound half the log of the sample size for each parameter", {
  set.seed(7)
  x <- rough_counts()
  fit <- zipdlbm(x, c(3, 2), dynamics = "free")
  entropy <- function(side) {
    posterior <- side$posterior[, side$profile]
    -sum(posterior * log(pmax(posterior, 1e-300)))
  }
  observed <- apply(!is.na(x), 3, sum)
  penalty <- (4 * 2 * log(24) + 4 * log(18) + sum(log(observed)) + 6 * log(sum(observed))) / 2
  known <- function(side) {
    prior <- t(side$prior)[, col(side$profile)]
    max(0.25, 1 + entropy(side) / sum(side$posterior[, side$profile] * log(prior)))
  }
  relief <- -(4 * 2 * log(known(fit$rows)) + 4 * log(known(fit$cols))) / 2
  expect_equal(fit$bic, fit$elbo - penalty + relief)
  expect_equal(fit$icl, fit$elbo - penalty - entropy(fit$rows) - entropy(fit$cols))
})

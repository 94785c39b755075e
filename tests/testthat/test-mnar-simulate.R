test_that("the simulator draws from the model", {
  set.seed(1)
  truth <- simulate_lbm_mnar(400, 300)
  x <- as.matrix(truth$data)
  expect_equal(x[!is.na(x)], truth$complete[!is.na(x)])
  expect_lt(abs(mean(is.na(x)) - 0.35), 0.03)
  block <- list(truth$row_clusters[row(x)], truth$col_clusters[col(x)])
  blocks <- tapply(truth$complete, block, mean)
  expect_lt(max(abs(blocks - rbind(c(1, 1, 3), c(1, 3, 3), c(3, 3, 1)) / 4)), 0.02)
  both <- function(k) c(outer(truth$row_propensities[, k], truth$col_propensities[, k], "+"))
  signed <- both(2) * c(2 * truth$complete - 1)
  logistic <- stats::glm.fit(cbind(1, both(1), signed), c(!is.na(x)), family = stats::binomial())
  expect_lt(max(abs(logistic$coefficients - 1)), 0.04)
})

test_that("the simulator checks its arguments", {
  refused <- function(code, pattern) expect_error(code, pattern, class = "latentblocks_error")
  refused(simulate_lbm_mnar(probability = matrix(2)), "probability")
  refused(simulate_lbm_mnar(row_shares = 1:2), "row_shares")
  refused(simulate_lbm_mnar(col_shares = c(0, 0, 0)), "col_shares")
  refused(simulate_lbm_mnar(leaning_sd = -1), "leaning_sd")
  refused(simulate_lbm_mnar(1e6, 1e6), "Too many cells")
})

test_that("the item loss counts cells, under the best relabelling", {
  expect_equal(item_loss(c(1, 1, 2, 3), c(1, 2), c(3, 3, 1, 2), c(2, 1)), 0)
  expect_equal(item_loss(c(1, 1, 2, 2), c(1, 2, 2), c(2, 2, 2, 1), c(1, 1, 1)), 1 - 3 / 4 * 2 / 3)
})

test_that("the Gibbs sampler matches the posterior found by enumeration", {
  set.seed(2)
  truth <- simulate_lbm_mnar(
    3, 3,
    probability = rbind(c(0.9, 0.3), c(0.2, 0.5)), row_shares = c(1, 2), intercept = 0
  )
  x <- as.matrix(truth$data)
  labels <- as.matrix(expand.grid(rep(list(1:2), 6)))
  # The propensities are integrated out by draws from their prior, shared by all labellings.
  draws <- 20000
  both <- function() {
    effects <- matrix(stats::rnorm(6 * draws), 6)
    effects[row(x), ] + effects[3 + col(x), ]
  }
  presence <- both()
  leaning <- both()
  by_block <- lapply(truth$probability, function(probability) {
    mnar_cell_log_density(matrix(x, 9, draws), probability, presence, leaning)
  })
  weight <- apply(labels, 1, function(z) {
    block <- z[row(x)] + 2 * (z[3 + col(x)] - 1)
    cells <- lapply(1:9, function(cell) by_block[[block[cell]]][cell, ])
    prod(truth$row_shares[z[1:3]]) * mean(exp(Reduce(`+`, cells)))
  })
  sampled <- do.call(rbind, posterior_labels(truth, 40000))
  expect_lt(max(abs(rowMeans(sampled) - colSums(labels * weight) / sum(weight))), 0.025)
})

test_that("the Bayes risk follows the difficulty", {
  set.seed(3)
  expect_lt(bayes_risk(simulate_lbm_mnar(60, 60, epsilon = 0.02), 100), 0.005)
  expect_gt(bayes_risk(simulate_lbm_mnar(60, 60, epsilon = 0.4), 100), 0.3)
})

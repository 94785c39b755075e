test_that("the default scenario has the published parameters", {
  set.seed(1)
  truth <- simulate_zipdlbm(n_rows = 5, n_cols = 4)
  expect_equal(dim(truth$data), c(5, 4, 50), ignore_attr = TRUE)
  expect_equal(truth$row_shares[1, ], c(0.2, 0.18, 0.6), tolerance = 0.05)
  expect_equal(truth$row_shares[50, ], c(0.8, 0.14, 0.06), tolerance = 0.02)
  expect_equal(range(truth$sparsity), c(0.8, 0.91), tolerance = 0.01)
  expect_identical(dimnames(truth$row_clusters), list(as.character(1:5), as.character(1:50)))
})

test_that("the counts follow the truth that comes with them", {
  set.seed(2)
  for (scenario in c("smooth", "overdispersed", "uneven")) {
    truth <- simulate_zipdlbm(scenario, 200, 150, 6, sparsity = seq(0.1, 0.6, by = 0.1))
    cells <- expand.grid(row = 1:200, col = 1:150, period = 1:6)
    block <- cbind(
      truth$row_clusters[cbind(cells$row, cells$period)],
      truth$col_clusters[cbind(cells$col, cells$period)]
    )
    rate <- truth$intensity[block] * truth$row_effects[cells$row] * truth$col_effects[cells$col]
    kept <- 1 - truth$sparsity[cells$period]
    count <- numeric(nrow(cells))
    count[with(truth$data, row + 200 * (col - 1 + 150 * (period - 1)))] <- truth$data$count
    group <- block %*% c(1, 3)
    expect_equal(rowsum(count, group), rowsum(kept * rate, group), tolerance = 0.03)
    zero <- stats::dnbinom(0, size = min(truth$dispersion, 1e8), mu = rate)
    expect_equal(
      tabulate(truth$data$period), c(rowsum(kept * (1 - zero), cells$period)),
      tolerance = 0.02
    )
  }
})

test_that("each scenario has its own feature", {
  set.seed(3)
  sizes <- colSums(simulate_zipdlbm("transient", 200, 2)$row_clusters == 2)
  expect_true(all(sizes[c(1:10, 41:50)] == 0) && sizes[25] > 50)
  labels <- simulate_zipdlbm("persistent", 2000, 2)$row_clusters
  expect_equal(change_rate(labels), 0.1 * 2 / 3, tolerance = 0.06)
  shifts <- simulate_zipdlbm("shifts", 2, 2)
  expect_equal(shifts$change_points$period, as.character(c(17, 67, 104, 26, 63, 113, 17, 67, 104)))
  levels <- tapply(shifts$sparsity, findInterval(1:150, c(17, 67, 104)), mean)
  expect_equal(as.vector(levels), stats::plogis(2 * c(0.35, 0.7, 0.25, 0.6) - 1), tolerance = 0.04)
  expect_equal(nrow(simulate_zipdlbm("steady", 2, 2)$change_points), 0)
})

test_that("cells past 2^31 cost nothing while they are zero", {
  set.seed(4)
  data <- simulate_zipdlbm("constant", 1e5, 5e4, 1, matrix(30), sparsity = 1 - 2e-6)$data
  expect_equal(length(data$count), 1e4, tolerance = 0.05)
  expect_equal(c(mean(data$row), mean(data$col)), c(5e4, 2.5e4), tolerance = 0.03)
})

test_that("odd settings work and bad ones are refused by name", {
  expect_length(simulate_zipdlbm("smooth", 1, 1, 1, sparsity = 1)$data$count, 0)
  expect_equal(dim(simulate_zipdlbm("transient", 3, 3, 2, diag(4))$col_shares), c(2, 4))
  bad <- list(
    scenario = "rough", n_rows = 0, intensity = 1:3, intensity = matrix(-1), row_shares = c(1, 1),
    col_shares = c(0, 0), sparsity = 2, dispersion = 0, persistence = c(0, 0, 0), effect_sd = NA
  )
  for (k in seq_along(bad)) {
    arg <- names(bad)[k]
    expect_error(do.call(simulate_zipdlbm, bad[k]), arg, class = "latentblocks_error_input")
  }
  expect_error(simulate_zipdlbm("smooth", 1e6, 1e6), class = "latentblocks_error_limit")
})

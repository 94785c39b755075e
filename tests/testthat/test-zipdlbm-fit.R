test_that("the search finds the clusters, the intensities and the sparsity", {
  set.seed(1)
  truth <- simulate_zipdlbm("smooth", 200, 300, 8, sparsity = seq(0.3, 0.6, length.out = 8))
  fit <- zipdlbm(truth$data)
  expect_equal(sort(coef(fit)), sort(truth$intensity), tolerance = 0.02)
  expect_equal(fit$sparsity, truth$sparsity, tolerance = 0.01)
  agreement <- cari(row_clusters(fit), col_clusters(fit), truth$row_clusters, truth$col_clusters)
  expect_gt(agreement, 0.98)
  expect_true(fit$converged)
})

test_that("one side can be fixed while the other is searched, up to a limit", {
  set.seed(2)
  x <- simulate_zipdlbm("smooth", 100, 200, 3, sparsity = 0.2)$data
  size <- function(...) dim(coef(zipdlbm(x, ..., dynamics = "free")))
  expect_equal(size(c(4, NA)), c(4, 2))
  expect_equal(size(c(NA, 2)), c(3, 2))
  expect_equal(size(max_clusters = c(2, 1)), c(2, 1))
})

test_that("one seed gives one result on one thread and on two, under every switch", {
  set.seed(3)
  # Large enough that the sweeps themselves are shared out.
  x <- simulate_zipdlbm("smooth", 400, 300, 3, sparsity = 0.75, dispersion = 4)$data
  for (k in c(1, 2, 7, 8)) {
    fits <- lapply(1:2, function(threads) {
      set.seed(4)
      control <- zipdlbm_control(searches = 1, starts = 4, swaps = 1, threads = threads)
      fit <- fit_switches(x, k, c(2, 2), control = control)
      fit[names(fit) != "control"]
    })
    expect_identical(fits[[1]], fits[[2]])
  }
})

test_that("rows and columns are treated alike", {
  set.seed(5)
  truth <- simulate_zipdlbm("smooth", 40, 30, 3, sparsity = 0.3, effect_sd = 0.3)
  flipped <- as_counts(aperm(as.array(truth$data), c(2, 1, 3)))
  labels <- truth[c("row_clusters", "col_clusters")]
  for (k in seq_len(nrow(all_switches))) {
    fit <- fit_from_labels(truth$data, k, labels)
    twin <- fit_from_labels(flipped, k, rev(labels))
    expect_equal(twin$elbo, fit$elbo, tolerance = 1e-5)
    expect_equal(twin$intensity, t(fit$intensity), tolerance = 1e-2)
  }
})

test_that("a cluster can be empty at both ends and full in between", {
  set.seed(6)
  truth <- simulate_zipdlbm("transient", 150, 200, 15, sparsity = 0.4)
  fit <- zipdlbm(truth$data)
  expect_equal(dim(coef(fit)), c(3, 2))
  expect_equal(colSums(row_clusters(fit) == 3), colSums(truth$row_clusters == 2))
})

test_that("the cascade can start from any period", {
  set.seed(7)
  truth <- simulate_zipdlbm("smooth", 60, 100, 4, sparsity = 0.2)
  bounds <- vapply(list("1", 4), function(period) {
    control <- zipdlbm_control(start_period = period)
    zipdlbm(truth$data, c(3, 2), dynamics = "free", control = control)$elbo
  }, 0)
  expect_equal(bounds[1], bounds[2], tolerance = 1e-5)
})

test_that("degree correction finds the pattern that volume hides", {
  set.seed(8)
  truth <- simulate_zipdlbm("uneven", 150, 120, 4)
  corrected <- zipdlbm(truth$data, degree_corrected = TRUE, dynamics = "free")
  expect_equal(dim(coef(corrected)), c(3, 3))
  expect_gt(ari(row_clusters(corrected), truth$row_clusters), 0.8)
  expect_gt(cor(log(corrected$rows$level), log(truth$row_effects)), 0.97)
  plain <- zipdlbm(truth$data, c(3, 3), dynamics = "free")
  expect_lt(ari(row_clusters(plain), truth$row_clusters), 0.2)
})

test_that("effects and intensities settle their common scale, even on heavy counts", {
  set.seed(12)
  intensity <- 40 * (1 + 3 * diag(3))
  truth <- simulate_zipdlbm("uneven", 45, 45, 1, intensity, sparsity = 0, dispersion = 4)
  fit <- zipdlbm(truth$data, c(3, 3), degree_corrected = TRUE, family = "negbin")
  expect_true(fit$converged)
  # At the optimum the levels of each cluster have the mean of their prior.
  expect_equal(c(tapply(fit$rows$level, row_clusters(fit), mean)), rep(1, 3),
    tolerance = 0.02, ignore_attr = TRUE
  )
})

test_that("persistence is learnt where there is some, and not where there is none", {
  set.seed(9)
  truth <- simulate_zipdlbm("persistent", n_periods = 15, persistence = c(0.9, 0), sparsity = 0.8)
  fit <- zipdlbm(truth$data, c(3, 2), persistent = TRUE, dynamics = "free")
  expect_lt(abs(glance(fit)$row_persistence - 0.9), 0.04)
  expect_lt(glance(fit)$col_persistence, 0.06)
  plain <- zipdlbm(truth$data, c(3, 2), dynamics = "free")
  gain <- ari(row_clusters(fit), truth$row_clusters) -
    ari(row_clusters(plain), truth$row_clusters)
  expect_gt(gain, 0.08)
})

test_that("the dispersion is learnt, and is large for Poisson counts", {
  set.seed(10)
  learnt <- vapply(c(1, 5, Inf), function(dispersion) {
    x <- simulate_zipdlbm("smooth", 150, 150, 4, sparsity = 0.3, dispersion = dispersion)$data
    glance(zipdlbm(x, c(3, 2), family = "negbin", dynamics = "free"))$dispersion
  }, 0)
  expect_equal(learnt[1:2] / c(1, 5), c(1, 1), tolerance = 0.07)
  expect_gt(learnt[3], 100)
})

test_that("the London fit reaches the bound that the data allow", {
  trips <- utils::read.csv(real_data("london-bikes", "trips.csv.gz"))
  set.seed(11)
  fit <- zipdlbm(as_counts(trips, "from", "to", "hour", "trips"), c(6, 6))
  free <- max(fit$trace$elbo[fit$trace$stage == "free"])
  expect_gt(free, -2239000)
  expect_gt(fit$elbo, free - 1000)
})

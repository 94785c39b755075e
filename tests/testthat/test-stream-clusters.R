test_that("a stream recovers the clusters, and the intensities of a batch fit", {
  set.seed(1)
  truth <- simulate_zipdlbm("steady", n_rows = 120, n_cols = 150, n_periods = 14)
  stream <- stream_zipdlbm(truth$data, window = 3)
  batch <- zipdlbm(truth$data, clusters = c(3, 2), dynamics = "free")
  labels <- list(row_clusters(stream), col_clusters(stream))
  expect_gt(cari(labels[[1]], labels[[2]], truth$row_clusters, truth$col_clusters), 0.9)
  expect_equal(sort(coef(stream)), sort(coef(batch)), tolerance = 0.003)
  expect_equal(tidy(stream, "sparsity")$sparsity, unname(truth$sparsity), tolerance = 0.02)
  expect_equal(as.numeric(logLik(stream)), as.numeric(logLik(batch)), tolerance = 1e-3)
})

test_that("with one block, the intensity is the mean of all cells, each counted once", {
  counts <- as.array(small_stream_truth(9)$data) + 1
  counts[1:5, 1:5, ] <- NA
  stream <- stream_zipdlbm(counts, clusters = c(1, 1), window = 3, zero_inflated = FALSE)
  expect_equal(coef(stream)[1], mean(counts, na.rm = TRUE))
})

test_that("a late cluster is born at once, and the old ones keep their numbers", {
  set.seed(1)
  truth <- simulate_zipdlbm(
    "steady",
    n_rows = 100, n_cols = 120, intensity = rbind(c(6, 4), c(1, 2), c(9, 2), c(2, 8)),
    row_shares = cbind(matrix(1, 14, 3), rep(0:1, c(9, 5)))
  )
  stream <- stream_zipdlbm(truth$data)
  births <- tidy(stream, "births")
  expect_identical(births[1:3], data.frame(period = "10", side = "rows", cluster = 4L))
  matched <- function(t) max.col(table(truth$row_clusters[, t], row_clusters(stream)[, t]))
  expect_identical(matched(10:14), c(matched(1:9), 4L))
  expect_identical(nrow(coef(stream_zipdlbm(truth$data, max_clusters = c(3, 3)))), 3L)
})

test_that("a cluster that began as a blend of two ends as two, not three", {
  set.seed(1)
  truth <- simulate_zipdlbm(
    "steady",
    n_rows = 200, n_cols = 200, intensity = rbind(3, 5), sparsity = rep(c(0.98, 0.5), c(20, 8))
  )
  stream <- stream_zipdlbm(truth$data, dynamics = "free")
  expect_identical(tidy(stream, "births")$cluster, 2L)
  expect_equal(sort(coef(stream)), c(3, 5), tolerance = 0.02)
})

test_that("degree correction finds affinities, and symmetric blocks keep their labels", {
  set.seed(2)
  truth <- simulate_zipdlbm("uneven", n_rows = 150, n_cols = 120, n_periods = 12)
  stream <- stream_zipdlbm(truth$data, degree_corrected = TRUE)
  expect_identical(dim(coef(stream)), c(3L, 3L))
  expect_gt(cari(row_clusters(stream), 1, truth$row_clusters, 1), 0.85)
})

test_that("nearly symmetric blocks are not numbered the wrong way round in any period", {
  for (seed in 1:3) {
    truth <- small_stream_truth(40, seed = seed)
    stream <- stream_zipdlbm(truth$data, dynamics = "free")
    expect_identical(dim(coef(stream)), 3:2)
    expect_gt(cari(col_clusters(stream), 1, truth$col_clusters, 1), 0.98)
  }
})

test_that("a shift of uneven shares swaps no labels and brings no birth", {
  set.seed(1)
  truth <- simulate_zipdlbm(
    n_rows = 150, n_cols = 120, sparsity = 0.7, intensity = rbind(c(6, 1), c(1, 4), c(9, 9)),
    row_shares = rbind(c(0.25, 0.25, 0.5))[rep(1, 14), ],
    col_shares = rbind(c(0.75, 0.25), c(0.35, 0.65))[rep(1:2, c(6, 8)), ], n_periods = 14
  )
  for (clusters in list(NULL, c(3, 2))) {
    stream <- stream_zipdlbm(truth$data, clusters, dynamics = "free")
    expect_identical(dim(coef(stream)), 3:2)
    expect_gt(stream_cari(stream, truth), 0.98)
  }
})

test_that("the clusters outlast shifts of all shares, whatever the blocks", {
  # Only the gain of a split shows the fault on seed 8, and only the deviance on seed 33.
  for (seed in c(1:11, 33)) {
    set.seed(seed)
    truth <- simulate_shifting_shares(n_rows = 120, n_cols = 100, regime = 3)
    stream <- stream_zipdlbm(truth$data, dynamics = "free")
    expect_identical(dim(coef(stream)), dim(truth$intensity), label = paste("seed", seed))
    expect_gt(stream_cari(stream, truth), 0.9, label = paste("seed", seed))
  }
})

test_that("clusters that stay open to splits pause the births, and an unusual period ends that", {
  counts <- continuum_counts(16)
  stream <- stream_zipdlbm(counts[, , 1:10], c(2, 2), dynamics = "free")
  stream$estimates$window$birth_pause <- 3L
  unsplit <- function(stream) stream$estimates$window$unsplit
  expect_identical(unsplit(update(stream, counts[, , 11:13])), unsplit(stream))
  resumed <- update(stream, counts[, , 11:14])
  expect_gt(unsplit(resumed), unsplit(stream))
  expect_identical(resumed$estimates$window$birth_pause, 4L)
  expect_gt(unsplit(update(stream, 30 * counts[, , 11])), unsplit(stream))
})

test_that("with degree correction, clusters that stay open to splits take fewer sweeps", {
  set.seed(1)
  counts <- simulate_zipdlbm("uneven", 80, 60, 12, dispersion = 1)$data
  stream <- stream_zipdlbm(counts[, , 1:11], c(2, 2), dynamics = "free", degree_corrected = TRUE)
  settled <- stream
  settled$estimates$window$unsplit <- 0
  sweeps <- function(stream) nrow(tidy(update(stream, counts[, , 12]), "trace"))
  expect_lt(sweeps(stream), sweeps(settled))
})

test_that("persistence and dispersion are learnt", {
  set.seed(1)
  truth <- simulate_zipdlbm("persistent", n_periods = 16, sparsity = 0.4, dispersion = 2)
  found <- glance(stream_zipdlbm(truth$data, c(3, 2), persistent = TRUE, family = "negbin"))
  expect_equal(c(found$row_persistence, found$col_persistence), c(0.9, 0.9), tolerance = 0.06)
  expect_equal(found$dispersion, 2, tolerance = 0.1)
})

test_that("degenerate data give finite results under every switch", {
  set.seed(1)
  cases <- list(
    one_cell = array(c(2, 0, 1, 5, 0, 0, 3), c(1, 1, 7)),
    one_row = array(rpois(70, 2), c(1, 10, 7)), constant = array(3, c(4, 5, 7)),
    one_count = replace(array(0, c(4, 5, 7)), 30, 1),
    huge = replace(array(rpois(140, 1), c(4, 5, 7)), 110, 1e9),
    unobserved = replace(array(rpois(140, 3), c(4, 5, 7)), 41:70, NA)
  )
  for (name in names(cases)) {
    for (switches in list(list(), stream_switches[[5]])) {
      stream <- do.call(stream_zipdlbm, c(list(cases[[name]], window = 2), switches))
      numbers <- c(
        coef(stream), logLik(stream), tidy(stream, "shares")$share, signals(stream)$score,
        tidy(stream, "sparsity")$sparsity, predict(stream, horizon = 2)$value
      )
      expect_true(all(is.finite(numbers)), label = name)
      expect_output(print(summary(stream)), "Stream Zip-dLBM")
    }
  }
})

test_that("a cluster that loses all its members keeps its number, and is not counted", {
  stream <- stream_zipdlbm(small_stream_truth(3)$data)
  posterior <- stream$estimates$window$state$rows$posterior
  emptied <- rbind(colSums(posterior[1:2, ]), 0, posterior[3, ])
  stream$estimates$window$state$rows$posterior <- emptied
  expect_setequal(row_clusters(stream), c(1, 3))
  expect_identical(glance(stream)$n_row_clusters, 2L)
  expect_output(print(stream), "with 2 row clusters.*No row is or was in cluster 2")
})

test_that("persistence does not keep a blend from splitting once periods have frozen", {
  set.seed(1)
  truth <- simulate_zipdlbm("persistent", sparsity = rep(c(0.97, 0.83), c(10, 10)))
  stream <- stream_zipdlbm(truth$data, persistent = TRUE, dynamics = "free")
  expect_identical(dim(coef(stream)), 3:2)
  expect_gt(cari(row_clusters(stream)[, 16:20], 1, truth$row_clusters[, 16:20], 1), 0.85)
})

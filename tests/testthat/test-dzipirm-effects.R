test_that("with degree correction, clusters do not stand for how busy a node is", {
  set.seed(1)
  planted <- planted_network(48, communities(2, 6), 60, spread = 0.9, periods = 2)
  plain <- quick_dzipirm(planted$x, "undirected", iterations = 150)
  fit <- quick_dzipirm(planted$x, "undirected", iterations = 150, degree_corrected = TRUE)
  expect_lt(recovery(plain, planted), 0.6)
  expect_gt(recovery(fit, planted), 0.9)
  expect_match(printed(fit), "degree-corrected")
  expect_gt(stats::cor(tidy(fit, "rows")$effect, c(apply(planted$x, c(1, 3), sum))), 0.9)
  expect_true(all(c("effect_shape", "effect_power") %in% tidy(fit, "diagnostics")$variable))
  expect_match(printed(suppressWarnings(update(fit, iterations = 10))), "degree-corrected")
  # The tree reads the plain fit with degree correction too.
  expect_gt(recovery(coarsen(plain, 2), planted), 0.9)
})

test_that("an absent node has a low effect, and not a cluster of its own", {
  set.seed(2)
  planted <- planted_network(40, communities(2), 40, 0.3, periods = 3)
  planted$x[1:10, , 2] <- planted$x[, 1:10, 2] <- 0
  fit <- quick_dzipirm(planted$x, "undirected", iterations = 150, degree_corrected = TRUE)
  expect_gt(recovery(fit, planted), 0.9)
  effect <- matrix(tidy(fit, "rows")$effect, 40)
  expect_lt(max(effect[1:10, 2]), min(effect[, 1]) / 2)
})

test_that("a directed node has one effect for sending and one for receiving", {
  set.seed(3)
  sends <- rep(c(1, 4), 15)
  receives <- rep(c(1, 4), each = 15)
  x <- matrix(stats::rpois(900, outer(sends, receives)), 30)
  for (network in c("directed", "bipartite")) {
    for (dynamic in c(TRUE, FALSE)) {
      fit <- quick_dzipirm(array(x, c(30, 30, 2)), network, FALSE, dynamic, degree_corrected = TRUE)
      expect_gt(stats::cor(tidy(fit, "rows")$effect, rep(sends, 2)), 0.8)
      expect_gt(stats::cor(tidy(fit, "cols")$effect, rep(receives, 2)), 0.8)
    }
  }
})

test_that("asked for fewer clusters, a degree-corrected fit merges those that are alike", {
  set.seed(4)
  volume <- c(1, 6, 1, 6)
  rates <- (kronecker(diag(2), 3 * communities(2, 3)) + 1) * outer(volume, volume)
  planted <- planted_network(48, rates, 400, spread = 0)
  fit <- quick_dzipirm(planted$x, "undirected", clusters = 2, degree_corrected = TRUE)
  expect_gt(ari(c(row_clusters(fit)), (planted$labels + 1) %/% 2), 0.9)
})

test_that("the chains' own estimates give the stability", {
  set.seed(5)
  fit <- quick_dzipirm(planted_network(30, communities(2), 60, 0)$x, "undirected")
  expect_identical(glance(fit)$stability, 1)
  expect_identical(unique(tidy(fit, "clusters")$stability), 1)
})

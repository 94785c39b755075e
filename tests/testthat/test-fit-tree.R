models_with_tree <- c("cocluster", "zipdlbm", "dzipirm", "lbm_mnar")

test_each_model("the tree joins the clusters that are alike, and coarsen() cuts it", {
  fit <- fit_nested(model)
  halves <- rep_len(c(1, 1, 2, 2), length(row_clusters(fit)))
  tree <- as.hclust(fit)
  expect_s3_class(tree, "hclust")
  expect_false(is.unsorted(tree$height))
  expect_equal(ari(stats::cutree(tree, 2)[c(row_clusters(fit))], halves), 1)

  seed <- .Random.seed
  coarse <- coarsen(fit, c(2, NA))
  expect_identical(.Random.seed, seed)
  expect_identical(class(coarse), class(fit))
  expect_sound_fit(coarse)
  expect_equal(ari(c(row_clusters(coarse)), halves), 1)
  expect_identical(col_clusters(coarse), col_clusters(fit))
  expect_equal(dim(coef(coarsen(coarse, c(1, 2)))), c(1, 2))
  expect_identical(coarsen(fit, c(4, NA)), fit)
}, models_with_tree)

test_each_model("the tree is drawn with a leaf for each cluster", {
  fit <- fit_nested(model)
  for (side in c("rows", "cols")) {
    layers <- ggplot2::ggplot_build(plot(fit, "tree", side = side))$data
    expect_equal(nrow(layers[[2]]), 4)
  }
}, models_with_tree)

test_that("a coarsened fit has the means of its merged blocks", {
  set.seed(2)
  x <- planted_data("zipdlbm", 64, 64, 2, nested_level())
  coarse <- coarsen(zipdlbm(x, c(4, 4), zero_inflated = FALSE, dynamics = "free"), c(2, 2))
  rows <- row_clusters(coarse)[, 1]
  cols <- col_clusters(coarse)[, 1]
  means <- tapply(x, list(rows[slice.index(x, 1)], cols[slice.index(x, 2)]), mean)
  expect_equal(unname(coef(coarse)), unname(means), tolerance = 1e-4)
})

test_that("with degree correction the tree ignores how busy the clusters are", {
  set.seed(3)
  x <- planted_data("zipdlbm", 64, 64, 1, nested_level() * c(1, 30, 1, 30))
  halves <- rep_len(c(1, 1, 2, 2), 64)
  fit <- cocluster(x, clusters = c(4, 4))
  expect_equal(ari(stats::cutree(as.hclust(fit), 2)[row_clusters(fit)], halves), 1)
})

test_that("the summary leads with broad groups only where clusters are many", {
  set.seed(4)
  level <- 0.05 + 0.5 * kronecker(diag(3), matrix(1, 4, 4)) + 1.5 * diag(12)
  fit <- cocluster(planted_data("zipdlbm", 180, 180, 1, level))
  expect_equal(dim(coef(fit)), c(12, 12))
  groups <- summary(fit)$groups$rows
  group <- rep(groups$group, lengths(groups$clusters))[order(unlist(groups$clusters))]
  expect_equal(ari(group[row_clusters(fit)], rep_len(rep(1:3, each = 4), 180)), 1)
  expect_match(printed(summary(fit)), "Row clusters, in broad groups.*Row clusters")
  expect_no_match(printed(summary(coarsen(fit, c(3, 3)))), "broad groups")
})

test_that("what has no tree, or cannot be cut so, gets an error that says why", {
  fit <- fit_planted("zipdlbm")$fit
  expect_input_error(coarsen(fit, c(4, 2)), "asks for 4 row clusters, but the fit has only 3")
  expect_input_error(coarsen(fit), "`clusters`")
  expect_input_error(coarsen(fit, c(0, 1)), "`clusters`")
  expect_input_error(coarsen(coef(fit), c(1, 1)), "`fit`")
  expect_input_error(as.hclust(fit, side = "both"), "`side`")
  expect_input_error(as.hclust(coarsen(fit, c(1, 2))), "one cluster of rows")
  expect_input_error(coarsen(fit_planted("stream_zipdlbm")$fit, c(1, 1)), "stream has no tree")
})

# Pairs in four groups a side, mostly within their group, whose rows are unevenly busy.
sparse_pairs <- function(n, lines) {
  row <- sample(n, lines, TRUE, prob = stats::rgamma(n, 4))
  group <- ifelse(stats::runif(lines) < 0.8, row %% 4, sample(0:3, lines, TRUE))
  unique(data.frame(row = row, col = 4 * sample(n / 4, lines, TRUE) - (4 - group) %% 4))
}

set.seed(1)
pairs <- sparse_pairs(1600, 40000)
yeses <- Matrix::sparseMatrix(pairs$row, pairs$col, x = 1, dims = c(1600, 1600))
fit <- cocluster(yeses, type = "votes")

test_that("data that are nearly all noes are clustered by their yeses", {
  expect_gt(ari(row_clusters(fit), 1:1600 %% 4), 0.98)
  expect_match(printed(fit), "labels come from where the yeses are")
  expect_gt(glance(fit)$stability, 0.98)
  inside <- yeses[row_clusters(fit) == 1, col_clusters(fit) == 2]
  expect_equal(tidy(fit)$no[5], sum(inside == 0))
  expect_equal(coef(fit)[1, 2], Matrix::mean(inside), tolerance = 0.02)
  expect_gt(mean(row_clusters(fit, yeses[1:200, ]) == row_clusters(fit)[1:200]), 0.98)
  coarse <- row_clusters(coarsen(fit, c(2, NA)))
  expect_gt(sum(apply(table(row_clusters(fit), coarse), 1, max)), 1590)
  expect_false(any(grepl("NaN", printed(summary(fit)))))
  expect_input_error(tidy(fit, "rebels"), "nearly every cell")
  for (type in c("matrix", "blocks")) expect_silent(ggplot2::ggplot_build(plot(fit, type)))
})

test_that("a table of the yeses serves too, also for new rows", {
  set.seed(6)
  names(pairs) <- c("who", "what")
  found <- cocluster(pairs[pairs$who > 100, ], "who", "what", unlisted = "no", type = "votes")
  expect_true(has_unlisted_noes(found$data))
  expect_gt(ari(row_clusters(found, pairs[pairs$who <= 100, ]), 1:100 %% 4), 0.9)
})

test_that("their predictions follow each row's own rate, and add up to the yeses", {
  chance <- fitted(fit, "all")
  expect_equal(sum(chance), sum(yeses), tolerance = 0.05)
  expect_gt(stats::cor(rowSums(chance), Matrix::rowSums(yeses)), 0.9)
})

test_that("unlisted noes give the bound that listed ones do, under every mechanism", {
  set.seed(2)
  x <- as_binary(replace(as.matrix(yeses), sample(1600^2, 2000), c(NA, 9)), unobservable = 9)
  start <- list(rows = 1:1600 %% 4, cols = 1:1600 %% 4)
  expect_true(has_unlisted_noes(x))
  for (mechanism in c("mcar", "categorical", "mar")) {
    bounds <- vapply(list(x, with_listed_noes(x)), function(data) {
      lbm_mnar(data, mechanism = mechanism, start = start)$elbo
    }, 0)
    expect_equal(bounds[1], bounds[2])
  }
  expect_gt(ari(row_clusters(cocluster(x)), start$rows), 0.98)
})

test_that("yeses among missing cells are clustered by where they are", {
  set.seed(3)
  found <- cocluster(yeses, missing = 0)
  expect_equal(found$mechanism, "categorical")
  expect_gt(ari(row_clusters(found), 1:1600 %% 4), 0.98)
  expect_gt(min(as.hclust(found)$height), 1)
  expect_gt(ari(row_clusters(found, found$data[1:200, ]), 1:200 %% 4), 0.95)

  yeses@x <- sample(c(1, -1), length(yeses@x), TRUE, c(0.9, 0.1))
  expect_gt(ari(row_clusters(cocluster(yeses, no = -1, missing = 0)), 1:1600 %% 4), 0.97)
})

test_that("data that are nearly all missing are clustered by their values", {
  set.seed(4)
  cells <- arrayInd(sample(1600^2, 50000), c(1600, 1600))
  agree <- (cells[, 1] + cells[, 2]) %% 2 == (stats::runif(50000) < 0.1)
  x <- Matrix::sparseMatrix(cells[, 1], cells[, 2], x = 2 * agree - 1, dims = c(1600, 1600))
  found <- cocluster(x, no = -1, missing = 0)
  expect_gt(ari(row_clusters(found), 1:1600 %% 2), 0.99)
  expect_equal(found$mechanisms$mechanism, "mcar")
  expect_match(printed(summary(found)), "mechanisms are not compared")
  expect_equal(max(abs(plot(found)$layers[[1]]$data$value)), 1)
})

test_that("more cells than can be counted in an integer are never visited", {
  set.seed(5)
  pairs <- sparse_pairs(60000, 1e5)
  x <- as_binary(Matrix::sparseMatrix(pairs$row, pairs$col, dims = c(60000, 60000)))
  found <- cocluster(x, clusters = c(1, 1))
  expect_equal(tidy(found)$no, 3.6e9 - nrow(pairs))
  expect_true(is.finite(augment(found, data.frame(row = 1, col = 1, value = 0))$.resid))
  expect_error(residuals(found), "newdata", class = "latentblocks_error_limit")
  expect_error(simulate(found), class = "latentblocks_error_limit")
  nothing <- Matrix::sparseMatrix(integer(), integer(), x = 1, dims = c(2000, 2000))
  expect_equal(dim(coef(cocluster(nothing, type = "votes"))), c(1, 1))
})

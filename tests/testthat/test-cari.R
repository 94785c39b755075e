# The adjusted Rand index from its definition, over every pair of items.
ari_by_pairs <- function(a, b) {
  pairs <- utils::combn(length(a), 2)
  in_a <- a[pairs[1, ]] == a[pairs[2, ]]
  in_b <- b[pairs[1, ]] == b[pairs[2, ]]
  by_chance <- mean(in_a) * mean(in_b)
  (mean(in_a & in_b) - by_chance) / ((mean(in_a) + mean(in_b)) / 2 - by_chance)
}

test_that("cari() is the adjusted Rand index of the cells", {
  set.seed(1)
  for (k in 1:10) {
    rows <- replicate(2, sample(3, 9, replace = TRUE))
    cols <- replicate(2, sample(letters[1:3], 6, replace = TRUE))
    blocks <- lapply(1:2, function(side) outer(rows[, side], cols[, side], paste))
    expect_equal(
      cari(rows[, 1], cols[, 1], rows[, 2], cols[, 2]), ari_by_pairs(c(blocks[[1]]), c(blocks[[2]]))
    )
    expect_equal(ari(rows[, 1], rows[, 2]), ari_by_pairs(rows[, 1], rows[, 2]))
  }
})

test_that("equal partitions score 1, however trivial or large", {
  expect_equal(cari(1, 1, 2, 2), 1)
  expect_equal(cari(rep(1, 5), rep(1, 3), rep(2, 5), rep(1, 3)), 1)
  expect_equal(cari(1:1e5, 1:1e5, 1e5:1, 1:1e5), 1)
  labels <- matrix(rep(1:3, 1e5), ncol = 10)
  expect_equal(cari(labels, labels, 4 - labels, factor(labels)), 1)
  expect_equal(cari(labels, labels, labels * 0, labels * 0), 0)
})

test_that("cari() leaves out NA and refuses labels that do not pair up", {
  expect_equal(cari(c(1, 1, 2, NA), 1:2, c(2, 2, 1, 1), 1:2), 1)
  expect_error(cari(1:3, 1:2, 1:4, 1:2), "row_b", class = "latentblocks_error_input")
  expect_error(cari(1, list(1), 1, 1), "col_a", class = "latentblocks_error_input")
  expect_error(cari(NA, 1, 1, 1), "row_a", class = "latentblocks_error_input")
})

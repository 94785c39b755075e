test_that("every cell of a drawn period has its own chance and mean", {
  set.seed(2)
  rows <- list(cluster = c(2, 1, NA, 1, 2, 1), effect = c(0.1, 1, 1, 0.6, 5, 0))
  cols <- list(cluster = c(1, 2, 1), effect = c(0.3, 1, 0.26))
  copies <- 4000
  intensity <- rbind(c(0.5, 0), c(4, 1))
  sparsity <- rbind(c(0.6, 0), c(0.1, 0.3))
  cells <- draw_block_counts(
    lapply(rows, function(values) cbind(rep(values, copies))), lapply(cols, cbind), intensity,
    sparsity, law_with_dispersion(2)
  )
  expect_false(is.unsorted(cells$col * 1e6 + cells$row, strictly = TRUE))

  rate <- intensity[rows$cluster, cols$cluster] * outer(rows$effect, cols$effect)
  zeroed <- sparsity[rows$cluster, cols$cluster]
  rate[3, ] <- zeroed[3, ] <- 0
  place <- list(factor((cells$row - 1) %% 6, 0:5), factor(cells$col, 1:3))
  chance <- (1 - zeroed) * (1 - stats::dnbinom(0, size = 2, mu = rate))
  expect_true(all(abs(table(place) / copies - chance) <= 4 * sqrt(chance * (1 - chance) / copies)))
  totals <- unname(tapply(cells$count, place, sum, default = 0))
  expect_equal(totals / copies, (1 - zeroed) * rate, tolerance = 0.05)
})

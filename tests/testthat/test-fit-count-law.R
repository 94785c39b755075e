test_that("the count laws are distributions with the stated mean and tail", {
  for (dispersion in c(0.5, 4, Inf)) {
    mass <- exp(count_log_density(0:600, 3.5, 0.3, dispersion))
    expect_equal(sum(mass), 1)
    expect_equal(sum(0:600 * mass), count_mean(3.5, 0.3))
    expect_equal(sum(mass[-1]), nonzero_chance(3.5, 0.3, dispersion))
    expect_equal(sum(mass[-(1:5)]), count_tail(4, 3.5, 0.3, dispersion))
  }
})

test_that("no count has probability 0", {
  cases <- expand.grid(count = c(0, 1, 1e6), rate = c(0, 1e-300, 1e6), sparsity = c(0, 0.5, 1))
  for (dispersion in c(0.1, Inf)) {
    density <- count_log_density(cases$count, cases$rate, cases$sparsity, dispersion)
    expect_true(all(is.finite(density) & density <= 1e-12))
  }
  expect_identical(count_log_density(NA, 1), NA_real_)
  expect_equal(log_row_sums(rbind(c(-1e4, -1e4), c(0, -Inf))), c(log(2) - 1e4, 0))
})

test_that("positive counts follow the law without its zero", {
  set.seed(1)
  for (dispersion in c(0.2, 3, Inf)) {
    for (rate in c(0.05, 2, 6)) {
      draws <- draw_positive_counts(rep(rate, 4e4), dispersion)
      mass <- exp(count_log_density(1:12, rate, 0, dispersion))
      expected <- cumsum(mass) / nonzero_chance(rate, 0, dispersion)
      expect_lt(max(abs(stats::ecdf(draws)(1:12) - expected)), 0.01)
    }
  }
})

test_that("every cell of a drawn period has its own chance and mean", {
  set.seed(2)
  rows <- list(cluster = c(2, 1, NA, 1, 2, 1), effect = c(0.1, 1, 1, 0.6, 5, 0))
  cols <- list(cluster = c(1, 2, 1), effect = c(0.3, 1, 0.26))
  copies <- 4000
  intensity <- rbind(c(0.5, 0), c(4, 1))
  sparsity <- rbind(c(0.6, 0), c(0.1, 0.3))
  cells <- draw_period(lapply(rows, rep, copies), cols, intensity, sparsity, 2)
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

# The estimates, tables, predictions and plots of a dzipirm() fit.

set.seed(1)
noisy <- simulate_dzipirm(12, 3, 3, movement = 0.2, sparsity = 0.6)
fit <- quick_dzipirm(noisy$data, control = dzipirm_control(draws = 30))

test_that("relabelling the draws changes no estimate", {
  part <- fit$parts[[1]]
  switched <- part
  switched$draws <- lapply(part$draws, function(draw) {
    n <- nrow(draw$intensity)
    draw$modes[[1]]$labels <- n + 1L - draw$modes[[1]]$labels
    for (field in c("intensity", "activity")) draw[[field]] <- draw[[field]][n:1, n:1, drop = FALSE]
    draw
  })
  for (estimate in c("binder", "coarse")) {
    expect_equal(
      estimate_part(switched, NULL, fit$model, estimate, fit$schedule, fit$control),
      estimate_part(part, NULL, fit$model, estimate, fit$schedule, fit$control),
      tolerance = 0.01
    )
  }
})

test_that("the consensus has the least loss of all partitions", {
  set.seed(2)
  draws <- replicate(15, simplify = FALSE, {
    replace(c(1L, 1L, 1L, 2L, 2L, 3L), sample.int(6, 2), sample.int(4, 2, TRUE))
  })
  entropy <- function(...) -mean(log(stats::ave(rep(1, 6), paste(...), FUN = sum)))
  similarity <- Reduce(`+`, lapply(draws, function(z) outer(z, z, "=="))) / 15
  losses <- list(
    binder = function(z) sum((outer(z, z, "==") - similarity)^2),
    coarse = function(z) {
      mean(vapply(draws, function(d) 4 * entropy(z, d) - 3 * entropy(d) - entropy(z), 0))
    }
  )
  for (estimate in names(losses)) {
    found <- consensus_labels(draws, estimate, fit$control)
    expect_equal(losses[[estimate]](found), min(apply(all_partitions(6), 1, losses[[estimate]])))
  }
})

test_that("only chains in different modes get the coarse estimate by default", {
  at <- function(rhat) data.frame(variable = c("log_likelihood", "n_clusters"), rhat = c(rhat, 3))
  expect_equal(choose_estimate("auto", at(2), 4), "coarse")
  expect_equal(choose_estimate("auto", at(1.2), 4), "binder")
  expect_equal(choose_estimate("auto", at(2), 1), "binder")
  expect_equal(choose_estimate("binder", at(2), 4), "binder")
})

test_that("the similarity is the share of draws in which two nodes are together", {
  together <- lapply(fit$parts[[1]]$draws, function(draw) {
    z <- matrix(draw$modes[[1]]$labels, 12)[, 2]
    outer(z, z, "==")
  })
  expect_equal(posterior_similarity(fit, "rows", 1:12, 2), Reduce(`+`, together) / 60)
})

test_that("the log-likelihood of a draw is the sum of its cells' log densities", {
  set.seed(3)
  for (kind in c("directed", "undirected", "bipartite")) {
    for (zero_rate in c("block", "period", "cell")) {
      loops <- zero_rate != "period"
      x <- as.array(simulate_dzipirm(7, 2, 3, network = kind, loops = loops)$data)
      x[1, 2, 2] <- x[2, 1, 2] <- x[3, 3, 1] <- NA
      one <- quick_dzipirm(
        x, kind,
        zero_rate = zero_rate, iterations = 5, chains = 1, control = dzipirm_control(warmup = 4)
      )
      cells <- modelled_cells(dim(x), kind, loops)
      cells <- data.frame(row = cells[, 1], col = cells[, 2], period = cells[, 3], count = x[cells])
      density <- predict(one, cells, "log_density")
      expect_equal(as.numeric(logLik(one)), sum(density, na.rm = TRUE))
      expect_equal(attr(logLik(one), "nobs"), sum(!is.na(density)))
    }
  }
})

test_that("predicted probabilities add up to 1, and to the predicted mean", {
  cells <- data.frame(row = "2", col = "9", period = "3", count = 0:150)
  chance <- exp(predict(fit, cells, "log_density"))
  expect_equal(sum(chance), 1)
  expect_equal(sum(chance * cells$count), predict(fit, cells[1, ]))
  expect_equal(predict(fit, cells[0, ]), numeric())
  expect_input_error(predict(fit, replace(cells, "row", "zebra")), "zebra")
  expect_input_error(predict(fit), "newdata")
  expect_input_error(predict(fit, horizon = 2), "horizon")
})

test_that("simulated data have the predicted means", {
  simulated <- lapply(simulate(fit, 100, seed = 1), as.array)
  expected <- predict(fit, expand.grid(row = 1:12, col = 1:12, period = 1:3))
  means <- as.vector(Reduce(`+`, simulated)) / 100
  expect_equal(mean(means), mean(expected), tolerance = 0.03)
  expect_gt(stats::cor(means, expected), 0.9)
})

test_that("the tables agree with each other and with the posterior package", {
  expect_equal(dimnames(row_clusters(fit)), dimnames(noisy$row_clusters))
  expect_identical(col_clusters(fit), row_clusters(fit))
  expect_equal(tidy(fit, "rows")$cluster, as.vector(row_clusters(fit)))
  expect_equal(tidy(fit)$intensity, as.vector(coef(fit)))
  expect_equal(sum(tidy(fit, "shares")$share), 6)
  expect_equal(glance(fit)$n_row_clusters, max(row_clusters(fit)))

  draws <- posterior::as_draws(fit)
  expect_equal(dim(draws), c(30, 2, 7))
  sizes <- tidy(fit, "n_clusters")
  expect_equal(sum(sizes$n_clusters * sizes$probability), mean(draws[, , "n_clusters"]))
  expect_equal(
    tidy(fit, "diagnostics")$rhat[1],
    posterior::rhat(posterior::extract_variable_matrix(draws, "log_likelihood"))
  )
  expect_input_error(tidy(fit, "search"), "what")
})

test_that("fixed hyperparameters leave the trace, and stay fixed", {
  control <- dzipirm_control(alpha = 2, kappa = 0, gamma = 3, zero_prior = c(4, 5))
  held <- quick_dzipirm(noisy$data, control = control)
  expect_equal(trace_variables(held$trace), c("log_likelihood", "n_clusters"))
  last <- held$parts[[1]]$draws[[60]]
  expect_equal(unname(last$modes[[1]][c("alpha", "kappa", "gamma")]), list(2, 0, 3))
  expect_equal(last$activity_prior, c(4, 5))
})

test_that("every plot draws, for every shape of fit", {
  set.seed(4)
  two_sided <- simulate_dzipirm(c(6, 9), 2, 2, network = "bipartite")$data
  fits <- list(
    fit, quick_dzipirm(two_sided, "bipartite", dynamic = FALSE),
    quick_dzipirm(matrix(c(0, 3, 3, 0), 2), "undirected", iterations = 2)
  )
  types <- c(
    "membership", "blocks", "means", "sizes", "similarity", "matrix", "sparsity", "trace", "graph",
    "moves"
  )
  for (each in fits) {
    for (type in types) expect_silent(ggplot2::ggplot_build(plot(each, type, side = "cols")))
  }
  expect_equal(nrow(plot(fits[[2]], side = "cols")$data), 18)
  expect_input_error(plot(fit, "trace", periods = 1), "periods")
  expect_input_error(plot(fit, "similarity", periods = 99), "99")
})

test_that("a fit stored in format 1 can still be read", {
  stored <- readRDS(test_path("fixtures", "dzipirm-format-1.rds"))
  expect_output(print(summary(stored)), "dZIPIRM with 2 clusters")
  for (what in c("blocks", "rows", "shares", "sparsity", "trace", "n_clusters", "diagnostics")) {
    expect_named(tidy(stored, what), names(tidy(fit, what)))
  }
  expect_named(glance(stored), names(glance(fit)))
  expected <- predict(stored, expand.grid(row = 1:10, col = 1:10, period = 1:3))
  expect_equal(mean(expected), mean(as.array(stored$data)), tolerance = 0.1)
  expect_equal(dim(simulate(stored, seed = 1)[[1]]), c(10, 10, 3))
  expect_silent(ggplot2::ggplot_build(plot(stored, "similarity")))
  stored$format_version <- 99L
  expect_error(coef(stored), class = "latentblocks_error_format")
})

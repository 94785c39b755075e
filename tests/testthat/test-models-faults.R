# Faults that are common in block-model software, each tried on every model that it could affect.

test_each_model("the number of clusters reported is the number in the memberships", {
  withr::local_seed(1)
  fit <- fit_any_model(model, planted_data(model))
  expect_sound_fit(fit)
  expect_equal(dim(coef(fit)), c(3, 2))
  expect_equal(nrow(tidy(fit, "blocks")), 6)
})

test_each_model("fitted values add up to about the observed total", {
  withr::local_seed(2)
  x <- planted_data(model)
  x[stats::runif(length(x)) < 0.3] <- 0
  expect_equal(sum(predict(fit_any_model(model, x), every_cell(x))), sum(x), tolerance = 0.03)
})

test_each_model("a search goes on past a cluster of one", {
  withr::local_seed(3)
  level <- rbind(c(0.9, 0.02, 0.02), c(0.02, 0.9, 0.02), c(0.02, 0.02, 1))[c(3, rep(1:2, 15)), ]
  fit <- fit_any_model(model, planted_data(model, 31, 60, level = level))
  expect_sound_fit(fit)
  labels <- as.matrix(row_clusters(fit))[, 1]
  expect_equal(sum(labels == labels[["r01"]]), 1)
  expect_length(unique(labels), 3)
})

test_each_model("a search returns the best model that it visited", models = models_with_clusters, {
  for (seed in 1:4) {
    withr::local_seed(seed)
    x <- planted_data(model, level = matrix(stats::runif(16, 0.2, 0.8), 4), n_periods = 1)
    fit <- fit_any_model(model, x)
    search <- tidy(fit, "search")
    chosen <- search[search$chosen, ]
    expect_equal(chosen$icl, max(search$icl), tolerance = 1e-6)
    expect_equal(c(chosen$n_row_clusters, chosen$n_col_clusters), dim(coef(fit)))
  }
})

test_each_model("too many clusters are never silently empty", models = models_with_clusters, {
  withr::local_seed(4)
  # All rows are alike, and so are all columns.
  x <- planted_data(model, 8, 8, level = matrix(1))
  x[] <- 1
  warned <- FALSE
  fit <- withCallingHandlers(
    fit_any_model(model, x, c(6, 5), quiet = FALSE),
    latentblocks_warning_fewer_clusters = function(warning) {
      warned <<- TRUE
      invokeRestart("muffleWarning")
    }
  )
  expect_sound_fit(fit)
  expect_equal(warned, any(dim(coef(fit)) < c(6, 5)))
  expect_error(fit_any_model(model, x, c(9, 2)), "clusters", class = "latentblocks_error_input")
})

test_each_model("all-zero rows and columns are accepted", {
  withr::local_seed(5)
  x <- planted_data(model)
  x[slice.index(x, 1) <= 2 | slice.index(x, 2) <= 3] <- 0
  fit <- fit_any_model(model, x)
  expect_sound_fit(fit)
  expect_true(all(rownames(x)[-(1:2)] %in% rownames(as.matrix(row_clusters(fit)))))
  # A stream meets a name only when it has a count.
  if (model != "stream_zipdlbm") expect_equal(NROW(col_clusters(fit)), ncol(x))
})

test_each_model("a block of zeros gives a finite fit and a value near zero", {
  withr::local_seed(6)
  x <- planted_data(model, level = rbind(c(0.9, 0), c(0, 0.9)))
  fit <- fit_any_model(model, x)
  expect_sound_fit(fit)
  empty <- every_cell(x)[c(slice.index(x, 1) + slice.index(x, 2)) %% 2 == 1, ]
  expect_lt(max(predict(fit, empty)), 0.05)
})

test_each_model("there may be as few rows as clusters", {
  withr::local_seed(7)
  for (n_rows in 3:4) {
    expect_sound_fit(fit_any_model(model, planted_data(model, n_rows, 3), c(3, 3)))
  }
})

test_each_model("signed weights get an error that says what is wrong", {
  withr::local_seed(9)
  x <- planted_data(model)
  x[5] <- -2
  expect_error(fit_any_model(model, x), "-2", class = "latentblocks_error_input")
})

test_each_model("NA is an unobserved cell, and not a zero", {
  withr::local_seed(10)
  x <- planted_data(model, 48, 60)
  hidden <- stats::runif(length(x)) < 0.3
  fit <- fit_any_model(model, replace(x, hidden, NA))
  expect_sound_fit(fit)
  expect_equal(sum(predict(fit, every_cell(x)[hidden, ])), sum(x[hidden]), tolerance = 0.1)
})

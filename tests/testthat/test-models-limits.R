# Very large shapes, jobs that must be refused, and failures inside the compiled code.

test_each_model("sparse input of more than 2^32 cells is sized by its entries", {
  withr::local_seed(1)
  withr::local_options(latentblocks.memory = 1e9)
  n <- 66000
  # Two cells in each row and column, and the far corner among them.
  cells <- data.frame(row = c(seq_len(n), n:1), col = seq_len(n), value = rep(c(1, 0), each = n))
  corner <- data.frame(row = "66000", col = "66000", period = "1")
  if (model == "lbm_mnar") {
    x <- as_binary(cells, "row", "col", "value")
    fit <- fit_any_model(model, x, c(1, 1), mechanism = "mcar")
    expect_equal(predict(fit, corner), 0.5)
    expect_equal(glance(fit)$elbo, 2 * n * log(0.5) + 2 * n * (log(2 / n) - 1), tolerance = 1e-4)
  } else {
    x <- Matrix::sparseMatrix(cells$row, cells$col, x = 2)
    fit <- if (model == "dzipirm") {
      fit_any_model(model, x, zero_inflated = FALSE, iterations = 4, chains = 1)
    } else {
      fit_any_model(model, x, c(1, 1), zero_inflated = FALSE)
    }
    expect_equal(expected_total(fit), 4 * n, tolerance = 0.05)
    expect_gt(predict(fit, corner), 0)
  }
  expect_sound_fit(fit)
  expect_equal(NROW(row_clusters(fit)), n)
})

count_models <- setdiff(all_models, "lbm_mnar")

test_each_model("cells past 2^31 may come from the periods", models = count_models, {
  withr::local_seed(2)
  n <- 15000
  events <- data.frame(row = seq_len(n), col = sample(n), time = rep(1:10, each = n))
  x <- as_counts(events, "row", "col", "time")
  fit <- if (model == "dzipirm") {
    fit_any_model(model, x, zero_inflated = FALSE, iterations = 4, chains = 1)
  } else {
    fit_any_model(model, x, c(1, 1), zero_inflated = FALSE, dynamics = "free")
  }
  corner <- data.frame(row = "15000", col = "15000", period = "10")
  expect_equal(expected_total(fit), 10 * n, tolerance = 0.05)
  expect_gt(predict(fit, corner), 0)
})

test_each_model("a fit that needs more memory than is free is refused, with both figures", {
  withr::local_seed(3)
  x <- planted_data(model)
  x <- if (model == "lbm_mnar") as_binary(x) else as_counts(x)
  withr::local_options(latentblocks.memory = 2000)
  expect_error(
    fit_any_model(model, x), "needs about [0-9.]+ [kM]B of memory, and 2 kB is free",
    class = "latentblocks_error_limit"
  )
})

test_each_model("clusters past the limit are refused", models = models_with_clusters, {
  withr::local_seed(4)
  expect_error(
    fit_any_model(model, planted_data(model, 120, 4), c(101, 2)), "101.*100",
    class = "latentblocks_error_limit"
  )
})

test_that("shapes past a model's limit are refused, with the figure", {
  n <- 40000
  cells <- data.frame(row = seq_len(n), col = seq_len(n), time = seq_len(n), value = 0:1)
  counts <- as_counts(cells, "row", "col", "time")
  for (model in count_models) {
    withr::local_options(latentblocks.memory = 16e9)
    expect_error(
      fit_any_model(model, counts), "00,000,000, where the limit|needs about [0-9.]+ [GT]B",
      class = "latentblocks_error_limit", info = model
    )
  }
  expect_error(
    lbm_mnar(as_binary(cells, "row", "col", "value")), "1,600,000,000",
    class = "latentblocks_error_limit"
  )
})

test_that("the free memory is read from the system, unless an option gives it", {
  withr::local_options(latentblocks.memory = NULL)
  expect_gt(available_memory(), 1e6)
  expect_lte(available_memory(), ps::ps_system_memory()$total)
  expect_error(check_memory(1e18, "Ask for less."), "1 EB", class = "latentblocks_error_limit")
  withr::local_options(latentblocks.memory = "plenty")
  expect_error(check_memory(1, ""), "latentblocks.memory", class = "latentblocks_error_input")
})

test_that("an exception on another thread reaches R as an error", {
  set.seed(1)
  x <- as_counts(planted_data("zipdlbm"))
  expect_error(
    zipdlbm(replace(x, "time", list(c(1, 1, 2))), c(3, 2)), "increasing",
    class = "latentblocks_error_engine"
  )
  expect_sound_fit(zipdlbm(x, c(3, 2)))
})

test_that("a fit that runs out of memory inside LibTorch gets an error", {
  skip_on_cran()
  skip_if_not(nzchar(Sys.which("prlimit")), "prlimit is not installed")
  skip_if(nzchar(Sys.getenv("ASAN_OPTIONS")), "the sanitizer needs memory of its own")
  withr::local_seed(5)
  x <- simulate_zipdlbm(n_rows = 100, n_cols = 100, n_periods = 10)$data
  # The weights take 59 MB, and training needs many copies of them.
  control <- zipdlbm_control(hidden = rep(1024, 8), threads = 1)
  child <- parallel::mcparallel({
    in_use <- grep("^VmData", readLines("/proc/self/status"), value = TRUE)
    allowed <- 1024 * as.numeric(gsub("\\D", "", in_use)) + 2.5e8
    system2("prlimit", sprintf("--pid %d --data=%.0f", Sys.getpid(), allowed))
    list(
      tryCatch(zipdlbm(x, c(3, 2), control = control), error = class),
      class(zipdlbm(x, c(3, 2)))
    )
  })
  classes <- parallel::mccollect(child)[[1]]
  expect_identical(classes[[1]][1], "latentblocks_error_limit")
  expect_identical(classes[[2]][1], "zipdlbm")
})

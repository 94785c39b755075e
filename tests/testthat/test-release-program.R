# A user's program against release 1, second part: the four models. Every later release must run it
# unchanged. release_call() passes the arguments by position and again by name.

withr::local_options(latentblocks.threads = 1)
withr::local_seed(1)

counts <- as.array(simulate_zipdlbm(
  "persistent", 18, 12, 6,
  intensity = rbind(c(12, 3), c(1, 2), c(3, 12)), sparsity = 0.2
)$data)
counts["7", "3", "6"] <- 300
cells <- data.frame(row = c("1", "2"), col = "7", period = "3", count = c(0, 4))

found <- c("n_row_clusters", "n_col_clusters", "converged")
members <- c("name", "period", "cluster", "probability")
count_tables <- list(
  rows = members, cols = members, shares = c("side", "period", "cluster", "share"),
  sparsity = c("period", "sparsity")
)
zipdlbm_tables <- c(count_tables, list(
  blocks = c("row_cluster", "col_cluster", "intensity", "volume", "affinity"),
  trace = c("iteration", "stage", "elbo"),
  search = c(
    "search", "move", "n_row_clusters", "n_col_clusters", "elbo", "icl", "bic", "chosen",
    "criterion"
  )
))

dynamics <- if (has_libtorch()) "ode" else "spline"

test_that("a program with zipdlbm() runs", {
  fit <- release_call(
    zipdlbm,
    x = counts[, , 1:4], clusters = c(3, NA), max_clusters = c(4, 3), zero_inflated = TRUE,
    dynamics = dynamics, degree_corrected = FALSE, persistent = TRUE, family = "negbin",
    control = zipdlbm_control(searches = 1, hidden = 4)
  )
  overview <- c(found, "elbo", "icl", "bic", "row_persistence", "col_persistence", "dispersion")
  release_expect_readable(fit, "zipdlbm", c(18, 12, 4), overview, zipdlbm_tables)
  release_expect_predictions(fit, cells, c(18, 12, 4))
  release_expect_plot_call(x = fit, type = "flows", periods = c("1", "3"), horizon = NULL)
  release_expect_plot_call(x = fit, type = "sparsity", periods = NULL, horizon = 2)
  release_expect_default_plot(fit, "matrix")

  corrected <- zipdlbm(counts[, , 1:2], c(2, 2), dynamics = "free", degree_corrected = TRUE)
  release_expect_columns(tidy(corrected, "rows"), c(members, "effect"))
  release_expect_columns(tidy(corrected, "cols"), c(members, "effect"))
  release_expect_columns(glance(corrected), c(found, "elbo", "icl"))
})

test_that("a program with stream_zipdlbm() runs", {
  started <- release_call(
    stream_zipdlbm,
    x = counts[, , 1:5], clusters = c(3, NA), max_clusters = c(4, 3), window = 2,
    zero_inflated = TRUE, dynamics = dynamics, degree_corrected = FALSE, persistent = TRUE,
    family = "negbin", control = stream_control(lstm_units = 2)
  )
  latest <- counts[, , 6, drop = FALSE]
  stream <- release_call(
    update,
    object = started, new_data = latest, .by_name = list(overlap = "check")
  )
  overview <- c(
    found, "elbo", "row_persistence", "col_persistence", "dispersion", "n_periods",
    "n_change_points"
  )
  tables <- c(zipdlbm_tables, list(
    forecasts = c("period", "series", "cluster", "value"),
    births = c("period", "side", "cluster", "parent")
  ))
  release_expect_readable(stream, "stream_zipdlbm", c(18, 12, 6), overview, tables)
  release_expect_predictions(stream, cells, c(18, 12, 6))
  release_expect_plot_call(x = stream, type = "history", row = "7", col = NULL)
  release_expect_plot_call(x = stream, type = "history", row = NULL, col = "3")
  release_expect_plot_call(x = stream, type = "matrix", row = NULL, col = NULL, periods = "6")
  release_expect_plot_call(
    x = stream, type = "shares", row = NULL, col = NULL, periods = NULL, horizon = 2
  )
  release_expect_default_plot(stream, "shares")
  release_expect_default_plot(stream, "history", row = "7")

  alerts <- release_call(signals, stream = stream, periods = "6")
  release_expect_columns(alerts, c("period", "row", "col", "count", "expected", "score", "rank"))
  expect_equal(
    as.list(alerts[1, c("row", "col", "count", "rank")]),
    list(row = "7", col = "3", count = 300, rank = 1)
  )
  changes <- release_call(change_points, stream = stream)
  release_expect_columns(changes, c("period", "series", "probability", "detected"))
  expect_identical(
    setdiff(c(names(changes), "what", "moved"), names(summary(stream)[["changes"]])), character()
  )

  expect_error(update(stream, latest), class = "latentblocks_error_repeated")
  expect_error(update(stream, counts[, , 1, drop = FALSE]), class = "latentblocks_error_frozen")
  for (overlap in c("add", "replace")) {
    expect_equal(glance(update(stream, latest, overlap = overlap))$n_periods, 6)
  }
})

test_that("a program with write_report() runs", {
  skip_if_not_installed("htmltools")
  skip_if_not_installed("base64enc")
  stream <- stream_zipdlbm(counts[, , 1], c(2, 2), dynamics = "free")
  file <- withr::local_tempfile(fileext = ".html")
  expect_identical(release_call(write_report, stream = stream, file = file, title = "March"), file)
  expect_match(readLines(file), "<title>March", all = FALSE)
})

test_that("a program with dzipirm() runs", {
  fit <- suppressWarnings(classes = "latentblocks_warning", release_call(
    dzipirm,
    x = counts[, , 1:3], network = "bipartite", zero_inflated = TRUE, dynamic = TRUE,
    zero_rate = "block", iterations = 40, chains = 2, control = dzipirm_control(warmup = 10)
  ))
  draws <- release_call(posterior::as_draws, x = fit)
  expect_s3_class(draws, "draws_array")
  expect_equal(dim(draws)[1:2], c(30, 2))
  tables <- c(count_tables, list(
    blocks = c("row_cluster", "col_cluster", "intensity", "lower", "upper", "sparsity", "mean"),
    trace = c("chain", "iteration", "warmup", posterior::variables(draws)),
    n_clusters = c("side", "n_clusters", "probability"),
    diagnostics = c("variable", "mean", "rhat", "ess")
  ))
  overview <- c(found, "rhat", "ess", "agreement")
  release_expect_readable(fit, "dzipirm", c(18, 12, 3), overview, tables)
  density <- release_call(predict, object = fit, newdata = cells, type = "log_density")
  expect_identical(density < 0, c(TRUE, TRUE))
  expect_identical(predict(fit, cells), predict(fit, cells, "response"))
  networks <- release_call(simulate, object = fit, nsim = 2, seed = 3)
  expect_equal(unname(lapply(networks, dim)), rep(list(c(18, 12, 3)), 2))
  release_expect_plot_call(x = fit, type = "similarity", periods = "2", side = "cols")
  release_expect_default_plot(fit, "membership")

  static <- suppressWarnings(classes = "latentblocks_warning", release_call(
    dzipirm,
    x = counts[1:12, , 1:2], network = "directed", zero_inflated = TRUE, dynamic = FALSE,
    zero_rate = "period", iterations = 20, chains = 1
  ))
  expect_true(anyNA(coef(static)))
})

test_that("a program with lbm_mnar() runs", {
  truth <- simulate_lbm_mnar(30, 24, epsilon = 0.05)
  fit <- release_call(
    lbm_mnar,
    x = truth$data, clusters = c(2, NA), max_clusters = c(4, 3), mechanism = "mnar",
    control = lbm_mnar_control(searches = 1)
  )
  observed <- c("name", "cluster", "probability", "observed")
  tables <- list(
    blocks = c("row_cluster", "col_cluster", "probability", "yes", "no", "missing"),
    rows = observed, cols = observed, shares = c("side", "cluster", "share"),
    propensities = c("side", "name", "cluster", "effect", "estimate", "sd", "lower", "upper"),
    trace = c("iteration", "elbo"),
    search = c(
      "mechanism", "search", "move", "n_row_clusters", "n_col_clusters", "elbo", "icl",
      "icl_published", "chosen"
    )
  )
  release_expect_readable(fit, "lbm_mnar", c(30, 24), c(found, "elbo", "icl", "mechanism"), tables)
  expect_setequal(tidy(fit, "propensities")$effect, c("presence", "leaning"))
  votes <- data.frame(row = c("1", "2"), col = "7", value = 1)
  density <- release_call(
    predict,
    object = fit, newdata = votes, type = "log_density", given = "missing"
  )
  expect_equal(exp(density), predict(fit, votes, given = "missing"))
  expect_identical(predict(fit, votes), predict(fit, votes, "response", "data"))
  draws <- release_call(simulate, object = fit, nsim = 2, seed = 3)
  expect_equal(unname(lapply(draws, dim)), rep(list(c(30, 24)), 2))
  release_expect_plot_call(
    x = fit, type = "propensities", side = "cols", groups = truth$col_clusters
  )
  release_expect_default_plot(fit, "matrix")
})

test_that("only a fit has clusters", {
  expect_error(row_clusters(fit = counts), class = "latentblocks_error_input")
  expect_error(col_clusters(counts), class = "latentblocks_error_input")
})

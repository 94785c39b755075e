test_that("predictions and simulations follow the switches", {
  set.seed(1)
  truth <- simulate_zipdlbm("uneven", n_rows = 50, n_cols = 40, n_periods = 8, dispersion = 2)
  counts <- as.array(truth$data)
  cells <- expand.grid(dimnames(counts), stringsAsFactors = FALSE)
  cells <- cbind(setNames(cells, c("row", "col", "period")), count = c(counts))
  fit <- function(switches) do.call(stream_zipdlbm, c(list(counts, c(3, 3), window = 3), switches))
  plain <- fit(list())
  full <- fit(stream_switches[[5]])
  density <- function(stream, cells) predict(stream, cells, type = "log_density")
  expect_gt(sum(density(full, cells)), sum(density(plain, cells)))
  one_cell <- data.frame(row = "3", col = "4", period = "2", count = 0:2000)
  for (stream in list(plain, full)) {
    chances <- exp(density(stream, one_cell))
    expect_equal(sum(chances), 1)
    expect_equal(sum(chances * 0:2000), predict(stream, one_cell[1, ]))
    expect_equal(sum(predict(stream, cells)), sum(counts), tolerance = 0.15)
    drawn <- as.array(simulate(stream, seed = 1)[[1]])
    expect_identical(dimnames(drawn), dimnames(counts))
    expect_gt(cor(rowSums(drawn), rowSums(counts)), 0.8)
  }
  expect_output(print(summary(full)), "negative binomial, degree corrected, persistent")
  expect_output(print(summary(plain)), "degree_corrected = TRUE")
  expect_true("effect" %in% names(tidy(full, "rows")))
})

test_that("forecasts continue the calendar, from the ODEs and then from the LSTMs", {
  skip_without_libtorch()
  reports <- stream_reports()
  for (last in c("2020-01", "2020-03", "2020-12")) {
    stream <- start_reports(reports[reports$month <= last, ])
    ahead <- predict(stream, horizon = 2)
    rows <- ahead[ahead$series == "rows", ]
    expect_equal(as.vector(tapply(rows$value, rows$period, sum)), c(1, 1))
    expect_output(print(stream), if (last == "2020-12") "LSTMs" else "neural\\s+ODEs")
  }
  expect_identical(unique(ahead$period), c("2021-01", "2021-02"))
  expect_input_error(predict(stream), "newdata")
})

test_that("every table and plot can be had, plain or with all switches", {
  reports <- stream_reports()
  for (switches in list(list(), stream_switches[[5]])) {
    stream <- do.call(start_reports, c(list(reports[reports$month != "2020-04", ]), switches))
    for (what in c("blocks", "rows", "cols", "shares", "sparsity", "trace", "search")) {
      expect_gt(nrow(tidy(stream, what)), 0)
    }
    types <- c(
      "shares", "sparsity", "run_length", "volume", "blocks", "matrix", "flows", "check", "trace",
      "search"
    )
    plots <- c(
      lapply(types, plot, x = stream),
      list(plot(stream, row = "drug 44"), plot(stream, "sparsity", horizon = 2))
    )
    for (drawn in plots) expect_no_warning(ggplot2::ggplot_build(drawn))
  }
  expect_equal(plot(stream, "volume")$data$volume[-4], rowsum(reports$n, reports$month)[-4])
  own <- reports[reports$reaction == "reaction 02" & reports$month != "2020-04", ]
  expect_equal(sum(plot(stream, col = "reaction 02")$data$total), sum(own$n))
  expect_input_error(plot(stream, "history"), "row")
  expect_input_error(plot(stream, row = "aspirin"), "aspirin")
  expect_input_error(plot(start_reports(stream_reports(2)), "run_length"), "frozen")
})

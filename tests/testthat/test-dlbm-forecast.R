# Forecasts of totals, blocks and cells.

# Days of a commuters' block that rests at weekends, and of a leisure block that is busy then.
daily_means <- function(n_days) {
  weekend <- (seq_len(n_days) - 1) %% 7 >= 5
  block <- kronecker(diag(1:2), matrix(1, 6, 5))
  rates <- sapply(weekend, function(rest) c(0.5, if (rest) c(8, 30) else c(40, 15))[block + 1])
  labels <- list(letters[1:12], LETTERS[1:10], format(as.Date("2024-01-01") + seq_len(n_days) - 1))
  array(rates, c(12, 10, n_days), labels)
}

daily_counts <- function(n_days = 42) {
  set.seed(1)
  means <- daily_means(n_days)
  replace(means, TRUE, stats::rpois(length(means), means))
}

fit_days <- function(model, x = daily_counts(), ...) {
  fit_any_model( # nolint: object_usage_linter.
    model, x, c(2, 2),
    zero_inflated = FALSE, dynamics = "free", degree_corrected = TRUE, persistent = TRUE, ...
  )
}

next_week <- daily_means(49)[, , 43:49]
next_totals <- unname(colSums(next_week, dims = 2))

test_each_model("totals, blocks and cells follow the week, and add up", {
  fit <- fit_days(model)
  total <- predict(fit, horizon = 7, type = "total")
  expect_named(total, c("period", "value", "lower", "upper"))
  expect_identical(total$period, dimnames(next_week)[[3]])
  expect_equal(total$value, next_totals, tolerance = 0.03)
  expect_true(all(total$lower < total$value & total$upper < 1.1 * total$value))
  expect_identical(predict(fit, type = "total"), total)
  expect_identical(predict(fit, horizon = 30, type = "total")[1:7, ], total)
  expect_true(all(predict(fit, type = "total", level = 0.95)$upper > total$upper))

  blocks <- predict(fit, type = "blocks")
  expect_named(blocks, c("period", "row_cluster", "col_cluster", "value", "lower", "upper"))
  # The block that holds the commuters on a day of the last week, on that day of the next.
  commuters <- vapply(1:7, function(day) {
    blocks$value[blocks$period == total$period[day] &
      blocks$row_cluster == row_clusters(fit)["a", 35 + day] &
      blocks$col_cluster == col_clusters(fit)["A", 35 + day]]
  }, 0)
  expect_equal(commuters, 30 * unname(next_week["a", "A", ]), tolerance = 0.05)
  expect_equal(c(rowsum(blocks$value, blocks$period)), total$value)

  cells <- predict(fit, type = "cells")
  expect_named(cells, c("period", "row", "col", "value", "lower", "upper"))
  truth <- next_week[as.matrix(cells[c("row", "col", "period")])]
  expect_lt(mean(abs(cells$value - truth)), 0.1 * mean(truth))
  chosen <- predict(fit, data.frame(row = "g", col = "F", period = "any"), "cells")
  expect_equal(chosen, cells[cells$row == "g" & cells$col == "F", ], ignore_attr = TRUE)
}, dlbm_models)

test_each_model("the season comes from the fit's argument or from predict()'s", {
  x <- daily_counts()
  expected <- predict(fit_days(model, x), type = "total")$value
  dimnames(x)[[3]] <- 1:42
  plain <- fit_days(model, x)
  expect_lt(diff(range(predict(plain, horizon = 7, type = "total")$value)), 100)
  expect_equal(predict(plain, type = "total", season = 7)$value, expected)
  expect_equal(predict(fit_days(model, x, season = 7), type = "total")$value, expected)
}, dlbm_models)

test_that("cocluster() and update() keep the season, and weights keep their unit", {
  x <- daily_counts(21)
  dimnames(x)[[3]] <- 1:21
  set.seed(1)
  fit <- update(cocluster(x + 0.25, season = 7), clusters = c(2, 2))
  total <- predict(fit, type = "total")
  expect_equal(total$value, unname(apply(next_week + 0.25, 3, sum)), tolerance = 0.05)
  small <- predict(update(fit, x = (x + 0.25) / 1e6), type = "total")
  expect_equal(1e6 * small[-1], total[-1])
})

test_each_model("unobserved cells and periods do not lower a forecast", {
  x <- daily_counts()
  x[, , 38] <- NA
  x[stats::runif(length(x)) < 0.3 & slice.index(x, 3) > 14] <- NA
  fit <- fit_days(model, x)
  expect_equal(predict(fit, type = "total")$value, next_totals, tolerance = 0.05)
  cell <- predict(fit, data.frame(row = "a", col = "A"), "cells")
  expect_equal(cell$value, unname(next_week["a", "A", ]), tolerance = 0.15)
}, dlbm_models)

test_that("days that were left out keep the week in step", {
  fit <- fit_days("zipdlbm", as_counts(daily_counts())[, , -c(20:22, 39)])
  expect_equal(predict(fit, type = "total")$value, next_totals, tolerance = 0.05)
})

test_that("hours get a weekly season once there are three weeks of them", {
  hours <- function(n) list(source = list(period = "hour"), time = seq_len(n))
  expect_identical(c(count_season(hours(100), NULL), count_season(hours(504), NULL)), c(24L, 168L))
  expect_identical(count_season(hours(504), 24L), 24L)
})

test_each_model("forecasts are plotted after their past", {
  fit <- fit_days(model)
  drawn <- function(...) ggplot2::ggplot_build(plot(fit, ...))$data
  layers <- drawn("forecast", horizon = 3)
  total <- predict(fit, horizon = 3, type = "total")
  expect_equal(layers[[1]]$ymax[-1], total$upper)
  expect_equal(layers[[2]]$y, unname(tail(colSums(daily_counts(), dims = 2), 24)))
  expect_equal(layers[[3]]$y[-1], total$value)
  expect_equal(nlevels(drawn("block_forecast")[[3]]$PANEL), 4)
  expect_equal(nlevels(drawn("cell_forecast")[[3]]$PANEL), 12)
  expect_equal(nlevels(drawn("cell_forecast", row = "a")[[3]]$PANEL), 10)
  past <- unname(tail(daily_counts()["g", "F", ], 24))
  expect_equal(drawn("cell_forecast", row = "g", col = "F")[[2]]$y, past)
  expect_input_error(plot(fit, "cell_forecast", row = "z"), "row")
}, dlbm_models)

test_that("a forecast that cannot be made is refused with a cure", {
  x <- daily_counts(7)
  fit <- fit_days("zipdlbm", x)
  cell <- data.frame(row = "a", col = "A")
  expect_input_error(predict(fit, type = "total", horizon = 0), "horizon")
  expect_input_error(predict(fit, type = "total", level = 80), "level")
  expect_input_error(predict(fit, type = "total", season = "week"), "season")
  expect_input_error(predict(fit, horizon = 2, level = 0.9), "level.*total")
  expect_input_error(predict(fit, cell, "total"), "cells")
  expect_input_error(predict(fit, cell, horizon = 2), "cells")
  expect_input_error(predict(fit, data.frame(row = "z", col = "A"), "cells"), "z")
  expect_input_error(predict(fit_days("zipdlbm", x[, , 1]), type = "total"), "several periods")
  expect_input_error(predict(fit_planted("lbm_mnar")$fit, type = "total"), "does not forecast")
  expect_true(all(is.na(predict(fit_days("stream_zipdlbm", x[, , 1:2]), type = "total")$upper)))
})

test_that("next week's bike trips are forecast better than by repeating last week", {
  file <- real_data("jersey-city-bikes", "trips.csv.gz")
  x <- read_counts(file, "from", "to", "start_time", period = "day")
  totals <- colSums(as.array(x), dims = 2)
  errors <- vapply(seq(130, 202, by = 8), function(last) {
    ahead <- predict(zipdlbm(x[, , 1:last], c(1, 1), dynamics = "free"), type = "total")
    colMeans(abs(log(cbind(ahead$value, totals[last - 6:0]) / totals[last + 1:7])))
  }, numeric(2))
  expect_lt(mean(errors[1, ]), 0.9 * mean(errors[2, ]))
})

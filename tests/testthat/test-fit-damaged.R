expect_damaged <- function(code, pattern) {
  testthat::expect_error(code, pattern, class = "latentblocks_error_damaged")
}

test_that("an LSTM with the wrong number of weights is our own error", {
  skip_without_libtorch()
  reports <- stream_reports(9)
  stream <- start_reports(reports[reports$month < "2020-09", ], c(3, 2), window = 3)
  path <- c("estimates", "window", "series", "rows", "lstm")
  lstm <- stream[[path]]
  expect_gt(length(lstm$weights), 0)
  faults <- list(
    list(weights = lstm$weights[-1]), list(weights = c(lstm$weights, 0)),
    list(weights = replace(lstm$weights, 1, NaN)), list(hidden = lstm$hidden + 1L)
  )
  for (fault in faults) {
    stream[[path]] <- utils::modifyList(lstm, fault)
    expect_damaged(predict(stream, horizon = 1), "LSTM")
    expect_damaged(update(stream, reports[reports$month == "2020-09", ]), "LSTM")
  }
})

test_that("a neural ODE with the wrong number of weights is our own error", {
  skip_without_libtorch()
  set.seed(1)
  fit <- zipdlbm(planted_data("zipdlbm"), c(3, 2))
  fit$networks$rows$weights <- fit$networks$rows$weights[-1]
  expect_damaged(predict(fit, horizon = 1), "neural ODE")
})

test_that("estimates that do not hold together are never read out of bounds", {
  set.seed(2)
  fit <- small_fit(4)
  faults <- list(
    list(rows = list(profile = fit$rows$profile + 1000L)),
    list(rows = list(effect = fit$rows$effect[-1, ])),
    list(cols = list(posterior = fit$cols$posterior[1, , drop = FALSE])),
    list(intensity = fit$intensity[-1, ]), list(sparsity = 0),
    list(law = list(parameters = numeric()))
  )
  for (fault in faults) {
    damaged <- utils::modifyList(fit, fault)
    expect_damaged(fitted(damaged), "damaged")
    expect_damaged(tidy(damaged), "damaged")
  }
})

# Stopping a fit. inst/bench/jobs.R measures how long that takes.

test_that("Ctrl-C stops every model, and leaves the session fit for use", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("callr")
  withr::local_seed(1)
  session <- callr::r_session$new(wait_timeout = 60000)
  withr::defer(session$close())
  session$run(function() library(latentblocks))
  threads <- function() ps::ps_num_threads(session$as_ps_handle())
  small_fit <- function(x) coef(withr::with_seed(1, latentblocks::zipdlbm(x, c(3, 2))))
  x <- planted_data("zipdlbm")
  before <- session$run(small_fit, list(x))
  idle <- threads()

  for (model in all_models) {
    session$call(function(fit) {
      tryCatch(eval(fit, globalenv()), interrupt = function(condition) "interrupted")
    }, list(endless_fit(model)))
    while (threads() <= idle && session$poll_process(10) == "timeout") next
    Sys.sleep(0.3)
    session$interrupt()
    session$poll_process(60000)
    expect_identical(session$read()$result, "interrupted", info = model)
    expect_lte(threads(), idle)
  }
  expect_identical(session$run(small_fit, list(x)), before)
})

test_each_model("a time limit stops a fit with R's own error", {
  withr::local_seed(2)
  fit <- endless_fit(model)
  expect_error(with_time_limit(0.3, eval(fit)), "time limit")
})

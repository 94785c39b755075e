# Loading LibTorch, and doing without it.

test_each_model("without LibTorch a default call uses the spline, and says so once", {
  withr::local_options(latentblocks.libtorch = FALSE)
  x <- planted_data(model, n_periods = 8)
  fit_with <- function(...) withr::with_seed(1, fit_any_model(model, x, c(3, 2), ...))
  said <- capture_messages(fit <- fit_with())
  expect_length(said, 1)
  expect_match(said, "spline.*LibTorch")
  expect_identical(fit, expect_silent(fit_with(dynamics = "spline")))
  expect_error(fit_with(dynamics = "ode"), "spline", class = "latentblocks_error_libtorch")
}, dlbm_models)

test_that("what needs no network is silent without LibTorch", {
  withr::local_options(latentblocks.libtorch = FALSE)
  set.seed(1)
  x <- planted_data("zipdlbm")
  expect_silent(zipdlbm(x[, , 1], c(3, 2)))
  expect_silent(predict(cocluster(x), type = "total"))
  expect_error(cocluster(x, dynamics = "ode"), class = "latentblocks_error_libtorch")
})

test_that("a neural fit and a neural stream go on without LibTorch", {
  skip_without_libtorch()
  set.seed(1)
  x <- planted_data("zipdlbm", n_periods = 12)
  fit <- zipdlbm(x, c(3, 2))
  stream <- stream_zipdlbm(x[, , 1:8], c(3, 2))
  weights <- function(stream) stream$estimates$window$series$rows$lstm$weights
  answers <- function(fit) list(tidy(fit, "shares"), predict(fit, horizon = 3), summary(fit))
  before <- lapply(list(fit, stream), answers)
  withr::with_options(list(latentblocks.libtorch = FALSE), {
    expect_identical(expect_silent(lapply(list(fit, stream), answers)), before)
    expect_message(coarse <- coarsen(fit, c(2, 2)), class = "latentblocks_message_libtorch")
    expect_message(again <- update(fit), class = "latentblocks_message_libtorch")
    expect_message(later <- update(stream, x[, , 9:10]), class = "latentblocks_message_libtorch")
  })
  expect_identical(c(coarse$model$dynamics, again$model$dynamics), c("spline", "spline"))
  expect_identical(weights(later), weights(stream))
  expect_false(identical(weights(update(later, x[, , 11:12])), weights(stream)))
})

test_that("an object that is missing or broken gives a cause and a cure", {
  local_replaced("has_other_libtorch", function() FALSE)
  object <- withr::local_tempfile(fileext = .Platform$dynlib.ext)
  expect_match(load_libtorch(object)[["cause"]], "built without")
  skip_on_os("windows")
  writeLines("not a library", object)
  expect_match(load_libtorch(object)[["cause"]], "could not be loaded")
  expect_match(load_libtorch(object)[["cure"]], "LIBTORCH_HOME")
  local_replaced("has_other_libtorch", function() TRUE)
  expect_match(load_libtorch(object)[["cause"]], "another copy")
})

test_that("another LibTorch is told from our own", {
  maps <- function(...) {
    lines <- paste("7f00-7f01 r-xp 0000 fe:00 17", c("/usr/lib/libc.so.6", ...))
    withr::local_tempfile(lines = lines, .local_envir = parent.frame())
  }
  expect_false(has_other_libtorch(maps()))
  expect_true(has_other_libtorch(maps("/opt/my torch/lib/libc10.so")))
  expect_false(has_other_libtorch(maps("/usr/lib/libc10.so.1.13", "/r/latentblocks_torch.so")))
})

test_that("LibTorch is loaded on first use, and leaves the threads of data.table alone", {
  skip_on_cran()
  skip_if_not(file.exists("/proc/self/maps"))
  skip_if_not_installed("callr")
  skip_without_libtorch()
  seen <- callr::r(function() {
    look <- function() {
      data.table::setDTthreads(0)
      c(data.table::getDTthreads(), any(grepl("libtorch_cpu", readLines("/proc/self/maps"))))
    }
    bare <- look()
    x <- latentblocks::simulate_zipdlbm("steady", 30, 30, 8)$data
    latentblocks::zipdlbm(x, c(2, 2), dynamics = "spline")
    spline <- look()
    latentblocks::zipdlbm(x, c(2, 2), control = latentblocks::zipdlbm_control(threads = 1))
    latentblocks::stream_zipdlbm(x, c(2, 2))
    rbind(bare, spline, neural = look())
  })
  expect_equal(unname(seen), cbind(seen[1, 1], c(0, 0, 1)))
})

# The path of a real data file. The test is skipped without it.
real_data <- function(...) {
  path <- file.path(Sys.getenv("LATENTBLOCKS_DATA"), ...)
  testthat::skip_if_not(file.exists(path), "LATENTBLOCKS_DATA does not lead to the real data")
  path
}

# Replaces a function of the package until `frame` ends.
local_replaced <- function(name, replacement, frame = parent.frame()) {
  replace <- function(value) utils::assignInNamespace(name, value, asNamespace("latentblocks"))
  original <- utils::getFromNamespace(name, "latentblocks")
  withr::defer(replace(original), frame)
  replace(replacement)
}

has_libtorch <- function() {
  is.null(libtorch_fault())
}

skip_without_libtorch <- function() {
  testthat::skip_if_not(has_libtorch(), "the neural networks need LibTorch")
}

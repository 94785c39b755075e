expect_input_error <- function(code, pattern) {
  error <- testthat::expect_error(code, class = "latentblocks_error_input")
  testthat::expect_match(gsub("\\s+", " ", conditionMessage(error)), pattern)
  invisible(error)
}

# Compares what data hold, and not where they came from.
expect_same_data <- function(actual, expected, label = NULL) {
  content <- function(x) unclass(x)[names(x) != "source"]
  testthat::expect_identical(content(actual), content(expected), label = label)
}

counts_at <- function(times, ...) {
  as_counts(data.frame(a = "a", b = "b", when = times), "a", "b", "when", ...)
}

periods_of <- function(times, ...) {
  counts_at(times, ...)$periods
}

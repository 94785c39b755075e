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

# A temporary file of `lines`, or of raw bytes.
saved <- function(lines, encoding = "UTF-8", end = "\n", start = NULL, open = file) {
  if (!is.raw(lines)) {
    text <- paste0(lines, end, collapse = "")
    lines <- stringi::stri_encode(text, "UTF-8", encoding, to_raw = TRUE)[[1]]
  }
  path <- tempfile()
  connection <- open(path, "wb")
  on.exit(close(connection))
  writeBin(c(as.raw(start), lines), connection)
  path
}

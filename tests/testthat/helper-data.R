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

# The text of every message that `code` gives.
messages_of <- function(code) {
  gsub("\\s+", " ", paste(testthat::capture_messages(code), collapse = " "))
}

# A temporary folder with a file of lines for each named argument, and the paths of those.
saved_files <- function(...) {
  files <- list(...)
  paths <- file.path(tempfile(), names(files))
  for (k in seq_along(files)) {
    dir.create(dirname(paths[k]), showWarnings = FALSE, recursive = TRUE)
    file.copy(saved(files[[k]]), paths[k])
  }
  paths
}

expect_counts <- function(x, size, total) {
  x <- suppressMessages(x)
  testthat::expect_equal(c(dim(x)[seq_along(size)], sum(x$count, na.rm = TRUE)), c(size, total))
  invisible(x)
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

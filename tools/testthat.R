# Runs the tests on the installed package, from the top of the tree. If a file is named, the
# numbers of tests that passed and failed are written to it.

Sys.setenv(NOT_CRAN = "true")
filter <- Sys.getenv("FILTER")
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (nzchar(filter)) filter, package = "latentblocks", load_package = "installed",
  reporter = testthat::SummaryReporter$new(show_praise = FALSE), stop_on_failure = FALSE
))

# testthat makes a warning of each deprecated call, which here fails the test.
is_fault <- function(expectation) {
  inherits(expectation, c("expectation_failure", "expectation_error")) ||
    (inherits(expectation, "expectation_warning") && grepl("deprecated", expectation$message))
}
# The table leaves out an error that is followed by a warning, so look at each result.
failed <- vapply(results$result, function(each) any(vapply(each, is_fault, NA)), NA) | results$error
tally <- commandArgs(TRUE)
if (length(tally) == 1) writeLines(paste(sum(!failed & !results$skipped), sum(failed)), tally)
quit(status = as.integer(any(failed)))

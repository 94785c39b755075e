# Every call in `code`, however deeply it is nested.
calls_in <- function(code) {
  if (!is.call(code) && !is.pairlist(code)) {
    return(list())
  }
  c(if (is.call(code)) list(code), unlist(lapply(as.list(code), calls_in), use.names = FALSE))
}

# The calls that each function of the package makes, with those in its defaults.
package_calls <- lapply(
  Filter(is.function, as.list(asNamespace("latentblocks"))),
  function(fun) c(calls_in(formals(fun)), calls_in(body(fun)))
)

called_name <- function(call) sub(".*::", "", deparse(call[[1]])[1])

calls_to <- function(functions) {
  Filter(length, lapply(package_calls, Filter, f = function(call) called_name(call) %in% functions))
}

# The subheadings of the installed page, or of its source if the package is loaded from there.
troubleshooting_headings <- function() {
  file <- "latentblocks-troubleshooting.Rd"
  source <- system.file("man", file, package = "latentblocks")
  page <- if (nzchar(source)) tools::parse_Rd(source) else tools::Rd_db("latentblocks")[[file]]
  headings <- function(part) {
    if (identical(attr(part, "Rd_tag"), "\\subsection")) {
      return(paste(unlist(part[[1]]), collapse = ""))
    }
    if (is.list(part)) unlist(lapply(part, headings))
  }
  headings(page)
}

test_that("a warning ends by pointing to its heading, and keeps its classes and fields", {
  sales <- data.frame(row = c("north", NA, "south"), col = c("tea", "tea", "jam"))
  warning <- expect_warning(
    as_counts(sales, unusable = "drop"),
    class = "latentblocks_warning_dropped_lines"
  )
  expect_match(
    conditionMessage(warning),
    "^Left out .*\n. See \\?\"latentblocks-troubleshooting\", under \"dropped_lines\"\\.$"
  )
  expect_s3_class(warning, "latentblocks_warning")
  expect_equal(warning$lines, 2)
  expect_warning(warn_of_doubt(new_doubt("A {b}.", "C."), "convergence"), "under \"convergence\"")
})

test_that("no warning goes round the function that adds the pointer", {
  raisers <- calls_to(c("warning", "warningCondition", "warn", "cli_warn", ".Deprecated"))
  expect_named(raisers, "warn_latentblocks")
})

test_that("every kind of warning has a heading on the troubleshooting page, and no other has", {
  warners <- c("warn_latentblocks", "warn_of_doubt")
  # A function that is renamed or passed on would hide its kinds from this test.
  passes_on <- function(call) any(vapply(as.list(call)[-1], rlang::is_symbol, NA, warners))
  expect_length(Filter(passes_on, unlist(package_calls)), 0)

  calls <- calls_to(warners)
  calls$warn_of_doubt <- NULL
  kinds <- lapply(unlist(calls), function(call) {
    match.call(get(called_name(call), asNamespace("latentblocks")), call)$kind
  })
  expect_true(all(vapply(kinds, rlang::is_string, NA)))
  expect_setequal(grep("^[a-z_]+$", troubleshooting_headings(), value = TRUE), unlist(kinds))
})

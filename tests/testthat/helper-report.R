# Reading a report as text.

squish <- function(lines) {
  gsub("\\s+", " ", paste(as.character(lines), collapse = " "))
}

expect_in_order <- function(text, ...) {
  for (part in c(...)) {
    at <- regexpr(part, text, fixed = TRUE)
    testthat::expect(at > 0, paste("Missing or out of order:", part))
    text <- substring(text, at + nchar(part))
  }
}

# Writes the page of a fit, and gives its path.
local_report <- function(fit, ..., frame = parent.frame()) {
  for (package in c("htmltools", "base64enc")) testthat::skip_if_not_installed(package)
  write_report(fit, withr::local_tempfile(fileext = ".html", .local_envir = frame), ...)
}

# The words of HTML, without its tags.
words_of <- function(html) {
  squish(gsub("<[^>]*>", "", squish(htmltools::tagList(html))))
}

awkward_names <- c(
  script = "</script><script>document.title = 'run'</script>",
  image = "\"><img src=x onerror=\"document.title = 'run'\"> &amp; <!--",
  arabic = "\u0645\u062f\u0631\u0633\u0629 12", override = "\u202eevil", accented = "Cr\u00e8me",
  long = strrep("W", 150)
)

# 36 rows in three clusters and 30 columns in two, over six periods. The row "mover" goes from the
# cluster of the row "r01" to that of "r02" in the fourth, and "r03" has no count in the second. The
# columns of "c02" are three times as busy in the fifth.
moving_counts <- function() {
  withr::local_seed(1)
  x <- planted_data("zipdlbm", n_periods = 6)
  x[4, , 4:6] <- x[2, , 4:6]
  x[3, , 2] <- 0
  x[, c(FALSE, TRUE), 5] <- 3 * x[, c(FALSE, TRUE), 5]
  rownames(x)[c(4, 7:12)] <- c("mover", awkward_names)
  dimnames(x)[[3]] <- c(paste0("p", 1:5), "<b>6</b>")
  x
}

fit_moving <- function() {
  x <- moving_counts()
  withr::with_seed(1, cocluster(x, clusters = c(3, 2)))
}

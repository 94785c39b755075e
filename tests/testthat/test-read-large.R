# A file that is longer than its head goes to fread(). Naming its encoding sends it the other way.

set.seed(1)
n <- 4500
cells <- cbind(
  from = sample(c("007", "NA", "Caf\u00e9", "\"a, b\"", "\"12\"\" pizza\"", " x"), n, TRUE),
  note = "some words", to = sample(9, n, TRUE),
  trips = sample(c("1", "2", "NA"), n, TRUE, c(50, 50, 1)),
  started = format(.POSIXct(1.71e9 + sample(5e6, n), "UTC"))
)
lines_of <- function(cells, sep = ",") {
  c(paste(colnames(cells), collapse = sep), apply(cells, 1, paste, collapse = sep))
}
outcome <- function(file, ...) {
  tryCatch(
    suppressMessages(read_counts(file, "from", "to", "started", "trips", "week", ...)),
    latentblocks_error = conditionMessage, latentblocks_warning = conditionMessage
  )
}
expect_both_ways <- function(file, ...) {
  testthat::expect_identical(outcome(file, ...), outcome(file, ..., encoding = "UTF-8"))
}
# The column that nobody asked for is read only the slow way.
goes_to_fread <- function(file, ...) {
  files <- new_files(list(paths = file, names = "log"), list(), is_count_text)
  source <- list(row = "from", col = "to", time = "started", period = "week", ...)
  table <- suppressMessages(as_table(files, source))
  is.null(table$columns$note) && !is.character(table$columns$started)
}

test_that("fread() reads regular files, and gives what the slow way gives", {
  zoned <- function(zone) replace(cells, cbind(1:n, 5), paste0(sub(" ", "T", cells[, 5]), zone))
  unix <- replace(cells, cbind(1:n, 5), format_label(1.71e9 + 1000 * 1:n))
  files <- list(
    saved(lines_of(cells)), saved(c("Trips", "", lines_of(cells), "", ""), end = "\r\n"),
    saved(lines_of(cells, ";"), start = c(0xef, 0xbb, 0xbf)), saved(lines_of(unix, "\t")),
    saved(paste(lines_of(zoned(".5Z")), collapse = "\n"), end = ""),
    saved(lines_of(zoned("-05:00")))
  )
  for (file in files) {
    expect_true(goes_to_fread(file))
    expect_s3_class(outcome(file), "latentblocks_counts")
    expect_both_ways(file)
    withr::with_envvar(c(TZ = "UTC"), expect_both_ways(file, tz = "Asia/Tokyo"))
  }
  american <- format(as.POSIXct(cells[, 5], "UTC"), "%m/%d/%Y %I:%M:%S %p")
  expect_both_ways(saved(lines_of(replace(cells, cbind(1:n, 5), american))))
  expect_true(goes_to_fread(files[[6]], tz = "Asia/Tokyo"))
  mixed <- saved(c(lines_of(zoned("Z")), "a,b,1,1,2024-03-31 20:00:00"))
  withr::with_envvar(c(TZ = "UTC"), expect_both_ways(mixed, tz = "Asia/Tokyo"))
})

test_that("a line that is not regular is judged as in a small file", {
  skip_on_cran()
  lines <- lines_of(cells)
  good <- "a,b,1,1,2024-03-20 10:00:00"
  odd <- c(
    "", ",,,,", lines[1], "# a comment", "a,b", paste0(good, ",more"), paste0("\"", good),
    sub("b", "\"b", good), sub("b", "\"b\nc\"", good), sub("a", "=\"007\"", good),
    sub("a", "", good),
    sub("03-20", "02-30", good), sub("10:", "25:", good), sub(" .*", "", good),
    sub("2024.*", "", good),
    sub("a", "\"a\\\\\"b\"", good), sub("a", "a\rb", good)
  )
  for (line in odd) {
    expect_both_ways(saved(append(lines, line, 4400)))
    expect_both_ways(saved(c(lines, line)))
  }
  legacy <- saved(c(charToRaw(paste0(lines, "\n", collapse = "")), as.raw(0xe9), charToRaw(good)))
  expect_true("\u00e9a" %in% outcome(legacy)$row_names)
})

test_that("random damage never makes the two ways differ", {
  skip_on_cran()
  cells[, "started"] <- substr(cells[, "started"], 1, 10) # fread() lets a second lack a digit
  bytes <- charToRaw(paste(sub("\u00e9", "e", lines_of(cells)), collapse = "\n"))
  noise <- charToRaw(",,\"\"\n\t -/.:0T#\\")
  for (i in 1:25) {
    at <- sample(head_bytes:length(bytes), 1 + i %% 2)
    expect_both_ways(saved(replace(bytes, at, sample(noise, length(at)))))
  }
})

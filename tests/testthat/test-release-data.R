# A user's program against release 1, first part: data, simulators and options. Every later release
# must run it unchanged. release_call() passes the arguments by position and again by name.

reports <- data.frame(
  drug = c("aspirin", "aspirin", "statin", "aspirin", "statin"),
  reaction = c("rash", "rash", "cramp", "nausea", "rash"),
  received = c("05/01/2024", "06/01/2024", "02/03/2024", "09/03/2024", "10/03/2024"),
  n = c(1, 2, 4, 5, NA)
)
monthly <- array(0, c(2, 3, 3), list(
  c("aspirin", "statin"), c("cramp", "nausea", "rash"), c("2024-01", "2024-02", "2024-03")
))
monthly[cbind(c(1, 2, 1, 2), c(3, 1, 2, 3), c(1, 3, 3, 3))] <- c(3, 4, 5, NA)

votes <- data.frame(
  member = c("Ann", "Ann", "Bob", "Bob"), bill = c("budget", "roads", "budget", "schools"),
  vote = c("for", "against", "absent", "for")
)
ballots <- rbind(Ann = c(budget = 1L, roads = 0L, schools = NA), Bob = c(NA, NA, 1L))

titled_file <- function(table, frame = parent.frame()) {
  file <- withr::local_tempfile(.local_envir = frame)
  lines <- do.call(paste, c(lapply(table, function(x) ifelse(is.na(x), "", x)), sep = ";"))
  writeLines(c("A title", paste(names(table), collapse = ";"), lines), file)
  file
}
layout <- list(
  sep = ";", decimal_mark = ",", encoding = "UTF-8", sheet = NULL, skip = 1, header = TRUE
)

test_that("as_counts() and read_counts() take their arguments", {
  counts <- release_call(
    as_counts,
    x = reports, row = "drug", col = "reaction", time = "received", count = "n", period = "month",
    .by_name = list(
      min_row_total = 1, min_col_total = 1, merge_labels = FALSE, date_order = "dmy", tz = "UTC",
      unusable = "drop"
    )
  )
  expect_s3_class(counts, "latentblocks_counts")
  expect_identical(as.array(counts), monthly)
  read <- release_call(
    read_counts,
    file = titled_file(reports), row = "drug", col = "reaction", time = "received", count = "n",
    period = "month", .by_name = c(layout, blank = "zero", date_order = "dmy")
  )
  expect_identical(as.array(read), replace(monthly, is.na(monthly), 0))
})

test_that("counts can be looked at, subset and converted", {
  counts <- as_counts(monthly)
  expect_output(expect_identical(release_call(print, x = counts), counts), "aspirin")
  expect_identical(release_call(dim, x = counts), dim(monthly))
  expect_identical(release_call(dimnames, x = counts), dimnames(monthly))
  expect_identical(release_call(as.array, x = counts), monthly)
  part <- release_call(`[`, x = counts, i = "statin", j = c(TRUE, FALSE, TRUE), k = 3, drop = FALSE)
  expect_identical(as.array(part), monthly[2, -2, 3, drop = FALSE])
  cells <- release_call(as.data.frame, x = counts, row.names = NULL, optional = FALSE)
  release_expect_columns(cells, c("row", "col", "period", "count"))
  expect_identical(unname(lapply(cells[1:3], levels)), dimnames(monthly))
  expect_identical(as.array(as_counts(cells)), monthly)
})

test_that("as_binary() and read_binary() take their arguments", {
  binary <- release_call(
    as_binary,
    x = votes, row = "member", col = "bill", value = "vote", yes = "for", no = "against",
    missing = "absent", .by_name = list(merge_labels = FALSE, unusable = "drop")
  )
  expect_s3_class(binary, "latentblocks_binary")
  expect_identical(as.matrix(binary), ballots)
  read <- release_call(
    read_binary,
    file = titled_file(votes), row = "member", col = "bill", value = "vote", yes = "for",
    no = "against", missing = "absent", .by_name = c(layout, unusable = "drop")
  )
  expect_identical(as.matrix(read), ballots)
})

test_that("binary data can be looked at, subset and converted", {
  binary <- as_binary(ballots)
  expect_output(expect_identical(release_call(print, x = binary), binary), "Ann")
  expect_identical(release_call(dim, x = binary), dim(ballots))
  expect_identical(release_call(dimnames, x = binary), dimnames(ballots))
  expect_identical(release_call(as.matrix, x = binary), ballots)
  part <- release_call(`[`, x = binary, i = "Ann", j = 2:3, drop = FALSE)
  expect_identical(as.matrix(part), ballots[1, 2:3, drop = FALSE])
  cells <- release_call(as.data.frame, x = binary, row.names = NULL, optional = FALSE)
  release_expect_columns(cells, c("row", "col", "value"))
  expect_identical(as.matrix(as_binary(cells)), ballots)
})

test_that("conditions have their documented classes and fields", {
  faulty <- data.frame(row = c("a", NA, "b", NA), col = "c", count = 1)
  expect_equal(expect_error(as_counts(faulty))$lines, c(2, 4))
  expect_equal(expect_warning(as_counts(faulty, unusable = "drop"))$lines, c(2, 4))
  counts <- as_counts(monthly)
  withr::local_options(latentblocks.memory = 1)
  expect_error(zipdlbm(counts), class = "latentblocks_error_limit")
})

test_that("cari() takes its arguments", {
  expect_equal(
    release_call(cari, row_a = c(1, 1, 2), col_a = 1:2, row_b = c("b", "b", "a"), col_b = 2:1), 1
  )
})

test_that("simulate_zipdlbm() takes its arguments, and gives the truth", {
  intensity <- rbind(c(5, 1, 2), c(1, 4, 9))
  truth <- release_call(
    simulate_zipdlbm,
    scenario = "constant", n_rows = 9, n_cols = 7, n_periods = 4, intensity = intensity,
    row_shares = c(1, 3), col_shares = c(1, 1, 2), sparsity = 0.2, dispersion = 3,
    persistence = c(0.6, 0.7), effect_sd = 0.5
  )
  expect_identical(dimnames(truth[["data"]]), lapply(c(9, 7, 4), function(n) as.character(1:n)))
  expect_identical(dim(truth[["row_clusters"]]), c(9L, 4L))
  expect_identical(dim(truth[["col_clusters"]]), c(7L, 4L))
  expect_equal(unname(truth[["row_shares"]][1, ]), c(0.25, 0.75))
  expect_equal(unname(truth[["col_shares"]][1, ]), c(0.25, 0.25, 0.5))
  expect_equal(
    unname(truth[c("intensity", "sparsity", "dispersion", "persistence")]),
    list(intensity, rep(0.2, 4), 3, c(0.6, 0.7)),
    ignore_attr = "names"
  )
  expect_length(truth[["row_effects"]], 9)
  expect_length(truth[["col_effects"]], 7)
  release_expect_columns(truth[["change_points"]], c("period", "series"))
})

test_that("simulate_dzipirm() takes its arguments, and gives the truth", {
  intensity <- rbind(c(5, 1, 2), c(1, 4, 9))
  truth <- release_call(
    simulate_dzipirm,
    n_nodes = c(9, 7), n_clusters = 2:3, n_periods = 4, movement = 0.4, sparsity = 0.2,
    intensity = intensity, network = "bipartite", loops = FALSE
  )
  expect_identical(dim(truth[["data"]]), c(9L, 7L, 4L))
  expect_identical(dim(truth[["row_clusters"]]), c(9L, 4L))
  expect_identical(dim(truth[["col_clusters"]]), c(7L, 4L))
  expect_equal(truth[c("intensity", "sparsity")], list(intensity = intensity, sparsity = 0.2))
})

test_that("simulate_lbm_mnar() takes its arguments, and gives the truth", {
  probability <- rbind(c(0.9, 0.1, 0.5), c(0.2, 0.8, 0.3))
  truth <- release_call(
    simulate_lbm_mnar,
    n_rows = 9, n_cols = 7, epsilon = 0.1, probability = probability, row_shares = c(1, 3),
    col_shares = c(1, 1, 2), intercept = 2, presence_sd = c(0.5, 0.6), leaning_sd = c(0.7, 0.8)
  )
  seen <- as.matrix(truth[["data"]])
  expect_identical(seen, replace(truth[["complete"]], is.na(seen), NA))
  expect_named(truth[["row_clusters"]], as.character(1:9))
  expect_named(truth[["col_clusters"]], as.character(1:7))
  expect_identical(dim(truth[["row_propensities"]][, c("presence", "leaning")]), c(9L, 2L))
  expect_identical(dim(truth[["col_propensities"]][, c("presence", "leaning")]), c(7L, 2L))
  used <- list(
    probability = probability, row_shares = c(0.25, 0.75), col_shares = c(0.25, 0.25, 0.5),
    intercept = 2, presence_sd = c(0.5, 0.6), leaning_sd = c(0.7, 0.8)
  )
  expect_equal(lapply(truth[names(used)], unname), used)
})

test_that("control objects take every option, and print", {
  options <- list(
    zipdlbm_control = list(
      criterion = "bic", searches = 3, starts = 4, swaps = 5, start_period = "2024-01",
      max_iterations = 60, tolerance = 1e-4, hidden = c(7, 8)
    ),
    stream_control = list(
      criterion = "bic", signal_count = 4, signal_score = 5, max_signals = 6, run_length = 70,
      change_probability = 0.8, lstm_units = 9, lstm_steps = 2, starts = 3, max_iterations = 40,
      tolerance = 1e-4
    ),
    dzipirm_control = list(
      alpha = 2, kappa = 3, gamma = 4, intensity_prior = c(5, 6), zero_prior = c(7, 8), warmup = 9,
      draws = 10, split_merge = 2, estimate = "coarse"
    ),
    lbm_mnar_control = list(
      searches = 3, starts = 4, swaps = 5, max_iterations = 60, tolerance = 1e-4
    )
  )
  for (maker in names(options)) {
    given <- c(options[[maker]], threads = 1, verbose = FALSE)
    control <- do.call(maker, given)
    expect_s3_class(control, maker)
    expect_equal(unclass(control)[names(given)], given)
    expect_output(expect_identical(release_call(print, x = control), control), maker)
  }
})

test_that("an excess is the strongest signal of its own period, under every switch", {
  counts <- as.array(small_stream_truth(9)$data)
  counts["7", "12", "8"] <- 150
  counts["9", "3", "8"] <- 70
  for (switches in c(list(list()), stream_switches)) {
    found <- signals(do.call(stream_zipdlbm, c(list(counts[, , 1:8]), switches)), "8")
    expect_named(found, c("period", "row", "col", "count", "expected", "score", "rank"))
    expect_identical(paste(found$row, found$col, found$count)[1], "7 12 150")
    expect_identical(found$rank, order(-found$score))
    expect_lt(found$expected[1], 10)
  }
})

test_that("chance alone gives few signals, even if counts are overdispersed", {
  a_period <- function(dispersion) {
    truth <- small_stream_truth(26, dispersion = dispersion)
    nrow(signals(stream_zipdlbm(truth$data, clusters = c(3, 2)))) / 25
  }
  expect_lt(a_period(Inf), 0.5)
  expect_lt(a_period(1), 4)
})

test_that("a pair that is always common is no signal, and a new name can be one", {
  reports <- stream_reports()
  common <- one_report(unique(reports$month), 100)
  new <- one_report("2020-12", 100, drug = "new")
  expect_identical(signals(start_reports(rbind(reports, common, new)), "2020-12")$row, "new")
})

test_that("degree correction enters the expected count", {
  set.seed(1)
  truth <- simulate_zipdlbm("uneven", n_rows = 60, n_cols = 50, n_periods = 6)
  stream <- stream_zipdlbm(truth$data, degree_corrected = TRUE, persistent = TRUE)
  weights <- rowSums(stream$estimates$expected$cell_forecast$row)[seq_along(stream$joined$row)]
  expect_gt(cor(log(weights), log(truth$row_effects[stream$joined$row])), 0.9)
})

test_that("the control limits the signals, and the summary points out a busy row", {
  counts <- as.array(small_stream_truth(7)$data)
  counts["7", 1:6, "7"] <- 100 * 1:6
  with_control <- function(...) stream_zipdlbm(counts, control = stream_control(...))
  expect_identical(nrow(signals(with_control(max_signals = 2), "7")), 2L)
  expect_setequal(signals(with_control(signal_count = 450))$count, c(500, 600))
  expect_identical(nrow(signals(with_control(signal_score = 1e5))), 0L)
  expect_output(print(summary(with_control())), "7 has 6 of the signals")
})

test_that("intussusception after the rotavirus vaccine is a signal of July 1999", {
  reports <- utils::read.csv(real_data("vaers", "counts_monthly.csv.gz"))
  reports <- reports[reports$month >= "1998-01" & reports$month <= "1999-07", ]
  set.seed(1)
  stream <- stream_zipdlbm(as_counts(reports, "vaccine_type", "symptom", "month", "count"))
  july <- signals(stream, "1999-07")
  expect_lte(july$rank[july$row == "RV" & july$col == "Intussusception"], 10)
})

test_that("dates are binned by each period, and empty periods are kept", {
  times <- as.POSIXct(c("1999-12-31 23:59:59", "2000-01-01 01:00:00"), tz = "Asia/Tokyo")
  expect_identical(
    periods_of(times, period = "hour"),
    c("1999-12-31 23:00", "2000-01-01 00:00", "2000-01-01 01:00")
  )
  expect_identical(periods_of(times, period = "day"), c("1999-12-31", "2000-01-01"))
  expect_identical(periods_of(times, period = "day", tz = "UTC"), "1999-12-31")
  expect_identical(periods_of(times, period = "week"), "1999-12-27")
  expect_identical(periods_of(times, period = "month"), c("1999-12", "2000-01"))
  expect_identical(periods_of(times, period = "quarter"), c("1999-Q4", "2000-Q1"))
  expect_identical(periods_of(times, period = "year"), c("1999", "2000"))
  for (unit in period_units) {
    x <- counts_at(times, period = unit)
    expect_identical(as.array(as_counts(as.data.frame(x))), as.array(x))
    expect_true(all(diff(x$time) == 1))
  }
  expect_input_error(counts_at(times), "`period` must say")
})

test_that("binning agrees with cut() on random dates", {
  set.seed(1)
  dates <- as.Date("1968-01-01") + sample(1500, 400, TRUE)
  for (unit in period_units[-1]) {
    expect_equal(c(as.array(counts_at(dates, period = unit))), c(unname(table(cut(dates, unit)))))
  }
})

test_that("the period is taken from the dates when they show it", {
  expect_identical(periods_of(c("1999-07", "1999-09")), c("1999-07", "1999-08", "1999-09"))
  expect_identical(periods_of(as.Date(c("1999-07-01", "1999-08-01"))), c("1999-07", "1999-08"))
  expect_length(periods_of(as.Date("2024-01-01") + c(0, 7, 21)), 4)
  expect_length(periods_of(as.Date("2024-01-01") + c(0, 3)), 4)
  expect_input_error(periods_of("1999-07", period = "day"), "only gives the month")
})

test_that("numbers are periods of their own, or binned by a width", {
  expect_identical(counts_at(c(10, 1, 2.5))$time, c(1, 2.5, 10))
  expect_identical(periods_of(c(3599, 7200), period = 3600), c("0", "3600", "7200"))
  expect_identical(counts_at(c(0.1, 0.3), period = 0.1)$period, c(1L, 3L))
  expect_error(counts_at(c(1, 1e9), period = 1), class = "latentblocks_error_limit")
})

test_that("labels of periods are put in a sensible order", {
  expect_identical(periods_of(c("wave 10", "wave 2")), c("wave 2", "wave 10"))
  expect_identical(periods_of(c("Sun", "Tue", "Mon")), c("Mon", "Tue", "Sun"))
  expect_identical(periods_of(c("March", "Feb")), c("Feb", "March"))
  expect_identical(periods_of(c("before", "after")), c("before", "after"))
  expect_identical(periods_of(factor("b", c("c", "b"))), c("c", "b"))
})

test_that("a mistyped year is named, and allocates no periods", {
  days <- format(as.Date("2024-03-01") + 0:29)
  for (typo in c("2204-03-05", "0224-03-05", "2042-03-05", "2014-03-05")) {
    expect_input_error(counts_at(replace(days, 5, typo)), paste0("row 5.*", typo, ".*mistyped"))
  }
  expect_warning(x <- counts_at(replace(days, 5, "2204-03-05"), unusable = "drop"), "row 5")
  expect_identical(x$periods, days)
  expect_warning(counts_at(replace(days, 5, "2023-03-05")), "2023-03-05.*row 5")
  expect_input_error(counts_at(c("2204-03-05", "2024-03-05")), "row 1")
  expect_silent(counts_at(c(days, sub("2024", "2020", days))))
})

test_that("a later batch is converted as the first was", {
  first <- as_counts(
    data.frame(drug = "Aspirin", effect = "rash", day = "25/01/2024"), "drug", "effect", "day",
    period = "month"
  )
  later <- data.frame(day = "02/04/2024", effect = "rash", drug = "aspirin")
  expect_message(batch <- as_counts_like(later, first), "Merged")
  expect_identical(dimnames(batch), list("Aspirin", "rash", "2024-04"))
  expect_identical(
    periods_between(first$source, first$time, batch$time),
    list(periods = c("2024-02", "2024-03"), time = first$time + 1:2)
  )
  expect_identical(dim(as_counts_like(later[0, ], first)), c(0L, 0L, 0L))
  expect_identical(as_counts_like(matrix(0, 2, 2), first)$periods, "2024-02")
  expect_identical(as_counts_like(as.data.frame(batch), first)$time, batch$time)
  expect_identical(as_counts_like(counts_at("2024-04-09"), first)$time, batch$time)
  expect_input_error(as_counts_like(counts_at(as.Date("2024-04-09")), counts_at(1)), "are dates")
  expect_identical(as_counts_like(counts_at(c("c", "b")), counts_at(c("a", "b")))$time, c(2, 3))
})

test_that("periods are continued, and found by label, date or position", {
  months <- counts_at(c("1999-11", "1999-12"))
  expect_identical(periods_after(months, 2)$periods, c("2000-01", "2000-02"))
  expect_identical(periods_after(counts_at(c(2, 4, 6, 20)), 1), list(periods = "22", time = 22))
  asked <- c("1999-12", "5 Nov 1999", "2001-01", NA)
  expect_identical(match_periods(asked, months), c(2L, 1L, NA, NA))
  expect_identical(match_periods(as.Date("1999-12-24"), months), 2L)
  expect_identical(match_periods(2, months), 2L)
  expect_identical(match_periods(c(9, 1), counts_at(8:9)), c(2L, NA))
})

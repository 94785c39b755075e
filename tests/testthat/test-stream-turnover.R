changes_of <- function(counts, ..., window = 2) {
  changes <- change_points(stream_zipdlbm(counts, ..., window = window, dynamics = "free"))
  paste(changes$period, changes$series)
}

# From period 20, the columns 1 to 15 and 16 to 30 trade places.
recode <- function(rates, t) if (t >= 20) rates[, c(16:30, 1:15, 31:60)] else rates

test_that("recoded columns are a change on every seed, though the clusters keep their sizes", {
  counts <- continuum_counts(30, recode)
  for (seed in 1:3) {
    set.seed(seed)
    stream <- stream_zipdlbm(counts, window = 2, dynamics = "free")
    expect_identical(
      change_points(stream)[-3], data.frame(period = "20", series = "cols", detected = "27")
    )
  }
  told <- summary(stream)$changes
  expect_match(told$what, "^[0-9]+% of the counts passed to other columns")
  gain <- sqrt(apply(counts[, , 20:25], 2, sum)) - sqrt(apply(counts[, , 14:19], 2, sum))
  expect_match(told$moved, sprintf("^Gained most: %d .*Lost most: ", which.max(gain)))
  expect_identical(changes_of(aperm(counts, c(2, 1, 3)), c(1, 1)), "20 rows")
  strict <- stream_control(run_length = 1e9, change_probability = 0.999)
  expect_identical(changes_of(counts, c(2, 2), control = strict), character())
})

test_that("spikes, seasons, drift, new names and unobserved cells are no turnover", {
  scale_first <- function(rates, factor) rates * rep(c(factor, 1), c(10, 50))[col(rates)]
  cases <- list(
    spike = function(rates, t) if (t %in% 22:24) recode(rates, t) else rates,
    season = function(rates, t) if (t %% 12 < 6) recode(rates, 20) else rates,
    drift = function(rates, t) scale_first(rates, exp(t / 10 - 2)),
    arrival = function(rates, t) scale_first(rates, t >= 20)
  )
  for (name in names(cases)) {
    expect_false(any(grepl("cols", changes_of(continuum_counts(36, cases[[name]]), c(1, 1)))), name)
  }
  counts <- continuum_counts(30)
  counts[, 1:20, 20:30] <- NA
  expect_false(any(grepl("cols", changes_of(counts, c(1, 1)))))
})

test_that("where the clusters cut a continuum, a change of volume is raised once, and no shares", {
  counts <- continuum_counts(30, function(rates, t) rates * if (t >= 20) 0.25 else 1)
  for (zero_inflated in c(TRUE, FALSE)) {
    expect_identical(changes_of(counts, zero_inflated = zero_inflated), "20 sparsity")
  }
  told <- summary(stream_zipdlbm(counts, c(2, 2), window = 2, dynamics = "free"))$changes
  expect_match(told$what, "^The cells with a count went from [0-9,]+ to [0-9,]+ a period")
})

test_that("shares are heeded if names have no lasting volumes, or if the clusters fit", {
  shares <- rbind(c(0.7, 0.1, 0.2), c(0.1, 0.7, 0.2))[rep(1:2, c(14, 8)), ]
  simulate <- function(...) {
    set.seed(1)
    simulate_zipdlbm("steady", 100, 80, 22, stream_blocks, row_shares = shares, ...)$data
  }
  expect_true("15 rows" %in% changes_of(simulate(dispersion = 2), c(3, 2)))
  set.seed(1)
  uneven <- simulate_zipdlbm("uneven", 100, 80, 22, row_shares = shares)$data
  expect_true("15 rows" %in% changes_of(uneven, c(3, 3), degree_corrected = TRUE))
})

test_that("a change that the shares and the turnover both show is raised once", {
  set.seed(1)
  rows <- cbind(rep(1:2, c(15, 45)), rep(1:2, c(45, 15)))[, rep(1:2, c(19, 11))]
  rates <- rbind(c(12, 2), c(1, 3))[rows, rep(1:2, 20)]
  counts <- aperm(array(rpois(length(rates), rates), c(60, 30, 40)), c(1, 3, 2))
  expect_identical(changes_of(counts, c(2, 2), zero_inflated = FALSE), "20 rows")
})

test_that("a stream of format 1 goes on to watch its turnover", {
  counts <- continuum_counts(36, function(rates, t) recode(rates, t - 6))
  stream <- stream_zipdlbm(counts[, , 1:6], c(2, 2), window = 2, dynamics = "free")
  stream$watch[c("volume", "turnover")] <- NULL
  stream$watch$latest <- stream$watch$latest[1:2]
  stream$estimates$window[c("misfits", "unsplit", "birth_pause")] <- list(numeric(), 0, 0L)
  changes <- change_points(update(stream, counts[, , 7:36]))
  expect_identical(paste(changes$period, changes$series), "26 cols")
})

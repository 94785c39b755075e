test_that("a stream dates each change in its own series, and names who moved", {
  set.seed(1)
  rows <- cbind(rep(1:2, c(30, 60)), rep(1:2, c(60, 30)))[, rep(1:2, c(12, 12))]
  rates <- rbind(c(6, 4), c(1, 2))[rows, rep(1:2, 25)]
  counts <- aperm(array(rpois(length(rates), rates), c(90, 24, 50)), c(1, 3, 2))
  counts <- counts * (runif(length(counts)) > 0.3)
  stream <- stream_zipdlbm(counts, window = 3)
  changes <- change_points(stream)
  expect_identical(changes[c(1, 2, 4)], data.frame(period = "13", series = "rows", detected = "18"))
  expect_gt(changes$probability, 0.9)
  told <- summary(stream)$changes
  expect_match(told$what, "cluster 1 \\(.*\\) grew from 33% to 67%")
  expect_match(told$moved, "^30 rows moved, led by [3-6][0-9] \\(2 to 1\\)")
})

test_that("shares that wander because labels persist are no change", {
  set.seed(1)
  truth <- simulate_zipdlbm("persistent", 60, 50, 80, intensity = stream_blocks, sparsity = 0.3)
  stream <- stream_zipdlbm(truth$data, clusters = c(3, 2), dynamics = "free")
  expect_lte(nrow(change_points(stream)), 1)
})

test_that("the arrival of many rare names is no change", {
  reports <- stream_reports(34)
  rare <- one_report("2021-10", drug = paste("rare", 1:60), reaction = paste("odd", 1:60))
  stream <- start_reports(rbind(reports, rare), dynamics = "free")
  expect_identical(nrow(change_points(stream)), 0L)
  expect_identical(unique(tidy(stream, "births")$period), "2021-10")
})

test_that("the sparsity is watched on the scale that stored detectors hold", {
  set.seed(1)
  truth <- simulate_zipdlbm("uneven", 40, 30, 2, sparsity = 0.4)
  x <- as.array(truth$data)
  x[1:10, 1:10, 2] <- NA
  stream <- stream_zipdlbm(x, c(3, 3), dynamics = "free", degree_corrected = TRUE)
  record <- window_record(stream, 2)
  cells <- delivered_cells(stream$open[[2]])
  pooled <- lapply(record[both_sides], function(side) ave(side$effect, round(2 * log(side$effect))))
  member <- function(side, q) record[[side]]$posterior[q, record[[side]]$profile]
  chance <- Reduce(`+`, Map(function(q, l) {
    member("rows", q) %o% member("cols", l) *
      (1 - exp(-record$intensity[q, l] * pooled$rows %o% pooled$cols))
  }, row(record$intensity), col(record$intensity)))
  chance[cbind(cells$row, cells$col)[is.na(cells$count), ]] <- NA
  live <- record$nonzeros / mean(chance, na.rm = TRUE)
  expect_equal(
    watched_sizes(record, cells, record$shape, stream$model)$sparsity,
    c(live, sum(!is.na(chance)) - 0.95 * live)
  )
})

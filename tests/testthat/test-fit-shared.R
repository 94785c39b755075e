test_that("a fit from a later release is refused", {
  fit <- new_fit(list(a = 1), "model")
  expect_identical(open_fit(fit), fit)
  fit$format_version <- fit_format_version + 1L
  expect_error(open_fit(fit), "newer release", class = "latentblocks_error_format")
  expect_error(open_fit(list()), class = "latentblocks_error_input")
  expect_error(row_clusters(1:3), class = "latentblocks_error_input")
})

test_that("newdata is matched by label, and a number is a position only among words", {
  newdata <- data.frame(row = c(1e5, 7), col = 2:1, period = factor(c("b", "a")), count = c(0, NA))
  labels_of <- function(...) as_counts(array(1, lengths(list(...)), list(...)))
  expect_identical(
    match_newdata(newdata, labels_of(c("7", "100000"), c("x", "y"), c("a", "b")), count = TRUE),
    list(row = 2:1, col = 2:1, period = 2:1, count = c(0, NA))
  )
  refused <- function(pattern, newdata, periods = "a", ...) {
    expect_error(
      match_newdata(newdata, labels_of(c("5", "6"), "x", periods), ...), pattern,
      class = "latentblocks_error_input"
    )
  }
  refused("\"1\"", data.frame(row = 1, col = "x"))
  refused("\\{y\\}", data.frame(row = 5, col = "{y}"))
  refused("period", data.frame(row = 5, col = "x"), periods = c("a", "b"))
  refused("line 2", data.frame(row = 5, col = "x", count = c(1, -1)), count = TRUE)
  refused("data frame", 1)
})

test_that("a seed repeats the draws and leaves the user's stream alone", {
  set.seed(1)
  before <- .Random.seed
  draws <- simulate_draws(2, 5, function() stats::runif(1))
  expect_identical(.Random.seed, before)
  set.seed(5)
  expect_equal(unlist(draws, use.names = FALSE), stats::runif(2))
})

labels <- rbind(
  stays = c(1, 1, 1, 1, 1, 1), `{moves}` = c(1, 1, 1, 2, 2, 2), flickers = c(1, 2, 1, 2, 1, 2),
  late = c(NA, NA, 2, 2, 2, 2), quiet = c(2, 2, 2, 1, 1, 1)
)
colnames(labels) <- month.abb[1:6]
weight <- replace(labels * 0 + c(1, 2, 1, 9, 1), cbind(5, 4:6), 0)

test_that("only lasting moves backed by counts are named", {
  movers <- summarise_movers(labels, weight)
  expect_equal(movers$moves, data.frame(name = "{moves}", from = 1L, to = 2L, period = "Apr"))
  expect_equal(movers$rate, 6 / 20)
  expect_null(summarise_movers(labels[, 1, drop = FALSE]))
})

test_that("the summary prints names as they are, and each doubt with its cure", {
  rows <- summarise_clusters(labels, weight, 3)
  expect_equal(rows$size, c(15, 13, 0) / 6)
  expect_equal(rows$leading[[2]], c("late", "{moves}", "quiet", "flickers"))
  blocks <- summarise_blocks(tidy_blocks(intensity = diag(1:3)), diag(1:3), rows, top = 2)
  expect_equal(blocks$row_cluster, 3:2)
  request <- list(clusters = c(NA, 4L), max_clusters = c(3L, 3L))
  summary <- new_summary(
    "Title", "A fact.", rows, NULL, blocks, list(Rows = summarise_movers(labels, weight)),
    list(Extra = data.frame(a = 1234.5)), doubts_about_clusters(request, c(3, 3))
  )
  text <- paste(utils::capture.output(print(summary)), collapse = "\n")
  for (part in c("{moves}  from 1 to 2", "limit of 3 row", "3 of the 4 column", "Try: Raise")) {
    expect_match(text, part, fixed = TRUE)
  }
  expect_length(doubts_about_clusters(request, c(3, 4), shape = c(3, 9)), 0)
  expect_equal(format_percent(c(0, 0.5, 0.9998, 0.004)), c("0%", "50%", "99.980%", "0.40%"))
})

test_that("a pixel is the mean of its observed cells", {
  cells <- data.frame(row = c(1, 3, 3, 2, 5), col = c(1, 1, 2, 2, 1), value = c(2, 4, NA, 8, 99))
  panel <- reordered_panel(cells, c(1, 2, 1, 2, NA), c(1, 1), resolution = 2)
  expect_equal(panel$pixels$value, c(3, 0, 0, 4))
  expect_equal(panel$rows$end, c(0.5, 1))
})

test_that("ribbons carry every node from its bar to its next", {
  ribbons <- flow_ribbons(labels[, 3:4])
  starts <- ribbons[ribbons$x == min(ribbons$x), ]
  heights <- tapply(starts$y, starts$ribbon, function(y) diff(range(y)))
  expect_equal(as.vector(heights), c(1, 1, 2, 1))
})

test_that("each cluster keeps its colour, and no two share one", {
  expect_identical(cluster_palette(100)[1:3], cluster_palette(3))
  expect_false(anyDuplicated(cluster_palette(100)) > 0)
})

test_that("sums by place leave out NA, and refuse a place outside the table", {
  sums <- sum_table(c(1, 2, 2, NA, 1), c(3, 1, 1, 1, 1), c(5, 1, 2, 9, NA), 2:3)
  expect_identical(sums, rbind(c(0, 0, 5), c(3, 0, 0)))
  expect_error(sum_table(3, 1, 1, 2:3), class = "latentblocks_error_engine")
  expect_error(sum_table(1:2, 1, 1, 2:3), class = "latentblocks_error_engine")
  expect_identical(likeliest_clusters(cbind(c(0.2, 0.8), 0.5, NaN)), c(2L, 1L, NA))
})

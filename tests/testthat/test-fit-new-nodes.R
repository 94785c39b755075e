models_with_new_nodes <- c("cocluster", "zipdlbm", "dzipirm", "lbm_mnar")

# The cells of some rows and columns of a matrix or an array.
part_of <- function(x, rows = TRUE, cols = TRUE) {
  if (is.matrix(x)) x[rows, cols, drop = FALSE] else x[rows, cols, , drop = FALSE]
}

test_each_model("new rows and columns join their kind, matched by name", {
  set.seed(1)
  x <- planted_data(model, 42, 34, level = rbind(c(0.9, 0.1), c(0.1, 0.9)))
  fit <- fit_any_model(model, part_of(x, 1:36, 1:30), c(2, 2))
  first <- function(labels, n) unname(as.matrix(labels)[seq_len(n), ])
  rows <- row_clusters(fit, part_of(x, 37:42, sample(30)))
  expect_equal(rownames(as.matrix(rows)), rownames(x)[37:42])
  expect_equal(first(rows, 6), first(row_clusters(fit), 6))
  cols <- col_clusters(fit, part_of(x, sample(36), 31:34))
  expect_equal(first(cols, 4), first(col_clusters(fit), 4))
}, models_with_new_nodes)

test_each_model("unknown columns are dropped, and a row with nothing gets NA", {
  set.seed(2)
  x <- planted_data(model, 36, 33)
  fit <- fit_any_model(model, part_of(x, cols = 1:30), c(3, 2))
  new <- part_of(x, 1:3)
  new[slice.index(new, 1) == 2 & slice.index(new, 2) <= 30] <- if (model == "lbm_mnar") NA else 0
  expect_message(
    rows <- row_clusters(fit, new), "Dropped 3 columns",
    class = "latentblocks_message"
  )
  expect_equal(unname(is.na(as.matrix(rows)[, 1])), c(FALSE, TRUE, FALSE))
  expect_input_error(row_clusters(fit, part_of(x, cols = 31:33)), "no column that the fit knows")
  expect_input_error(row_clusters(fit, unname(x)), "33 columns with no names")
  expect_input_error(row_clusters(fit, mean), "`newdata` cannot be read")
}, models_with_new_nodes)

test_that("new documents are labelled as well as fitted ones, whatever their length", {
  set.seed(3)
  data <- topic_data(400, 400, topics = 4, lift = 1.5, words = 70, burst = 1, word_sd = 1)
  fit <- cocluster(data$x[1:300, ], clusters = c(4, NA))
  new <- row_clusters(fit, data$x[301:400, ])
  expect_gt(ari(c(row_clusters(fit), new), data$topic), 0.85)
  expect_gt(ari(new, data$topic[301:400]), ari(row_clusters(fit), data$topic[1:300]) - 0.1)
  one <- data$x[301, ]
  expect_equal(c(row_clusters(fit, one[one > 0])), new[[1]])
})

test_that("a log of new rows is read as the fitted log was, for the periods that it has", {
  set.seed(4)
  cells <- every_cell(planted_data("zipdlbm", 39))
  log <- data.frame(
    who = cells$row, what = cells$col, n = cells$count,
    when = as.Date(sprintf("2024-%s-15", cells$period))
  )
  is_new <- log$who > "r36"
  fit <- cocluster(log[!is_new, ], "who", "what", "when", "n", "month")
  new <- log[is_new & log$when > "2024-02-01", ]
  expected <- row_clusters(fit)[1:3, 2:3]
  rownames(expected) <- c("r37", "r38", "r39")
  expect_equal(row_clusters(fit, new), expected)
  new$when <- new$when + 365
  expect_input_error(row_clusters(fit, new), "2025-02")
  expect_input_error(row_clusters(fit_planted("stream_zipdlbm")$fit, new), "stream has no clusters")
})

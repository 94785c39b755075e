models_with_start <- c("cocluster", "zipdlbm", "lbm_mnar")

# Two ways to halve the rows fit equally well, so only the start can choose between them.
two_ways <- list(rep(c("a", "b"), each = 2, length.out = 48), rep(c("a", "b"), 24))
crossed_level <- 0.1 + 0.8 * cbind(c(1, 1, 0, 0), c(0, 0, 1, 1), c(1, 0, 1, 0), c(0, 1, 0, 1))

test_each_model("a start decides between two partitions, and its mistakes are mended", {
  set.seed(1)
  x <- planted_data(model, 48, 80, 1, crossed_level)
  for (truth in two_ways) {
    rough <- replace(truth, 1:8, c(rev(truth[1:4]), rep(NA, 4)))
    fit <- fit_any_model(model, x, start = rough)
    expect_equal(ari(row_clusters(fit), truth), 1)
  }
}, models_with_start)

test_each_model("labels with names are matched by name, on either side", {
  set.seed(2)
  x <- planted_data(model, 48, 80, 1, crossed_level)
  shuffled <- sample(stats::setNames(two_ways[[1]], rownames(x)))
  fit <- fit_any_model(model, x, start = list(rows = shuffled, cols = rep_len(1:4, 80)))
  expect_equal(ari(row_clusters(fit), two_ways[[1]]), 1)
  expect_equal(ncol(coef(fit_any_model(model, x, start = list(cols = rep_len(1:4, 80))))), 4)
}, models_with_start)

test_each_model("a faulty start gets an error that names the cause", {
  set.seed(3)
  x <- planted_data(model)
  fit <- function(start, ...) fit_any_model(model, x, ..., start = start)
  expect_input_error(fit(1:3), "`start\\$rows` has length 3, but the data have 36 rows")
  expect_input_error(fit(list(cols = 1:36)), "`start\\$cols` has length 36.*30 columns")
  expect_input_error(fit(list(row = rep(1:2, 18))), "`start`.*`rows` and `cols`")
  expect_input_error(fit(rep(NA, 36)), "at least one is known")
  expect_input_error(fit(matrix(1:2, 36, 2)), "2 columns")
  expect_input_error(fit(stats::setNames(rep(1:2, 18), 1:36)), "has names, but none for")
  expect_input_error(fit(rep(1:2, 18), c(3, 2)), "2 different labels, but `clusters` asks for 3")
}, models_with_start)

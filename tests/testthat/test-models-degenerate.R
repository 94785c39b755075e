test_each_model("tiny and degenerate data give a finite fit or a refusal of our own", {
  n_cases <- 40
  fitted <- vapply(seq_len(n_cases), function(seed) {
    withr::with_seed(seed, expect_case_handled(degenerate_case(model), paste("seed", seed)))
  }, NA)
  expect_gt(sum(fitted), n_cases / 2)
})

test_that("a stream does not count a cluster that its window has emptied", {
  # A stream never renumbers, so these cases may leave a number vacant.
  for (seed in c(90, 119, 246)) {
    fit <- withr::with_seed(seed, do.call(fit_any_model, degenerate_case("stream_zipdlbm")))
    in_use <- function(labels) length(unique(labels[!is.na(labels)]))
    expect_equal(glance(fit)$n_row_clusters, in_use(row_clusters(fit)))
    expect_equal(glance(fit)$n_col_clusters, in_use(col_clusters(fit)))
  }
})

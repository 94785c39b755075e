test_that("every form of the same counts gives the same clusters", {
  set.seed(1)
  x <- planted_data("zipdlbm")
  cells <- every_cell(x)
  file <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(cells, file, row.names = FALSE)
  fits <- list(
    cocluster(x), cocluster(as_counts(x)), cocluster(cells, "row", "col", "period", "count"),
    cocluster(file, row = "row", col = "col", time = "period", count = "count")
  )
  for (fit in fits) expect_equal(ari(row_clusters(fit), matrix(1:3, 36, 3)), 1)
  sparse <- Matrix::Matrix(x[, , 1], sparse = TRUE)
  expect_equal(ari(row_clusters(cocluster(sparse)), rep_len(1:3, 36)), 1)
})

test_that("zeros and ones follow the stated rule, which `type` overrules", {
  set.seed(2)
  dense <- planted_data("lbm_mnar")
  sparse <- planted_data("lbm_mnar", level = rbind(c(0.3, 0.02), c(0.02, 0.3)))
  expect_match(printed(cocluster(dense)), "lbm_mnar\\(\\), since .* often one .*type = \"counts\"")
  expect_match(printed(cocluster(sparse)), "zipdlbm\\(\\) .* seldom one .*type = \"votes\"")
  expect_match(printed(cocluster(replace(sparse, 1, NA))), "lbm_mnar\\(\\), .* some missing")
  expect_s3_class(cocluster(dense, type = "counts"), "zipdlbm")
  expect_s3_class(cocluster(sparse, type = "votes"), "lbm_mnar")
  expect_s3_class(cocluster(as_counts(dense)), "zipdlbm")
  expect_s3_class(cocluster(as_binary(sparse)), "lbm_mnar")
})

test_that("votes in words, in codes and in long tables go to lbm_mnar()", {
  set.seed(3)
  x <- planted_data("lbm_mnar")
  long <- stats::setNames(every_cell(x), c("row", "col", "value"))
  fits <- list(
    cocluster(ifelse(x == 1, "yes", "no")), cocluster(2 * x - 1, yes = 1, no = -1),
    cocluster(long), cocluster(long, "row", "col", value = "value")
  )
  for (fit in fits) {
    expect_s3_class(fit, "lbm_mnar")
    expect_equal(ari(row_clusters(fit), rep_len(1:3, 36)), 1)
  }
  expect_s3_class(cocluster(long[long$value == 1, ], "row", "col"), "zipdlbm")
})

test_that("faulty input gets an error that names the cause", {
  set.seed(4)
  x <- planted_data("zipdlbm")[, , 1]
  expect_input_error(cocluster(replace(x, 5, -2)), "negative")
  expect_input_error(cocluster(sign(x - 3)), "negative values.*yes = 1, no = -1")
  expect_input_error(cocluster(replace(x, 5, Inf)), "nfinite")
  expect_input_error(cocluster(x, clusters = c(37, 2)), "`clusters`.*36")
  expect_input_error(cocluster(x, type = "graph"), "`type`")
  expect_input_error(cocluster(x, control = lbm_mnar_control()), "`control`.*zipdlbm_control")
  expect_input_error(cocluster(x, clustrs = c(2, 2)), "clustrs")
  expect_input_error(cocluster(0 * x), "no count|zero")
  expect_input_error(cocluster("no-such-file.csv"), "no-such-file")
})

test_that("the scale of weights changes no cluster, and the means are of the weights", {
  set.seed(5)
  data <- topic_data()
  weights <- t(t(data$x) * stats::runif(240, 0.5, 2))
  fits <- lapply(c(1, 1e-4, 1e5 + 0.5), function(scale) {
    set.seed(5)
    cocluster(scale * weights)
  })
  expect_gt(ari(row_clusters(fits[[1]]), data$topic), 0.95)
  expect_identical(row_clusters(fits[[2]]), row_clusters(fits[[1]]))
  expect_identical(row_clusters(fits[[3]]), row_clusters(fits[[1]]))
  expected <- predict(fits[[2]], every_cell(weights)[1:2])
  expect_equal(sum(expected), 1e-4 * sum(weights), tolerance = 0.02)
  expect_match(printed(fits[[1]]), "the data are weights")
})

test_that("what needs a law is refused on weights, and the rest works", {
  set.seed(6)
  x <- planted_data("zipdlbm") * stats::runif(36 * 30 * 3)
  fit <- cocluster(x)
  cells <- every_cell(x)
  expect_input_error(logLik(fit), "no sense on weights")
  expect_input_error(simulate(fit), "no sense on weights")
  expect_input_error(predict(fit, cells, type = "log_density"), "no sense on weights")
  expect_input_error(residuals(fit, type = "pearson"), "no sense on weights")
  expect_input_error(plot(fit, "check"), "no sense on weights")
  expect_true(is.na(glance(fit)$elbo))
  expect_match(printed(summary(fit)), "Strongest blocks")
  expect_s3_class(plot(fit), "ggplot")
  table <- augment(fit)
  expect_equal(table$.fitted, predict(fit, table))
  expect_equal(nrow(coef(coarsen(fit, c(2, NA)))), 2)
  expect_identical(row_clusters(fit, x[1:6, , ]), row_clusters(fit)[1:6, ])
  for (model in setdiff(all_models, "lbm_mnar")) {
    expect_input_error(fit_any_model(model, as_counts(x, weights = TRUE)), "weights.*cocluster")
  }
})

test_that("a column of votes that goes unused is pointed out", {
  votes <- data.frame(member = rep(1:3, 2), ballot = rep(1:2, each = 3), cast = c("Yea", "nay"))
  expect_match(
    capture_messages(as_counts(votes, "member", "ballot")), "value = \"cast\"",
    all = FALSE
  )
  expect_silent(as_counts(transform(votes, cast = c("north", "no")), "member", "ballot"))
})

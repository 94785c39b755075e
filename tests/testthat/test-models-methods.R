# What every fit answers, checked against the data and against predict().

test_each_model("logLik(), nobs(), AIC(), BIC() and glance() agree", {
  case <- fit_planted(model)
  fit <- case$fit
  cells <- if (model == "lbm_mnar") length(case$x) else sum(!is.na(case$x))
  value <- as.numeric(logLik(fit))
  df <- attr(logLik(fit), "df")
  expect_equal(nobs(fit), cells)
  expect_equal(
    glance(fit)[c("logLik", "df", "nobs", "AIC", "BIC")],
    data.frame(logLik = value, df = df, nobs = cells, AIC = AIC(fit), BIC = BIC(fit))
  )
  expect_equal(BIC(fit), df * log(cells) - 2 * value)
  if (model != "dzipirm") expect_equal(glance(fit)$elbo, value)
})

test_that("the degrees of freedom count the parameters of each switch", {
  df <- function(...) attr(logLik(fit_planted(...)$fit), "df")
  # Six blocks, and in each of three periods two row shares, a column share and a sparsity.
  for (model in dlbm_models) {
    free <- function(...) df(model, dynamics = "free", ...)
    expect_equal(free(), 6 + 3 * 4)
    expect_equal(free(zero_inflated = FALSE), 6 + 3 * 3)
    expect_equal(free(family = "negbin", persistent = TRUE), 6 + 3 * 4 + 1 + 2)
  }
  expect_equal(df("lbm_mnar", mechanism = "mcar"), 6 + 3 + 1)
  expect_equal(df("lbm_mnar", mechanism = "mnar"), 6 + 3 + 5)
})

test_each_model("a misspelt argument is an error", {
  fit <- fit_planted(model)$fit
  methods <- list(summary, tidy, glance, fitted, residuals, augment, plot, autoplot, row_clusters)
  for (method in methods) expect_input_error(method(fit, colour = 1), "colour")
})

test_each_model("every method refuses a fit of a later format", {
  fit <- replace(fit_planted(model)$fit, "format_version", fit_format_version + 1L)
  methods <- list(
    print, summary, plot, autoplot, coef, logLik, nobs, predict, simulate, fitted, residuals, tidy,
    glance, augment, update, row_clusters, col_clusters
  )
  for (method in methods) expect_error(method(fit), class = "latentblocks_error_format")
})

test_each_model("fitted values and residuals cover the cells that they say", {
  case <- fit_planted(model)
  fit <- case$fit
  x <- case$x
  expected <- array(predict(fit, every_cell(x)), dim(x))
  expect_equal(fitted(fit, "all"), expected, ignore_attr = "dimnames")
  expect_equal(unname(dimnames(fitted(fit, "all"))), lapply(dimnames(x), as.character))
  expect_equal(unname(residuals(fit, "response", "all")), unname(x - expected))

  listed <- if (model == "lbm_mnar") !is.na(x) else is.na(x) | x > 0
  table <- augment(fit)
  place <- as.matrix(table[seq_along(dim(x))])
  expect_equal(nrow(unique(place)), sum(listed))
  expect_true(all(listed[place]))
  expect_equal(table$.fitted, fitted(fit, "all")[place])
  expect_equal(table$.resid, residuals(fit, cells = "all")[place])
  expect_equal(table$.row_cluster, unname(row_clusters(fit)[place[, -2]]))
  expect_equal(table$.col_cluster, unname(col_clusters(fit)[place[, -1]]))
  expect_identical(list(fitted(fit), residuals(fit)), list(table$.fitted, table$.resid))
  expect_equal(augment(fit, cells = "all")$.fitted, as.vector(expected))
})

test_each_model("a Pearson residual divides by the deviation of the cell's own law", {
  switches <- if (model %in% dlbm_models) list(family = "negbin", degree_corrected = TRUE)
  fit <- do.call(fit_planted, c(list(model), switches))$fit
  values <- if (model == "lbm_mnar") 0:1 else 0:300
  table <- augment(fit)
  table <- table[!is.na(table$.resid), ]
  for (k in c(1, 200, nrow(table))) {
    cell <- table[k, intersect(c("row", "col", "period"), names(table))]
    mass <- exp(predict(fit, merge(cell, data.frame(count = values)), "log_density"))
    mean <- sum(mass * values)
    seen <- table[[k, ncol(cell) + 1]]
    expect_equal(table$.resid[k], (seen - mean) / sqrt(sum(mass * (values - mean)^2)))
  }
})

test_that("a stream's fitted values cover its window, and its frozen periods on request", {
  reports <- stream_reports(8)
  stream <- start_reports(reports, c(3, 2), window = 3, dynamics = "free")
  table <- augment(stream)
  expect_equal(sum(table$count), sum(reports$n[reports$month >= "2020-06"]))
  expect_equal(table$.fitted, predict(stream, table))
  expect_equal(dimnames(fitted(stream, "all"))[[3]], c("2020-06", "2020-07", "2020-08"))
  whole <- augment(stream, reports)
  expect_equal(whole$.row_cluster, row_clusters(stream)[cbind(reports$drug, reports$month)])
  expect_equal(sum(whole$.resid[reports$month >= "2020-06"]), sum(table$.resid))
})

test_that("nothing dense is built unless it is asked for", {
  n <- 60000
  x <- Matrix::sparseMatrix(seq_len(n), seq_len(n), x = 1)
  fit <- zipdlbm(x, c(1, 1), control = zipdlbm_control(searches = 1, starts = 1))
  expect_equal(c(length(fitted(fit)), nrow(augment(fit)), nobs(fit)), c(n, n, n^2))
  expect_error(residuals(fit, cells = "all"), "listed", class = "latentblocks_error")
})

test_each_model("augment() keeps the columns of newdata", {
  case <- fit_planted(model)
  cells <- cbind(note = "mine", utils::head(every_cell(case$x)))
  expect_equal(augment(case$fit, cells)[names(cells)], cells)
  expect_equal(augment(case$fit, cells[names(cells) != "count"])$.resid, rep(NA_real_, 6))
  expect_input_error(augment(case$fit, cells, cells = "all"), "only one of")
})

test_each_model("autoplot() draws what plot() draws", {
  fit <- fit_planted(model)$fit
  expect_identical(release_layers(autoplot(fit)), release_layers(plot(fit)))
  # From outside the package, where only a registered method is found.
  blocks <- eval(quote(ggplot2::autoplot(fit, "blocks")), list(fit = fit), baseenv())
  expect_identical(release_layers(blocks), release_layers(plot(fit, "blocks")))
})

test_each_model("update() is the first call again, with the changes asked for", {
  switches <- switch(model,
    zipdlbm = list(persistent = TRUE, dynamics = "free", control = zipdlbm_control(searches = 3)),
    dzipirm = list(zero_rate = "period", control = dzipirm_control(draws = 10)),
    lbm_mnar = list(mechanism = "mar", control = lbm_mnar_control(searches = 3))
  )
  case <- do.call(fit_planted, c(model, switches))
  set.seed(2)
  updated <- suppressWarnings(update(case$fit, clusters = c(2, 2)), "latentblocks_warning")
  set.seed(2)
  expect_identical(updated, do.call(fit_any_model, c(list(model, case$x, c(2, 2)), switches)))
  expect_equal(dim(coef(updated)), c(2, 2))
  expect_input_error(update(case$fit, cluster = 2), "cluster")
}, models = setdiff(all_models, "stream_zipdlbm"))

test_that("update() can hand the numbers of clusters back to the search", {
  fit <- update(fit_planted("zipdlbm", c(2, 1), dynamics = "free")$fit, clusters = NULL)
  expect_equal(dim(coef(fit)), c(3, 2))
})

test_that("a stream's update() says that it cannot change the clusters", {
  stream <- fit_planted("stream_zipdlbm")$fit
  expect_input_error(update(stream, clusters = c(2, 2)), "Start a new one")
})

test_each_model("a forecast refuses a type that it cannot give", {
  fit <- fit_planted(model)$fit
  expect_input_error(predict(fit, horizon = 2, type = "log_density"), "no counts to score")
  expect_input_error(predict(fit, horizon = 2, type = "link"), "type")
  expect_identical(predict(fit, horizon = 2, type = "response"), predict(fit, horizon = 2))
}, models = dlbm_models)

test_each_model("newdata may have the columns that the fit was made from", {
  log <- stream_reports(3)
  log$day <- paste0(log$month, "-17")
  counts <- as_counts(log, "drug", "reaction", "day", "n", period = "month")
  fit <- fit_any_model(model, counts, c(2, 2))
  standard <- with(log, data.frame(row = drug, col = reaction, period = month, count = n))
  expect_identical(predict(fit, log, "log_density"), predict(fit, standard, "log_density"))
  expect_input_error(predict(fit, log[-1]), "no column drug.*row, col.*drug, reaction")
}, models = setdiff(all_models, "lbm_mnar"))

test_that("newdata may code its votes as the fitted table did", {
  set.seed(1)
  cells <- every_cell(planted_data("lbm_mnar"))
  votes <- data.frame(member = cells$row, bill = cells$col, vote = 2 - cells$count)
  fit <- lbm_mnar(as_binary(votes, "member", "bill", "vote", yes = 1, no = 2), c(3, 2))
  expect_identical(predict(fit, votes, "log_density"), predict(fit, cells, "log_density"))
  expect_input_error(predict(fit, replace(votes, "vote", 7), "log_density"), "codes")
})

test_that("newdata is read as the fitted file was, whatever the case of its column names", {
  file <- system.file("extdata", "reports.csv", package = "latentblocks")
  counts <- suppressMessages(
    read_counts(file, "drug", "reaction", "received", "reports", period = "month")
  )
  set.seed(1)
  fit <- zipdlbm(counts, c(2, 2), dynamics = "free")
  # Taken alone, 01/02/2024 could be in January.
  cells <- data.frame(drug = "Gammaprofen", REACTION = "Heartburn", received = "01/02/2024")
  standard <- data.frame(row = "Gammaprofen", col = "Heartburn", period = c("2024-01", "2024-02"))
  expect_identical(predict(fit, cells) == predict(fit, standard), c(FALSE, TRUE))
})

# dzipirm(): the paper's experiment, two real networks, and the cost of a sweep.

source("inst/bench/network-data.R")

paper_control <- dzipirm_control(
  alpha = 1, kappa = 1, gamma = 1, intensity_prior = c(1, 1), zero_prior = c(1, 1)
)

# The arguments of dzipirm() for the paper's three models.
paper_models <- lapply(
  list(
    PIRM = list(zero_inflated = FALSE, dynamic = FALSE), dPIRM = list(zero_inflated = FALSE),
    dZIPIRM = list(zero_rate = "cell")
  ),
  c, list(iterations = 300, control = paper_control)
)

# R-hat is recorded, so its warning is not needed.
fit_network <- function(x, arguments = list(), ...) {
  suppressWarnings(
    do.call(dzipirm, c(list(x), arguments, list(...))),
    classes = "latentblocks_warning_convergence"
  )
}

published_rand <- list(
  PIRM = c(0.79, 0.77, 0.76, 0.77, 0.76, 0.76, 0.73, 0.73, 0.74),
  dPIRM = c(0.89, 0.94, 0.90, 0.87, 0.94, 0.92, 0.89, 0.89, 0.87),
  dZIPIRM = c(0.91, 0.93, 0.94, 0.96, 0.93, 0.96, 0.88, 0.90, 0.90)
)
published_log_likelihood <- list(
  PIRM = -c(2.28, 2.23, 2.26, 2.24, 2.20, 2.20, 2.14, 2.22, 2.18),
  dPIRM = -c(2.04, 2.02, 2.10, 2.04, 2.02, 2.04, 2.12, 2.09, 2.02),
  dZIPIRM = -c(2.01, 2.02, 2.09, 2.00, 2.04, 2.03, 2.11, 2.08, 2.03)
)

# Means over the 50 data sets of setting `k`, which are the same for every model.
score_movers <- function(k, ...) {
  loadNamespace("posterior") # Once, and not in every fork.
  scores <- parallel::mclapply(1:50, function(replicate) {
    truth <- movers_data(replicate, k)
    fit <- fit_network(truth$data, ...)
    c(
      rand = mean_rand_index(row_clusters(fit), truth$row_clusters),
      log_likelihood = logLik(fit) / attr(logLik(fit), "nobs"), converged = glance(fit)$converged
    )
  }, mc.cores = 2)
  rowMeans(vapply(scores, identity, numeric(3)))
}

setting_name <- function(k) {
  sprintf("m = %.1f, s = %.1f", movers_settings$m[k], movers_settings$s[k])
}

for (model in names(paper_models)) {
  bench_case(paste0("movers_", tolower(model)), paste(
    model, "as published (hyperparameters of 1, one chain of 300 iterations) on 50 data sets from",
    "simulate_dzipirm() for each setting: the paper's Tables 1 and 2. The Rand index is a mean",
    "over the periods, and the log-likelihood is for one cell."
  ), {
    for (k in 1:9) {
      score <- score_movers(k, paper_models[[model]], chains = 1)
      published <- published_rand[[model]][k]
      record(
        sprintf("Rand index, %s (published %.2f)", setting_name(k), published), score[["rand"]],
        at_least = if (model == "dZIPIRM" && movers_settings$s[k] <= 0.5) published
      )
      record(sprintf(
        "Log-likelihood, %s (published %.2f)", setting_name(k), published_log_likelihood[[model]][k]
      ), score[["log_likelihood"]])
    }
  })
}

bench_case("movers_default", "The default call on the same 450 data sets.", {
  scores <- vapply(1:9, score_movers, numeric(3))
  for (k in 1:9) record(paste("Rand index,", setting_name(k)), scores["rand", k])
  record("Mean Rand index (published 0.92)", mean(scores["rand", ]), at_least = 0.94)
  record("Fits with R-hat at most 1.1", 100 * mean(scores["converged", ]), "%")
})

record_school <- function(x, seeds, target) {
  runs <- do.call(rbind, lapply(seeds, function(seed) {
    set.seed(seed)
    fit <- fit_network(x, network = "undirected")
    drawn <- tidy(fit, "n_clusters")
    data.frame(
      glance(fit),
      ari = median_school_ari(fit, x), drawn = sum(drawn$n_clusters * drawn$probability)
    )
  }))
  record("Median hourly ARI", runs$ari, at_least = target)
  record("Clusters reported", runs$n_row_clusters)
  record("Clusters in a draw, on average", round(runs$drawn))
  record("R-hat", runs$rhat, at_most = 1.1)
  record("ARI between chains", runs$agreement, digits = 2)
}

bench_case("school", paste(
  "The default call on the primary school, undirected and hourly, counting the ten-minute slots",
  "with contact, from three seeds. The ARI is against the classes, over the pupils with a contact",
  "in the hour. The split cost of the coarse estimate and the floor of 1 under c and d were chosen",
  "with these data in view."
), {
  record_school(school_counts(600), 1:3, 0.88)
})

bench_case("school_raw", "The same from one seed, counting every 20-second contact.", {
  record_school(school_counts(20), 1, 0.7)
})

bench_case("school_corrected", paste(
  "`degree_corrected = TRUE` on the ten-minute slots, from two seeds. The last figures are the ARI",
  "between the two fits: over all hours, and in the median hour."
), {
  x <- school_counts(600)
  time <- seconds(fits <- lapply(1:2, function(seed) {
    withr::with_seed(seed, fit_network(x, network = "undirected", degree_corrected = TRUE))
  }))
  overview <- do.call(rbind, lapply(fits, glance))
  record("R-hat", overview$rhat, at_most = 1.2)
  record("Median hourly ARI", vapply(fits, median_school_ari, 0, x))
  record("Clusters reported", overview$n_row_clusters)
  record("Time of a fit", time / 2, "s", 2)
  record("Stability as reported", overview$stability, digits = 2)
  labels <- lapply(fits, function(fit) asplit(row_clusters(fit), 2))
  record("ARI between the seeds", pooled_ari(unlist(labels[[1]]), unlist(labels[[2]])), digits = 2)
  hourly <- mapply(pooled_ari, labels[[1]], labels[[2]])
  record("The same in the median hour", stats::median(hourly), digits = 2)
})

bench_case("school_time", "The default call on the ten-minute slots, in a new process.", {
  run <- measure(function(x) {
    set.seed(1)
    glance(suppressWarnings(dzipirm(x, "undirected")))
  }, school_counts(600))
  record("Time", run$seconds, "s", at_most = 30)
  record("Memory", run$megabytes, "MB", at_most = 500)
})

# Products x products x months: the invoices that hold both of two of the commonest products.
bought_together <- function(n_products) {
  lines <- utils::read.csv(data_file("online-retail", "purchases.csv.gz"))
  lines <- lines[!duplicated(lines[c("invoice", "product")]), ]
  commonest <- names(sort(-table(lines$product)))[seq_len(n_products)]
  lines <- lines[lines$product %in% commonest, ]
  simplify2array(lapply(split(lines, substr(lines$time, 1, 7)), function(month) {
    together <- crossprod(table(month$invoice, factor(month$product, commonest)))
    together - diag(diag(together))
  }))
}

bench_case("retail", paste(
  "The 40 commonest products of the online retailer, bought together by month. A tenth of the",
  "pairs x months are hidden, and scored by their mean log probability. The paper's models run as",
  "published, with four chains. Its Table 3, on its own data, has -6.88, -4.84 and -3.84."
), {
  x <- bought_together(40)
  set.seed(1)
  pairs <- which(slice.index(x, 1) < slice.index(x, 2), arr.ind = TRUE)
  hidden <- pairs[sample(nrow(pairs), nrow(pairs) / 10), ]
  cells <- data.frame(
    row = rownames(x)[hidden[, 1]], col = colnames(x)[hidden[, 2]],
    period = dimnames(x)[[3]][hidden[, 3]], count = x[hidden]
  )
  record("Pairs x months that are zero", 100 * mean(x[pairs] == 0), "%")
  x[rbind(hidden, hidden[, c(2, 1, 3)])] <- NA
  models <- c(paper_models, list(Default = list()))
  scores <- vapply(models, function(model) {
    predict(fit_network(x, model, network = "undirected"), cells, "log_density")
  }, cells$count + 0)
  for (model in names(models)) record(model, mean(scores[, model]), digits = 4)
  gains <- scores[, -1] - scores[, -4]
  record(
    "Standard error of the step from each model to the next",
    apply(gains, 2, stats::sd) / sqrt(nrow(gains)),
    digits = 2
  )
})

bench_case("scaling", paste(
  "Directed networks of 4 clusters and 5 periods, in which a node sends to about 15 others. A",
  "sweep is the difference between a chain of 300 iterations and the same cut at 100, over 200."
), {
  sweep <- vapply(c(1000, 10000), function(n) {
    set.seed(1)
    x <- simulate_dzipirm(n, sparsity = 1 - 20 / n, intensity = 1 + diag(5, 4))$data
    control <- dzipirm_control(draws = 5)
    run <- function(iterations) {
      set.seed(1)
      seconds(fit_network(x, iterations = iterations, chains = 1, control = control))
    }
    run(8)
    (run(300) - run(100)) / 200
  }, 0)
  record("A sweep of 1,000 nodes", 1000 * sweep[1], "ms")
  record("A sweep of 10,000 nodes", 1000 * sweep[2], "ms")
  record("Ratio", sweep[2] / sweep[1], at_most = 12)
})

# degree_corrected, persistent and family = "negbin".

switch_settings <- expand.grid(
  degree_corrected = c(FALSE, TRUE), persistent = c(FALSE, TRUE), family = c("poisson", "negbin"),
  stringsAsFactors = FALSE
)
rownames(switch_settings) <- c(
  "Plain", "Degree corrected", "Persistent", "Degree corrected and persistent", "Negative binomial",
  "Degree corrected and negative binomial", "Persistent and negative binomial", "All three"
)

fit_setting <- function(setting, x, ...) {
  do.call(zipdlbm, c(list(x, ...), switch_settings[setting, ]))
}

row_ari <- function(fit, truth) pooled_ari(row_clusters(fit), truth$row_clusters)

bench_case("uneven", "5 data sets from `simulate_zipdlbm(\"uneven\")`, clusters searched.", {
  runs <- over_seeds(1:5, function() {
    truth <- simulate_zipdlbm("uneven")
    fit <- zipdlbm(truth$data, degree_corrected = TRUE)
    c(
      right = all(dim(coef(fit)) == 3), rows = row_ari(fit, truth),
      cols = pooled_ari(col_clusters(fit), truth$col_clusters),
      plain = row_ari(zipdlbm(truth$data, c(3, 3), dynamics = "free"), truth)
    )
  })
  record("3 x 3 chosen", sum(runs$right), "of 5", at_least = 5)
  record("Mean row ARI", mean(runs$rows), at_least = 0.95)
  record("Mean column ARI", mean(runs$cols), at_least = 0.95)
  record("Mean row ARI without the correction, at 3 x 3", mean(runs$plain), digits = 1)
})

# The most probable cluster of each row, given the true parameters and the true column clusters.
best_possible_rows <- function(truth) {
  x <- as.array(truth$data)
  periods <- seq_len(dim(x)[3])
  evidence <- lapply(periods, function(t) {
    scores <- apply(truth$intensity[, truth$col_clusters[, t]], 1, function(mean) {
      cells <- t(x[, , t])
      colSums(log(truth$sparsity[t] * (cells == 0) + (1 - truth$sparsity[t]) * dpois(cells, mean)))
    })
    exp(scores - apply(scores, 1, max))
  })
  step <- truth$persistence[1] * diag(3) + (1 - truth$persistence[1]) / 3
  carry <- function(belief, seen) proportions(belief * seen, 1) %*% step
  before <- Reduce(carry, evidence, 1, accumulate = TRUE)
  after <- rev(Reduce(carry, rev(evidence), 1, accumulate = TRUE))
  sapply(periods, function(t) max.col(before[[t]] * evidence[[t]] * after[[t + 1]], "first"))
}

bench_case("persistent", paste(
  "10 data sets from `simulate_zipdlbm(\"persistent\")`, whose persistence is 0.9, and 3 from",
  "`\"smooth\"`, which has none. Clusters searched. The ceiling is the Bayes rule that knows the",
  "true parameters and column clusters."
), {
  compare <- function(scenario) {
    truth <- simulate_zipdlbm(scenario)
    fit <- zipdlbm(truth$data, persistent = TRUE)
    rho <- unlist(glance(fit)[c("row_persistence", "col_persistence")])
    c(
      ari = row_ari(fit, truth), plain = row_ari(zipdlbm(truth$data, c(3, 2)), truth),
      error = max(abs(rho - truth$persistence)),
      ceiling = if (scenario == "persistent") {
        pooled_ari(best_possible_rows(truth), truth$row_clusters)
      }
    )
  }
  runs <- over_seeds(1:10, function() compare("persistent"))
  record("Mean row ARI", mean(runs$ari), at_least = 0.92)
  record("Its ceiling", mean(runs$ceiling))
  record("Mean row ARI without persistence, at 3 x 2", mean(runs$plain))
  record("Largest error of a persistence", max(runs$error), digits = 2, at_most = 0.03)
  runs <- over_seeds(1:3, function() compare("smooth"))
  record("On `smooth`, the largest persistence", max(runs$error), digits = 2, at_most = 0.05)
  record("On `smooth`, row ARI lost", round(mean(runs$plain - runs$ari), 4), at_most = 0.002)
})

bench_case("overdispersed", paste(
  "5 data sets from `simulate_zipdlbm(\"overdispersed\")` for each dispersion r. The negative",
  "binomial searches its clusters, and the Poisson model is given 3 x 2."
), {
  for (r in c(0.5, 1, 5)) {
    runs <- over_seeds(1:5, function() {
      truth <- simulate_zipdlbm("overdispersed", dispersion = r)
      fit <- zipdlbm(truth$data, family = "negbin")
      c(
        right = all(dim(coef(fit)) == c(3, 2)), error = abs(glance(fit)$dispersion / r - 1),
        cari = pooled_cari(fit, truth), poisson = pooled_cari(zipdlbm(truth$data, c(3, 2)), truth)
      )
    })
    name <- function(what) paste0("r = ", r, ", ", what)
    record(name("largest error of r"), 100 * max(runs$error), "%", 2, at_most = 10)
    record(name("3 x 2 chosen"), sum(runs$right), "of 5", at_least = 5)
    record(name("mean CARI, and the Poisson model's"), c(mean(runs$cari), mean(runs$poisson)))
  }
})

real_counts <- list(london = london_counts, vaers = vaers_counts, retail = retail_counts)
real_titles <- c(
  london = "London bikes by hour", vaers = "VAERS by month",
  retail = "Online retail, invoice lines by customer, product and month"
)

for (data in names(real_counts)) {
  bench_case(paste0("held-out-", data), paste0(
    real_titles[[data]], ", at 6 x 6 with free shares and one search. 5% of all cells are set to ",
    "NA. The score is the log probability of 1,000 hidden cells: the mean over all positive ones ",
    "and over 200,000 of the zeros, weighted by their numbers."
  ), {
    set.seed(1)
    split <- hold_out(real_counts[[data]](), 0.05)
    scores <- sapply(rownames(switch_settings), function(setting) {
      set.seed(1)
      control <- zipdlbm_control(searches = 1)
      fit <- fit_setting(setting, split$rest, c(6, 6), dynamics = "free", control = control)
      predict(fit, split$cells, type = "log_density")
    })
    means <- apply(scores, 2, split$score)
    for (setting in names(means)[-8]) record(setting, means[[setting]], digits = 4)
    record("All three", means[[8]], digits = 4, target = "above plain", met = means[8] > means[1])
    record("Counts of probability 0, in any model", sum(!is.finite(scores)), at_most = 0)
  })
}

bench_case("cost", "London at 10 x 10. The median of seeds 1 to 3.", {
  london <- london_counts()
  time_of <- function(setting) {
    median(over_seeds(1:3, function() seconds(fit_setting(setting, london, c(10, 10))))[[1]])
  }
  plain <- time_of("Plain")
  for (setting in c("Degree corrected", "Persistent", "Negative binomial")) {
    record(setting, time_of(setting) / plain, "times the plain fit", 2, at_most = 5)
  }
  record("All three", time_of("All three"), "s", at_most = 30)
})

bench_case("growth", paste(
  "20 sweeps under all three switches at 5 x 5, on `\"uneven\"` data of 2,000 x 1,000 x 10 and",
  "then with ten times the rows, the columns and the non-zeros."
), {
  runs <- lapply(c(1, 10), function(scale) {
    set.seed(1)
    truth <- simulate_zipdlbm("uneven", 2000 * scale, 1000 * scale, 10, sparsity = 1 - 0.05 / scale)
    measure(function(x) {
      start <- lapply(c(rows = 1, cols = 2), function(k) {
        matrix(sample(5, dim(x)[k] * 10, TRUE), ncol = 10)
      })
      suppressWarnings(zipdlbm(x,
        dynamics = "free", degree_corrected = TRUE, persistent = TRUE, family = "negbin",
        control = zipdlbm_control(max_iterations = 20, tolerance = 0), start = start
      ))$elbo
    }, truth$data)
  })
  record("Time", runs[[2]]$seconds / runs[[1]]$seconds, "times", 2, at_most = 12)
  record("Memory", runs[[2]]$megabytes / runs[[1]]$megabytes, "times", 2, at_most = 12)
})

bench_case("grid", paste(
  "The relative gap between the bound of a degree-corrected fit at 4 x 4, which interpolates on a",
  "grid, and the dense transcription in the tests, which visits every cell."
), {
  oracle <- new.env(parent = asNamespace("latentblocks"))
  source("tests/testthat/helper-zipdlbm.R", local = oracle)
  set.seed(1)
  sets <- list(
    "`uneven`, 3 periods" = simulate_zipdlbm("uneven", n_periods = 3)$data,
    "London, 8 and 9 o'clock" = london_counts()[, , c("8", "9")],
    "VAERS, the last 6 months" = vaers_counts()[, , 193:198]
  )
  for (name in names(sets)) {
    gaps <- vapply(c("poisson", "negbin"), function(family) {
      fit <- zipdlbm(sets[[name]], c(4, 4), degree_corrected = TRUE, family = family)
      abs(fit$elbo / oracle$dense_bound(fit, as.array(sets[[name]])) - 1)
    }, 0)
    record(paste0(name, ": Poisson, negative binomial"), 1e6 * gaps, "parts in a million", 2)
  }
})

# zipdlbm() with its defaults: London, the paper's scenarios, and a large table.

bench_case("london-time", "London bikes, 791 x 791 x 16. The median of seeds 1 to 3.", {
  london <- london_counts()
  time_of <- function(clusters) {
    median(over_seeds(1:3, function() seconds(zipdlbm(london, clusters)))[[1]])
  }
  record("6 x 6", time_of(c(6, 6)), "s", 2, at_most = 3)
  record("10 x 10", time_of(c(10, 10)), "s", 2, at_most = 5)
  record("Clusters searched", time_of(NULL), "s", 2, at_most = 15)
  run <- measure(function(x) coef(zipdlbm(x, c(10, 10))), london)
  record("Memory at 10 x 10", run$megabytes, "MB", at_most = 300)
})

bench_case("london-bound", paste(
  "The bound with `dynamics = \"free\"`, and what the ODEs give up, on seeds 1 to 5. A dip is an",
  "hour whose sparsity is below that of both its neighbours."
), {
  london <- london_counts()
  for (size in c(6, 10)) {
    runs <- over_seeds(1:5, function() {
      free <- zipdlbm(london, c(size, size), dynamics = "free")
      c(free = glance(free)$elbo)
    })
    least <- if (size == 6) -2239000 else -2183000
    name <- sprintf("%d x %d", size, size)
    record(paste0(name, ", the lowest free bound"), round(min(runs$free)), at_least = least)
    set.seed(1)
    fit <- zipdlbm(london, c(size, size))
    loss <- runs$free[1] - glance(fit)$elbo
    record(paste0(name, ", the free bound less the ODE's, seed 1"), round(loss), at_most = 1000)
    sparsity <- tidy(fit, "sparsity")
    hours <- as.numeric(as.character(sparsity$period))
    dips <- hours[which(diff(sign(diff(sparsity$sparsity))) > 0) + 1]
    record(paste0(name, ", hours at which the sparsity dips"), dips,
      target = "both rush hours", met = any(dips %in% 7:9) && any(dips %in% 17:19)
    )
  }
})

# For each true cluster, the fitted one that holds most of its members.
matching <- function(fitted, true) apply(table(true, fitted), 1, which.max)

# The root mean square error of the shares of both sides.
share_error <- function(fit, truth) {
  sqrt(mean(c(
    fit$rows$shares[, matching(row_clusters(fit), truth$row_clusters)] - truth$row_shares,
    fit$cols$shares[, matching(col_clusters(fit), truth$col_clusters)] - truth$col_shares
  )^2))
}

recovery <- function(scenario) {
  truth <- simulate_zipdlbm(scenario)
  fit <- zipdlbm(truth$data)
  start <- list(rows = truth$row_clusters, cols = truth$col_clusters)
  oracle <- zipdlbm(truth$data, dynamics = "free", start = start)
  intensity <- coef(fit)[
    matching(row_clusters(fit), truth$row_clusters), matching(col_clusters(fit), truth$col_clusters)
  ]
  c(
    right = all(dim(coef(fit)) == c(3, 2)), cari = pooled_cari(fit, truth),
    oracle = pooled_cari(oracle, truth), intensity = max(abs(intensity / truth$intensity - 1)),
    ode = share_error(fit, truth), free = share_error(oracle, truth)
  )
}

for (scenario in c("smooth", "constant")) {
  bench_case(scenario, paste0(
    "50 data sets from `simulate_zipdlbm(\"", scenario, "\")`, clusters searched. The oracle is ",
    "the model with free shares, started from the true labels; it also gives the free shares ",
    "whose root mean square error is compared with the ODEs'. The ODEs start on the spline, ",
    "which does that smoothing; `cycles` sets the three side by side."
  ), {
    runs <- over_seeds(1:50, function() recovery(scenario))
    record("3 x 2 chosen", sum(runs$right), "of 50", at_least = 49)
    record("Mean pooled CARI", mean(runs$cari), digits = 4)
    record("The oracle's, less that", round(mean(runs$oracle - runs$cari), 4), at_most = 0.005)
    record("Largest error of an intensity, mean", 100 * mean(runs$intensity), "%", 2, at_most = 1)
    record("Largest error of an intensity, worst", 100 * max(runs$intensity), "%", 2, at_most = 1)
    ratio <- mean(runs$ode) / mean(runs$free)
    record("Error of the ODEs' shares over the free ones'", ratio, digits = 2, at_most = 0.5)
  })
}

bench_case("scenario-time", "Clusters searched, 600 x 400 x 50. The slowest of 3 data sets.", {
  for (scenario in c("smooth", "constant")) {
    runs <- over_seeds(1:3, function() {
      x <- simulate_zipdlbm(scenario)$data
      seconds(zipdlbm(x))
    })
    record(paste0("`", scenario, "`"), max(runs[[1]]), "s", 2, at_most = 8)
  }
})

bench_case("transient", "3 data sets from `simulate_zipdlbm(\"transient\")`, clusters searched.", {
  runs <- over_seeds(1:3, function() {
    truth <- simulate_zipdlbm("transient")
    fit <- zipdlbm(truth$data)
    members <- row_clusters(fit) == matching(row_clusters(fit), truth$row_clusters)[2]
    true <- truth$row_clusters == 2
    c(
      found = sum(members & true) / sum(members | true), cari = pooled_cari(fit, truth),
      ends = sum(members[, c(1, ncol(members))]), strays = sum(members[, colSums(true) == 0]),
      empty = length(true[, colSums(true) == 0])
    )
  })
  record("Jaccard index with the transient cluster, lowest", min(runs$found), at_least = 0.95)
  record("Its members in the first and the last period", sum(runs$ends), at_most = 0)
  record(
    "Its members in all periods where it is truly empty", sum(runs$strays),
    paste("of", format(sum(runs$empty), big.mark = ","), "row-periods")
  )
  record("Mean pooled CARI", mean(runs$cari))
})

bench_case("large", paste(
  "100,000 x 20,000 x 24 with 20 million non-zeros and 10 x 10 clusters, whose intensities are",
  "drawn once, log-uniformly between 1 and 20. The tenth has a tenth of the rows, of the columns",
  "and of the non-zeros."
), {
  fit_part <- function(part) {
    set.seed(1)
    intensity <- matrix(exp(runif(100, 0, log(20))), 10)
    density <- 2e7 * part / (1e5 * 2e4 * part^2 * 24) / mean(1 - exp(-intensity))
    size <- c(1e5, 2e4) * part
    truth <- simulate_zipdlbm("smooth", size[1], size[2], 24, intensity, sparsity = 1 - density)
    measure(function(x) dim(coef(zipdlbm(x, c(10, 10)))), truth$data)
  }
  whole <- fit_part(1)
  tenth <- fit_part(0.1)
  record_scaling(whole, tenth, seconds = 120)
})

bench_case("sweep", paste(
  "London at 10 x 10 on one thread. A sweep is a row step, a column step and an M-step, timed as",
  "the difference between 110 and 10 of them. The floor is Matrix's product of each period's",
  "sparse matrix, and of its transpose, with a dense one of 10 columns; a sweep needs each twice,",
  "for the counts and for where they are."
), record_sweep())

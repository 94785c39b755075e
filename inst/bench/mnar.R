# lbm_mnar(): two parliaments, and the simulated experiments of Frisch, Leger and Grandvalet.

french_votes <- function() {
  votes <- utils::read.table(data_file("french-assembly", "votes.txt"), sep = ";")
  as_binary(unname(as.matrix(votes)), yes = 1, no = -1, missing = 0)
}

measure_mnar <- function(x, seed, ...) {
  measure(function(x, seed, ...) {
    set.seed(seed)
    lbm_mnar(x, ...)
  }, x, seed, ...)
}

# The percentage of members with 30 or more votes who are in a cluster led by their own bloc.
# Members with no bloc are not scored, but they can lead a cluster.
bloc_purity <- function(fit, bloc) {
  members <- tidy(fit, "rows")
  active <- members$observed >= 30
  counts <- table(members$cluster[active], bloc[active], useNA = "ifany")
  leader <- colnames(counts)[max.col(counts, "first")]
  own <- leader[match(members$cluster, rownames(counts))] == bloc
  100 * mean(own[active & !is.na(bloc)] %in% TRUE)
}

record_mechanisms <- function(fit) {
  for (model in split(fit$mechanisms, seq_len(nrow(fit$mechanisms)))) {
    record(
      sprintf(
        "ICL of the best %s model (%d x %d)", toupper(model$mechanism), model$n_row_clusters,
        model$n_col_clusters
      ),
      round(model$icl)
    )
  }
}

fit_item_loss <- function(truth, mechanism) {
  fit <- suppressWarnings(
    lbm_mnar(truth$data, c(3, 3), mechanism = mechanism),
    classes = "latentblocks_warning_fewer_clusters"
  )
  latentblocks:::item_loss(
    row_clusters(fit), col_clusters(fit), truth$row_clusters, truth$col_clusters
  )
}

bench_case("french_fixed", "French Assembly, 576 x 1,256, MNAR with 14 x 14 clusters; 5 seeds.", {
  runs <- lapply(1:5, measure_mnar, x = french_votes(), clusters = c(14, 14), mechanism = "mnar")
  each <- function(get) vapply(runs, get, 0)
  record("Time", each(function(run) run$seconds), "s", digits = 2, at_most = 10)
  record("Memory, largest", max(each(function(run) run$megabytes)), "MB", at_most = 300)
  record("Bound", round(each(function(run) glance(run$value)$elbo)), at_least = -257300)
  record("ICL", round(each(function(run) glance(run$value)$icl)))
})

bench_case("french_search", paste(
  "French Assembly, with both numbers of clusters (up to 20) and the mechanism searched. The blocs",
  "are the left (FI, GDR, SOC), the right (LR) and the majority (LaREM, MODEM); their members with",
  "30 or more votes are scored."
), {
  party <- jsonlite::fromJSON(data_file("french-assembly", "deputes.json"))$groupe
  blocs <- c(
    FI = "left", GDR = "left", SOC = "left", LR = "right", LaREM = "majority", MODEM = "majority"
  )
  run <- measure_mnar(french_votes(), 1)
  fit <- run$value
  record("Time", run$seconds, "s", at_most = 120)
  record("Memory", run$megabytes, "MB")
  record("Mechanism", toupper(fit$mechanism), target = "MNAR", met = fit$mechanism == "mnar")
  record("ICL", round(glance(fit)$icl), at_least = -258600)
  record_mechanisms(fit)
  record("In a cluster led by their own bloc", bloc_purity(fit, blocs[party]), "%", at_least = 99)
})

bench_case("brazil", paste(
  "Brazilian Chamber, 644 x 428, with the defaults. The blocs are the left of the government (PT,",
  "PCdoB) and the opposition (PSDB, DEM, PPS); their members with 30 or more votes are scored.",
  "Many served part of the term, and MNAR groups some of those by when they served."
), {
  x <- read_binary(data_file("brazil-chamber", "matrix.csv"))
  members <- utils::read.csv(data_file("brazil-chamber", "members.csv"))
  blocs <- c(PT = "left", PCdoB = "left", PSDB = "against", DEM = "against", PPS = "against")
  bloc <- blocs[members$party[match(rownames(x), members$member)]]
  run <- measure_mnar(x, 1)
  fit <- run$value
  record("Time", run$seconds, "s")
  record("Converged", fit$converged, target = "TRUE", met = fit$converged)
  record_mechanisms(fit)
  record("In a cluster led by their own bloc", bloc_purity(fit, bloc), "%")
  set.seed(1)
  by_votes <- lbm_mnar(x, mechanism = "mar")
  record("The same with mechanism = \"mar\"", bloc_purity(by_votes, bloc), "%")
})

bench_case("size", paste(
  "simulate_lbm_mnar(n, n), so epsilon = 0.25, fitted as MNAR with 3 x 3 clusters; means over 20",
  "data sets. The Bayes risk is from 100 Gibbs sweeps at the true parameters."
), {
  set.seed(1)
  for (n in seq(100, 500, 100)) {
    means <- rowMeans(replicate(20, {
      truth <- simulate_lbm_mnar(n, n)
      c(fit_item_loss(truth, "mnar"), latentblocks:::bayes_risk(truth, 100))
    }))
    record(
      sprintf("n = %d: item loss, Bayes risk", n), sprintf("%.4f", means),
      target = "within 0.02", met = abs(diff(means)) <= 0.02
    )
  }
})

record_strength <- function(presence_sd) {
  spreads <- seq(0, 2, 0.5)
  mechanisms <- c(MNAR = "mnar", MAR = "mar", Categorical = "categorical")
  loss <- vapply(spreads, function(sd) {
    rowMeans(replicate(20, {
      truth <- simulate_lbm_mnar(presence_sd = presence_sd, leaning_sd = sd)
      vapply(mechanisms, fit_item_loss, 0, truth = truth)
    }))
  }, numeric(3))
  for (model in names(mechanisms)) {
    rise <- loss[model, ] - loss[model, 1]
    record(
      paste(model, "at sd =", toString(spreads)), sprintf("%.3f", loss[model, ]),
      target = if (model == "MNAR") "holds" else "decays",
      met = if (model == "MNAR") max(rise) <= 0.02 else rise[length(rise)] >= 0.1
    )
  }
}

bench_case("strength", paste(
  "simulate_lbm_mnar(100, 100, leaning_sd = sd), fitted with 3 x 3 clusters; mean item loss over",
  "20 data sets. MNAR holds if it stays within 0.02 of its loss at sd = 0. Another model decays if",
  "it loses 0.1 or more by sd = 2. The categorical model has no term for presence, so it fails",
  "here before any leaning is added."
), {
  set.seed(1)
  record_strength(presence_sd = 1)
})

bench_case("strength_alone", "As `strength`, with presence_sd = 0, so that only leaning varies.", {
  set.seed(1)
  record_strength(presence_sd = 0)
})

bench_case("mechanism", paste(
  "20 data sets of 200 x 200 from each mechanism, with the clusters and the mechanism searched.",
  "The published ICL is applied to the best model of each mechanism."
), {
  set.seed(1)
  spreads <- list(mcar = c(0, 0), mar = c(1, 0), mnar = c(1, 1))
  for (mechanism in names(spreads)) {
    sd <- spreads[[mechanism]]
    right <- rowSums(replicate(20, {
      fit <- lbm_mnar(simulate_lbm_mnar(200, 200, presence_sd = sd[1], leaning_sd = sd[2])$data)
      search <- tidy(fit, "search")
      best <- search[search$icl == stats::ave(search$icl, search$mechanism, FUN = max), ]
      chosen <- c(fit$mechanism, best$mechanism[which.max(best$icl_published)])
      c(chosen == mechanism, all(dim(coef(fit)) == 3))
    }))
    label <- function(what) paste(toupper(mechanism), "data:", what)
    record(label("true mechanism chosen"), right[1], "of 20", at_least = 18)
    record(label("the same by the published ICL"), right[2], "of 20")
    record(label("3 x 3 clusters chosen"), right[3], "of 20")
  }
})

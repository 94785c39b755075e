# Which switch of zipdlbm() the data call for.

# Sentences, one for each switch that is off and that the data call for.
zipdlbm_hints <- function(fit) {
  model <- fit$model
  volume <- if (!model$degree_corrected) hint_degree_correction(fit)
  others <- c(
    if (!model$persistent) hint_persistence(fit),
    if (model$family == "poisson") hint_dispersion(fit)
  )
  order <- "Try degree correction first: unequal volumes alone can cause the other signs."
  c(volume, others, if (length(volume) > 0 && length(others) > 0) order)
}

# Splits what the blocks explain (their divergence from one common intensity) into the part that a
# matrix of rank one gives, and the rest. `spread` is the highest rate over the lowest.
volume_effects <- function(fit) {
  cells <- block_moments(fit, 0)
  volume <- cells * fit$intensity
  divergence <- function(expected) sum((volume * log(volume / expected))[volume > 0])
  rows <- rep(1, nrow(cells))
  for (step in 1:50) {
    cols <- colSums(volume) / pmax(colSums(cells * rows), 1e-300)
    rows <- rowSums(volume) / pmax(as.vector(cells %*% cols), 1e-300)
  }
  spread <- function(rates) max(rates) / min(rates[rates > 0], Inf)
  explained <- divergence(cells * sum(volume) / sum(cells))
  list(
    share = 1 - divergence(cells * outer(rows, cols)) / explained,
    spread = max(spread(rows), spread(cols))
  )
}

hint_degree_correction <- function(fit) {
  effects <- if (min(dim(fit$intensity)) > 1) volume_effects(fit)
  if (isTRUE(effects$share > 0.99 || effects$share > 0.6 && effects$spread > 10)) {
    return(sprintf(
      "The blocks are near rank one: %s of what they explain is only busy against quiet.
       `degree_corrected = TRUE` finds which rows go with which columns.",
      format_percent(round(min(effects$share, 1), 2))
    ))
  }
  spread <- vapply(c(Rows = "rows", Columns = "cols"), spread_of_totals, 0, fit = fit)
  n_totals <- min(length(fit$rows$profile), length(fit$cols$profile))
  if (max(spread) > max(2, stats::qchisq(0.999, n_totals) / n_totals)) {
    sprintf(
      "%s of one cluster differ in volume: their totals vary %s times as much as their cells
       explain. `degree_corrected = TRUE` gives each name a volume of its own.",
      names(which.max(spread)), format_values(signif(max(spread), 2))
    )
  }
}

# The squared residuals of the names' totals, over those of their cells. It is 1 or less when the
# members of a cluster are alike, however dispersed the single counts are.
spread_of_totals <- function(side, fit) {
  other <- fit[[setdiff(c("rows", "cols"), side)]]
  intensity <- if (side == "rows") t(fit$intensity) else fit$intensity
  by_cluster <- (1 - fit$sparsity) * cluster_mass(other, 0) %*% intensity
  totals <- zipdlbm_totals(fit, side)
  observed <- observed_share(fit, side)
  of_totals <- sum(vapply(seq_len(ncol(totals)), function(t) {
    present <- !is.na(fit[[side]]$profile[, t])
    expected <- as.vector(by_cluster[t, ] %*% period_members(fit[[side]], t)$posterior)
    sum((totals[present, t] - observed[present, t] * expected)^2)
  }, 0))
  histogram <- zipdlbm_histogram(fit)
  squared_means <- block_moments(fit, 2, period_exposure(fit) * (1 - fit$sparsity))
  of_cells <- sum(histogram$cells * histogram$count^2) - sum(squared_means)
  # Counts that are steadier than Poisson ones are no reason to lower the bar.
  of_totals / max(of_cells, sum(totals), 1)
}

# For each name and period, the share of its cells that are not NA.
observed_share <- function(fit, side) {
  shape <- dim(fit[[side]]$profile)
  cells <- period_cells(fit)
  if (!has_all_cells(fit)) {
    return(matrix(cells$observed / pmax(1, cells$all), shape[1], shape[2], byrow = TRUE))
  }
  gaps <- which(is.na(fit$data$count))
  name <- fit$data[[if (side == "rows") "row" else "col"]][gaps]
  unobserved <- tabulate(name + shape[1] * (fit$data$period[gaps] - 1L), prod(shape))
  array(1 - unobserved * shape[1] / cells$all[1], shape)
}

# Persistence helps when labels change often, yet less often than if they were drawn afresh.
hint_persistence <- function(fit) {
  rates <- vapply(c(row = "rows", column = "cols"), function(side) {
    changes <- label_changes(replace(zipdlbm_labels(fit, side), zipdlbm_totals(fit, side) == 0, NA))
    if (isTRUE(changes$memory > max(0.1, 4 / sqrt(changes$pairs)))) changes$rate else 0
  }, 0)
  side <- which.max(rates)
  if (rates[side] > 0.05) {
    sprintf(
      "Labels flicker: %s of %s labels change from one period to the next, though names tend to keep
       their cluster. `persistent = TRUE` separates real moves from noise.",
      format_percent(rates[side]), names(side)
    )
  }
}

# The `rate` of change between neighbouring periods, and `memory`, Cohen's kappa of the same pairs.
label_changes <- function(cluster) {
  n_clusters <- max(1, cluster, na.rm = TRUE)
  sums <- rowSums(vapply(seq_len(ncol(cluster) - 1), function(t) {
    both <- !is.na(cluster[, t]) & !is.na(cluster[, t + 1])
    from <- cluster[both, t]
    to <- cluster[both, t + 1]
    alike <- sum(as.numeric(tabulate(from, n_clusters)) * tabulate(to, n_clusters))
    c(sum(both), sum(from != to), sum(both) - alike / max(1, sum(both)))
  }, numeric(3)))
  list(pairs = sums[1], rate = sums[2] / sums[1], memory = 1 - sums[2] / sums[3])
}

# A Poisson count has E x(x - 1) = rate^2, with variance 4 rate^3 + 2 rate^2.
hint_dispersion <- function(fit) {
  histogram <- zipdlbm_histogram(fit)
  moments <- vapply(1:3, function(power) sum(block_moments(fit, power)), 0)
  excess <- sum(histogram$cells * histogram$count * (histogram$count - 1)) - moments[2]
  if (excess > max(0.1 * moments[2], 4 * sqrt(4 * moments[3] + 2 * moments[2]))) {
    evidence <- describe_heavy_tail(zipdlbm_frequencies(fit)) %||% sprintf(
      "within blocks their variance is %s times what a Poisson law allows",
      format_values(signif(1 + excess / moments[1], 3))
    )
    sprintf(
      "The counts are overdispersed: %s. `family = \"negbin\"`%s makes room for that.", evidence,
      if (fit$model$zero_inflated) "" else " or `zero_inflated = TRUE`"
    )
  }
}

# The tail of the counts that most exceeds what the model expects. NULL if none does so plainly.
describe_heavy_tail <- function(frequencies) {
  observed <- rev(cumsum(rev(frequencies$observed)))
  expected <- pmax(rev(cumsum(rev(frequencies$expected))), 0.1)
  plain <- observed > 1.5 * expected + 5
  worst <- which.max(ifelse(plain, excess_deviance(observed, expected), NA))
  if (length(worst) == 0) {
    return(NULL)
  }
  sprintf(
    "a count of %s or more fills %s, where the model expects %s",
    format_number(frequencies$from[worst]), count_of(observed[worst], "cell"),
    format_number(round(expected[worst]))
  )
}

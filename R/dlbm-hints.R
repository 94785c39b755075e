# Which switch of zipdlbm() the data call for.

# Sentences, one for each switch that is off and that the data call for.
# `nodes` comes from describe_nodes().
switch_hints <- function(estimates, nodes, histogram) {
  model <- estimates$model
  misfit <- with_engine_errors(cpp_misfit(estimates, histogram, lapply(nodes, `[[`, "totals")))
  volume <- if (!has_effects(estimates)) hint_degree_correction(estimates, misfit)
  others <- c(
    if (!model$persistent) hint_persistence(nodes),
    if (model$family == "poisson") hint_dispersion(estimates, misfit, histogram)
  )
  order <- "Try degree correction first: unequal volumes alone can cause the other signs."
  c(volume, others, if (length(volume) > 0 && length(others) > 0) order)
}

hint_degree_correction <- function(estimates, misfit) {
  share <- if (min(dim(estimates$intensity)) > 1) misfit$rank_one_share
  if (isTRUE(share > 0.99) || isTRUE(share > 0.6 & misfit$rate_range > 10)) {
    return(sprintf(
      "The blocks are near rank one: %s of what they explain is only busy against quiet.
       `degree_corrected = TRUE` finds which rows go with which columns.",
      format_percent(round(min(share, 1), 2))
    ))
  }
  spread <- stats::setNames(misfit$totals_spread, c("Rows", "Columns"))
  n_totals <- min(length(estimates$rows$profile), length(estimates$cols$profile))
  if (max(spread) > max(2, stats::qchisq(0.999, n_totals) / n_totals)) {
    sprintf(
      "%s of one cluster differ in volume: their totals vary %s times as much as their cells
       explain. `degree_corrected = TRUE` gives each a volume of its own.",
      names(which.max(spread)), format_values(signif(max(spread), 2))
    )
  }
}

# Persistence helps when labels change often, yet less often than if they were drawn afresh.
hint_persistence <- function(nodes) {
  rates <- vapply(list(row = nodes$rows, column = nodes$cols), function(side) {
    changes <- label_changes(replace(side$labels, side$totals == 0, NA))
    if (isTRUE(changes$memory > max(0.1, 4 / sqrt(changes$pairs)))) changes$rate else 0
  }, 0)
  side <- which.max(rates)
  if (rates[side] > 0.05) {
    sprintf(
      "Labels flicker: %s of %s labels change from one period to the next, though most tend to keep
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

hint_dispersion <- function(estimates, misfit, histogram) {
  if (isTRUE(misfit$excess_share > 0.1 && misfit$excess_score > 4)) {
    evidence <- describe_heavy_tail(count_frequencies(estimates, histogram)) %||% sprintf(
      "within blocks their variance is %s times what a Poisson law allows",
      format_values(signif(misfit$variance_ratio, 3))
    )
    sprintf(
      "The counts are overdispersed: %s. `family = \"negbin\"`%s makes room for that.", evidence,
      if (estimates$model$zero_inflated) "" else " or `zero_inflated = TRUE`"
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

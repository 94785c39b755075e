# Checking a Zip-dLBM fit against its data, and saying which switch would help.

# Sentences, one for each switch that is off and that the data call for.
zipdlbm_hints <- function(fit) {
  model <- fit$model
  c(
    if (!model$degree_corrected) hint_degree_correction(fit),
    if (!model$persistent) hint_persistence(fit),
    if (model$family == "poisson") hint_dispersion(fit)
  )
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
  if (min(dim(fit$intensity)) < 2) {
    return(NULL)
  }
  effects <- volume_effects(fit)
  if (isTRUE(effects$share > 0.95 || effects$share > 0.6 && effects$spread > 10)) {
    sprintf(
      "The blocks are near rank one: %s of what they explain is only busy against quiet.
       `degree_corrected = TRUE` finds which rows go with which columns.",
      format_percent(round(min(effects$share, 1), 2))
    )
  }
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
    sprintf(
      "The counts are overdispersed: within blocks their variance is about %s times what a Poisson
       law allows. `family = \"negbin\"`%s makes room for that.",
      format_values(signif(1 + excess / moments[1], 2)),
      if (fit$model$zero_inflated) "" else " or `zero_inflated = TRUE`"
    )
  }
}

# The observed and expected numbers of cells in each class of counts.
zipdlbm_frequencies <- function(fit) {
  histogram <- zipdlbm_histogram(fit)
  from <- count_classes(max(0, histogram$count))
  class <- findInterval(histogram$count, from)
  observed <- vapply(seq_along(from), function(k) sum(histogram$cells[class == k]), 0)
  cells <- sum(period_cells(fit)$observed)
  observed[1] <- cells - sum(observed)
  rates <- rate_histogram(fit)
  at_least <- vapply(from[-1], function(count) {
    sum(rates$cells * count_tail(count - 1, rates$rate, 0, fit$dispersion))
  }, 0)
  data.frame(from = from, observed = observed, expected = -diff(c(cells, at_least, 0)))
}

# The expected number of cells at each rate, among those that escape zero inflation.
rate_histogram <- function(fit) {
  rows <- effect_histogram(fit$rows)
  cols <- effect_histogram(fit$cols)
  cells <- crossprod(period_exposure(fit) * rows$members, cols$members)
  rate <- fit$intensity[rows$cluster, cols$cluster] * outer(rows$effect, cols$effect)
  merged <- rowsum(cbind(c(cells), c(cells * rate)), round(100 * log(pmax(c(rate), 1e-300))))
  merged <- merged[merged[, 1] > 0, , drop = FALSE]
  list(cells = merged[, 1], rate = merged[, 2] / merged[, 1])
}

# Groups the names of each cluster whose effects are within about 20% of each other. `members` is
# periods x groups, and `effect` is each group's mean.
effect_histogram <- function(side) {
  step_of <- function(effect) round(5 * log(pmax(effect, 1e-8)))
  steps <- sort(unique(step_of(as.vector(side[["effect"]] %||% 1))))
  members <- array(0, c(ncol(side$slot), length(steps), nrow(side$posterior)))
  mass <- members
  for (period in which(colSums(!is.na(side$slot)) > 0)) {
    present <- period_members(side, period)
    step <- match(step_of(present$effect), steps)
    members[period, sort(unique(step)), ] <- rowsum(t(present$posterior), step)
    mass[period, sort(unique(step)), ] <- rowsum(t(present$posterior) * present$effect, step)
  }
  size <- colSums(members)
  used <- which(size > 0)
  list(
    members = matrix(members, nrow(members))[, used, drop = FALSE], cluster = col(size)[used],
    effect = colSums(mass)[used] / size[used]
  )
}

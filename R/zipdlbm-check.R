# Checking the counts of a Zip-dLBM fit against those that it expects.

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
  members <- array(0, c(ncol(side$profile), length(steps), nrow(side$posterior)))
  mass <- members
  for (period in which(colSums(!is.na(side$profile)) > 0)) {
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

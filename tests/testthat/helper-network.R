# Networks with planted groups.

# `x` is nodes x nodes x periods, and `labels` nodes x periods. A node has a mean count of `degree`,
# and a log effect whose deviation is `spread`. In each period, a share `movement` draw a new group.
# With a finite `burst`, each pair has a lasting gamma factor of that shape.
planted_network <- function(n, rates, degree = 20, spread = 0.6, periods = 1, movement = 0,
                            burst = Inf, directed = FALSE) {
  labels <- matrix(rep_len(seq_len(nrow(rates)), n), n, periods)
  effect <- exp(stats::rnorm(n, 0, spread))
  pair <- outer(effect, effect) * if (is.finite(burst)) stats::rgamma(n^2, burst, burst) else 1
  x <- array(0, c(n, n, periods), list(paste0("n", 1:n), paste0("n", 1:n), seq_len(periods)))
  for (t in seq_len(periods)) {
    drawn <- ifelse(stats::runif(n) < movement, sample.int(nrow(rates), n, TRUE), NA)
    if (t > 1) labels[, t] <- ifelse(is.na(drawn), labels[, t - 1], drawn)
    means <- pair * rates[labels[, t], labels[, t]]
    counts <- matrix(stats::rpois(n^2, means * degree / mean(rowSums(means))), n)
    counts <- counts * if (directed) row(counts) != col(counts) else upper.tri(counts)
    x[, , t] <- if (directed) counts else counts + t(counts)
  }
  list(x = x, labels = labels)
}

communities <- function(k, ratio = 10) {
  1 + diag(ratio - 1, k)
}

fit_network <- function(x, ...) {
  cocluster(x, network = TRUE, ...)
}

recovery <- function(fit, planted) {
  ari(c(row_clusters(fit)), c(planted$labels))
}

# Two halves, each of two groups that are `contrast` times as close inside as to each other.
two_levels <- function(contrast) {
  kronecker(diag(2), 10 * communities(2, contrast)) + 1
}

# The zero-inflated count laws. A cell is 0 with probability `sparsity`, and otherwise negative
# binomial with mean `rate` and variance rate + rate^2 / dispersion. Inf is the Poisson law.
# `dispersion` is one number, and the other arguments are recycled.

count_mean <- function(rate, sparsity = 0) {
  (1 - sparsity) * rate
}

# Log probability that the count law itself gives a zero.
log_zero_chance <- function(rate, dispersion) {
  if (is.finite(dispersion)) -dispersion * log1p(rate / dispersion) else -rate
}

nonzero_chance <- function(rate, sparsity = 0, dispersion = Inf) {
  -(1 - sparsity) * expm1(log_zero_chance(rate, dispersion))
}

# A rate of 0 and a sparsity of 1 are estimates, and must not rule a count out.
smallest_rate <- 1e-12

count_log_density <- function(count, rate, sparsity = 0, dispersion = Inf) {
  rate <- pmax(rate, smallest_rate)
  density <- if (is.finite(dispersion)) {
    stats::dnbinom(count, size = dispersion, mu = rate, log = TRUE)
  } else {
    stats::dpois(count, rate, log = TRUE)
  }
  inflate_log_density(density, count, sparsity)
}

# Adds the excess zeros to the log `density` of `count`.
inflate_log_density <- function(density, count, sparsity) {
  sparsity <- pmin(sparsity, 1 - smallest_rate)
  log_add(log1p(-sparsity) + density, log(sparsity * (count == 0)))
}

# Probability of a count above `count`.
count_tail <- function(count, rate, sparsity = 0, dispersion = Inf) {
  (1 - sparsity) * if (is.finite(dispersion)) {
    stats::pnbinom(count, size = dispersion, mu = rate, lower.tail = FALSE)
  } else {
    stats::ppois(count, rate, lower.tail = FALSE)
  }
}

# Half the Poisson deviance of an `observed` number above zero: how large and surprising it is.
excess_deviance <- function(observed, expected) {
  observed * log(observed / expected) - observed + expected
}

# log(exp(a) + exp(b)). One of each pair may be -Inf.
log_add <- function(a, b) {
  pmax(a, b) + log1p(exp(-abs(a - b)))
}

# log(rowSums(exp(x))). Each row needs one finite value.
log_row_sums <- function(x) {
  top <- x[cbind(seq_len(nrow(x)), max.col(x, ties.method = "first"))]
  top + log(rowSums(exp(x - top)))
}

# Counts given that they are not zero. Read a count as the events of a process on [0, 1]: draw the
# time of the first, then the number that follow.
draw_positive_counts <- function(rate, dispersion = Inf) {
  n <- length(rate)
  hazard <- -log1p(-stats::runif(n) * nonzero_chance(rate, 0, dispersion))
  if (!is.finite(dispersion)) {
    return(1 + stats::rpois(n, pmax(0, rate - hazard)))
  }
  first <- pmin(1, dispersion * expm1(hazard / dispersion) / rate)
  left <- (dispersion + 1) * (1 - first) / (dispersion / rate + first)
  1 + stats::rnbinom(n, size = dispersion + 1, mu = left)
}

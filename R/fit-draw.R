# Drawing sparse counts from a block model, at a cost linear in the non-zeros.

# Cells, in the order of a counts object. `rows` and `cols` are list(cluster, effect): matrices,
# nodes x periods, where the effect may be NULL and a cluster of NA draws nothing. `sparsity` has
# one value for each period, or is a matrix with one for each block.
draw_block_counts <- function(rows, cols, intensity, sparsity, law) {
  bind_periods(lapply(seq_len(ncol(rows$cluster)), function(t) {
    zeroed <- if (is.matrix(sparsity)) sparsity else sparsity[t]
    draw_period(rows, cols, t, intensity, zeroed, law)
  }))
}

draw_period <- function(rows, cols, t, intensity, sparsity, law) {
  members <- function(side) {
    effect <- if (is.null(side$effect)) rep(1, nrow(side$cluster)) else side$effect[, t]
    list(cluster = side$cluster[, t], effect = effect)
  }
  with_engine_errors(
    cpp_draw_period(members(rows), members(cols), intensity, array(sparsity, dim(intensity)), law)
  )
}

# Labels, nodes x periods. `shares` is periods x clusters. A label is kept from the period before
# with probability `persistence`, and otherwise drawn afresh.
draw_memberships <- function(n, shares, persistence = 0) {
  labels <- matrix(0L, n, nrow(shares))
  for (t in seq_len(nrow(shares))) {
    labels[, t] <- sample.int(ncol(shares), n, replace = TRUE, prob = shares[t, ])
    if (t > 1 && persistence > 0) {
      kept <- stats::runif(n) < persistence
      labels[kept, t] <- labels[kept, t - 1]
    }
  }
  labels
}

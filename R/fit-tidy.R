# The tables that tidy() gives, built from plain matrices.

# One line for each block. Each argument is a named matrix, row clusters x column clusters.
tidy_blocks <- function(...) {
  values <- drop_null(list(...))
  data.frame(
    row_cluster = as.vector(row(values[[1]])), col_cluster = as.vector(col(values[[1]])),
    lapply(values, as.vector)
  )
}

# One line for each node and period. `cluster` is a matrix, nodes x periods, with dimnames, or a
# named vector for a model without periods. The other arguments have its shape, or are NULL.
tidy_members <- function(cluster, probability, ...) {
  keys <- if (is.matrix(cluster)) {
    list(
      name = rep(rownames(cluster), ncol(cluster)),
      period = rep(colnames(cluster), each = nrow(cluster))
    )
  } else {
    list(name = names(cluster))
  }
  values <- drop_null(list(cluster = cluster, probability = probability, ...))
  list2DF(c(keys, lapply(values, function(value) unname(as.vector(value)))))
}

# `rows` and `cols` are matrices, periods x clusters, or vectors if `periods` is NULL.
tidy_shares <- function(rows, cols, periods = NULL) {
  one_side <- function(shares, side) {
    shares <- matrix(shares, nrow = max(1, length(periods)))
    keys <- list(side = side, period = periods[row(shares)], cluster = as.vector(col(shares)))
    data.frame(drop_null(keys), share = as.vector(shares))
  }
  rbind(one_side(rows, "rows"), if (!is.null(cols)) one_side(cols, "cols"))
}

tidy_clusters <- function(fit) {
  do.call(rbind, unname(Map(function(clusters, side) {
    data.frame(
      side = side, clusters[c("cluster", "size")],
      stability = cluster_stability(fit, side, clusters$cluster),
      typical = vapply(clusters$leading, list_names, "", width = Inf)
    )
  }, describe_clusters(fit), both_sides)))
}

tidy_sparsity <- function(sparsity, periods) {
  data.frame(period = periods, sparsity = as.vector(sparsity))
}

drop_null <- function(values) {
  Filter(Negate(is.null), values)
}

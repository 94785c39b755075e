# Drawing sparse counts from a block model, at a cost linear in the non-zeros.

# A counts object. `rows` and `cols` are list(cluster, effect): matrices, names x periods, where the
# effect may be NULL and a cluster of NA draws nothing. `sparsity` has one value for each period, or
# is a matrix with one for each block. `like` is the counts object that lends its names and periods.
draw_block_counts <- function(rows, cols, intensity, sparsity, dispersion, like) {
  in_period <- function(side, t) {
    effect <- if (is.null(side$effect)) rep(1, nrow(side$cluster)) else side$effect[, t]
    list(cluster = unname(side$cluster[, t]), effect = unname(effect))
  }
  periods <- lapply(seq_len(ncol(rows$cluster)), function(t) {
    zeroed <- array(if (is.matrix(sparsity)) sparsity else sparsity[t], dim(intensity))
    draw_period(in_period(rows, t), in_period(cols, t), intensity, zeroed, dispersion)
  })
  for (field in c("row", "col", "count")) like[[field]] <- unlist(lapply(periods, `[[`, field))
  like$period <- rep(seq_along(periods), vapply(periods, function(cells) length(cells$row), 0L))
  like
}

# The non-zeros of one period, sorted by column and then row. Candidates are drawn under a bound on
# the chance of a non-zero, and each is kept with the ratio of its own chance to that bound.
draw_period <- function(rows, cols, intensity, sparsity, dispersion) {
  row_groups <- group_alike(rows)
  col_groups <- group_alike(cols)
  by_group <- function(values) values[row_groups$cluster, col_groups$cluster, drop = FALSE]
  top_rate <- by_group(intensity) * outer(row_groups$top_effect, col_groups$top_effect)
  bound <- nonzero_chance(top_rate, by_group(sparsity), dispersion)
  bound[bound > 0.5] <- 1

  cells <- draw_candidates(row_groups, col_groups, bound)
  block <- cbind(rows$cluster[cells$row], cols$cluster[cells$col])
  rate <- intensity[block] * rows$effect[cells$row] * cols$effect[cells$col]
  chance <- nonzero_chance(rate, sparsity[block], dispersion)
  kept <- stats::runif(length(rate)) * cells$bound < chance
  list(
    row = cells$row[kept], col = cells$col[kept],
    count = draw_positive_counts(rate[kept], dispersion)
  )
}

# Groups the names of one cluster whose effects are within a factor of 2.
group_alike <- function(side) {
  members <- which(!is.na(side$cluster) & side$effect > 0)
  octave <- ceiling(log2(side$effect[members]))
  sorted <- order(side$cluster[members], octave)
  members <- members[sorted]
  octave <- octave[sorted]
  cluster <- side$cluster[members]
  first <- which(diff(c(0, cluster)) != 0 | diff(c(0, octave)) != 0)
  list(
    members = members, first = first, size = diff(c(first, length(members) + 1)),
    cluster = cluster[first], top_effect = 2^octave[first]
  )
}

# Picks each cell with the chance `bound` of its pair of groups. A cell is picked when it is hit at
# least once by a Poisson number of uniform throws; where the bound is 1 all cells are listed.
draw_candidates <- function(row_groups, col_groups, bound) {
  size <- outer(row_groups$size, col_groups$size)
  whole <- bound == 1
  throws <- size
  throws[!whole] <- stats::rpois(sum(!whole), -size[!whole] * log1p(-bound[!whole]))
  pair <- rep.int(seq_along(throws), throws)
  row_group <- row(bound)[pair]
  col_group <- col(bound)[pair]
  height <- row_groups$size[row_group]
  down <- floor(stats::runif(length(pair)) * height)
  across <- floor(stats::runif(length(pair)) * col_groups$size[col_group])
  listed <- whole[pair]
  place <- sequence(throws[whole]) - 1
  down[listed] <- place %% height[listed]
  across[listed] <- place %/% height[listed]

  rows <- row_groups$members[row_groups$first[row_group] + down]
  cols <- col_groups$members[col_groups$first[col_group] + across]
  sorted <- order(cols, rows, method = "radix")
  sorted <- sorted[diff(c(0L, rows[sorted])) != 0 | diff(c(0L, cols[sorted])) != 0]
  list(row = rows[sorted], col = cols[sorted], bound = bound[pair[sorted]])
}

# Labels, names x periods. `shares` is periods x clusters. A label is kept from the period before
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

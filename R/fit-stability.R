#' How far to trust the clusters
#'
#' A fit is the best of several independent searches, so the others show what another run would
#' find. [glance()], `tidy(fit, "clusters")` and [summary()] report how far they agree with it.
#' Where the chains of [dzipirm()] chose the clusters, each chain's own estimate stands for one.
#'
#' * `glance(fit)$stability` is the adjusted Rand index of the rows' labels, over all periods,
#'   between the fit and the other searches, on average. It is 1 if they all agree, and about 0 if
#'   they are unrelated.
#' * A cluster's `stability` is its Jaccard overlap with the most similar cluster of another search,
#'   on average: the members that the two share, as a part of those that either has. The summary
#'   calls a cluster *firm* from 0.75 up, and *weak* below 0.5.
#'
#' Weak clusters are often arbitrary cuts through a real group, so try [coarsen()]. The stability of
#' a coarsened fit compares the cuts of each search's own tree. Stability says that the search is
#' repeatable on these data. It does not say that new data would give the same clusters.
#'
#' It is `NA` where it was not measured: after a single chain or search, which is the default on
#' very large counts, and for streams, periods fitted each on its own and fits stored by the first
#' release. More `searches` in the control object measure it more exactly.
#'
#' @name latentblocks-stability
NULL

firm_from <- 0.75
weak_below <- 0.5

# list(ari, rows, cols), or NULL without reruns. `labels`, and each of `reruns`, has nodes x periods
# for each side.
measure_stability <- function(labels, reruns) {
  if (length(reruns) == 0) {
    return(NULL)
  }
  by_cluster <- lapply(both_sides, function(side) {
    overlaps <- lapply(reruns, function(rerun) best_overlaps(labels[[side]], rerun[[side]]))
    Reduce(`+`, overlaps) / length(reruns)
  })
  agreement <- vapply(reruns, function(rerun) ari(labels$rows, rerun$rows), 0)
  c(list(ari = mean(agreement)), by_cluster)
}

# For each cluster of `a`, its largest Jaccard index with a cluster of `b`.
best_overlaps <- function(a, b) {
  shared <- matrix(tabulate(a + max(a) * (b - 1L), max(a) * max(b)), max(a))
  apply(shared / pmax(1, outer(rowSums(shared), colSums(shared), `+`) - shared), 1, max)
}

# `cuts` are the labels of the fine fit and then of its reruns, each cut by its own tree.
coarse_stability <- function(coarse, cuts) {
  stability <- measure_stability(cuts[[1]], cuts[-1])
  labels <- fit_labels(coarse)
  for (side in intersect(both_sides, names(stability))) {
    # The refit has numbered the clusters anew.
    origin <- max.col(table(labels[[side]], cuts[[1]][[side]]), ties.method = "first")
    stability[[side]] <- stability[[side]][origin]
  }
  stability
}

# The fit with its `reruns`, which coarsen() needs, and its `stability`.
with_reruns <- function(fit, reruns) {
  if (length(reruns) > 0) fit$reruns <- unname(reruns)
  fit$stability <- measure_stability(fit_labels(fit), reruns)
  fit
}

# One value for each of `clusters`.
cluster_stability <- function(fit, side, clusters) {
  (fit[["stability"]][[side]] %||% NA_real_)[clusters]
}

# `nouns` has a word for each side that is to be described.
describe_stability <- function(fit, nouns) {
  stability <- fit[["stability"]]
  unlist(lapply(intersect(names(nouns), names(stability)), function(side) {
    values <- stability[[side]]
    kinds <- list(firm = which(values >= firm_from), weak = which(values < weak_below))
    kinds <- vapply(Filter(length, kinds), function(own) {
      if (length(own) == length(values)) "all" else toString(own)
    }, "")
    if (length(kinds) == 0) kinds <- c(`firm or weak` = "none")
    if (length(values) > 1) {
      noun <- nouns[[side]]
      paste(sprintf("%s clusters that are %s: %s.", noun, names(kinds), kinds), collapse = " ")
    }
  }))
}

doubt_stability <- function(fit) {
  agreement <- fit[["stability"]]$ari
  if (isTRUE(agreement < weak_below)) {
    new_doubt(
      sprintf("Another run would group the rows differently (stability %.2f).", agreement),
      "Rely on the firm clusters, or merge the weak ones with `coarsen()`."
    )
  }
}

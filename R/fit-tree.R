#' The tree of clusters
#'
#' The clusters of each side form a tree, so you need not choose one level of detail. `coarsen()`
#' gives the fit with fewer and broader clusters, `as.hclust()` gives the tree itself, and
#' `plot(fit, "tree", side = "rows")` draws it. They work on every fit but a stream, and but a
#' [dzipirm()] fit with `dynamic = FALSE`, whose periods share no clusters.
#'
#' The tree joins two clusters at a time. Their dissimilarity is the log-likelihood that is lost if
#' they share their blocks, divided by the square root of the most that two clusters with their
#' counts could lose. It leaves out how busy they are if the fit is degree corrected, and uses
#' tempered counts if the labels came from those. A network with one set of nodes is always read
#' with degree correction, and on tempered counts unless the fast search had no need of them.
#'
#' `coarsen()` cuts the tree and then fits the model again from there, so a few members may change
#' sides. It draws no random numbers. The nodes of a network settle as in the
#' [fast search][cocluster-networks], and a bipartite [dzipirm()] fit is only cut. If the chains
#' chose the clusters, their draws stay, and the blocks are averaged over them again.
#'
#' @param fit,x A fit from [cocluster()], [zipdlbm()], [lbm_mnar()] or [dzipirm()].
#' @param clusters Two whole numbers, of row and of column clusters, and no more than the fit has.
#'   `NA` leaves a side just as it is. One number serves a network with one set of nodes.
#' @param side A string: `"rows"` or `"cols"`.
#' @param ... Not used.
#' @return `coarsen()`: a fit of the same class. `as.hclust()`: an object of class `hclust` whose
#'   leaves are the clusters, for [stats::cutree()] and the like.
#' @examples
#' set.seed(1)
#' sales <- simulate_zipdlbm("uneven", n_rows = 80, n_cols = 60, n_periods = 4)$data
#' fit <- cocluster(sales)
#' plot(fit, "tree")
#' cutree(as.hclust(fit), k = 2)
#' broad <- coarsen(fit, c(2, NA))
#' table(row_clusters(fit), row_clusters(broad))
#' @export
coarsen <- function(fit, clusters) {
  if (!inherits(fit, "latentblocks_fit")) {
    abort_argument("fit", "a fit from one of the models of latentblocks", fit)
  }
  fit <- open_fit(fit)
  check_has_tree(fit)
  clusters <- check_coarser(if (!missing(clusters)) clusters, fit)
  if (all(is.na(clusters))) {
    return(fit)
  }
  labellings <- c(list(fit_labels(fit)), fit[["reruns"]])
  targets <- lapply(block_tables(fit, labellings), function(tables) {
    Map(cut_tree, tables[both_sides], clusters)
  })
  coarse <- refit_merged(fit, targets[[1]], held = is.na(clusters))
  # Each rerun is cut by its own tree, and so is compared with the fit's own cut.
  cuts <- Map(relabel_sides, labellings, targets)
  coarse$reruns <- if (length(cuts) > 1) cuts[-1]
  coarse$stability <- coarse_stability(coarse, cuts)
  coarse$choice <- fit[["choice"]]
  coarse$origin <- coarse_origin(fit, clusters)
  coarse
}

#' @rdname coarsen
#' @importFrom stats as.hclust
#' @export
as.hclust.latentblocks_fit <- function(x, side = c("rows", "cols"), ...) {
  fit <- open_fit(x)
  check_dots_empty(...)
  side <- check_choice(side, c("rows", "cols"))
  check_has_tree(fit)
  side_tree(outline_fit(fit), side)
}

side_tree <- function(outline, side) {
  table <- outline$tables[[side]]
  if (nrow(table$count) < 2) {
    abort_input(c(
      "The fit has one cluster of {side_noun(side)}s, so they have no tree.",
      i = "Fit again with more {.arg clusters}, or choose the other {.arg side}."
    ))
  }
  cluster_tree(table)
}

has_tree <- function(fit) {
  !is_stream(fit) && shares_clusters(fit)
}

check_has_tree <- function(fit, what = "tree of clusters") {
  if (!has_tree(fit)) {
    abort_input(c(
      "A stream has no {what}, and nor has a fit whose periods share no clusters.",
      i = "Fit the periods together, with {.fn cocluster}."
    ))
  }
}

# The two numbers of clusters, with NA for a side that stays.
check_coarser <- function(clusters, fit) {
  if (is.null(clusters)) abort_argument("clusters", "the numbers of clusters to keep", clusters)
  clusters <- if (inherits(fit, "dzipirm")) {
    rep_len(check_network_clusters(clusters, fit$model$network, c(Inf, Inf)) %||% NA, 2)
  } else {
    check_clusters(clusters, c(1, 1), c(Inf, Inf))$clusters
  }
  found <- dim(block_parameters(fit))
  for (k in which(clusters > found)) {
    abort_input(c(
      "{.arg clusters} asks for {clusters[k]} {side_noun(both_sides[k])} clusters, but the fit has
       only {found[k]}.",
      i = "{.fn coarsen} can only merge clusters. For more, use {.fn update}."
    ))
  }
  replace(clusters, which(clusters == found), NA)
}

# Nodes x periods for each side.
fit_labels <- function(fit) {
  lapply(both_sides, function(side) unname(as.matrix(memberships(fit, side)$cluster)))
}

relabel_sides <- function(labels, targets) {
  Map(function(own, target) array(target[as.vector(own)], dim(own)), labels[both_sides], targets)
}

# The `hclust` of the rows of a table from block_tables().
cluster_tree <- function(table) {
  merges <- with_engine_errors(cpp_merge_tree(table$count, table$exposure))
  n <- nrow(table$count)
  branch <- -seq_len(n)
  leaves <- as.list(seq_len(n))
  merge <- matrix(0L, n - 1, 2)
  for (k in seq_len(n - 1)) {
    pair <- c(merges$kept[k], merges$removed[k])
    merge[k, ] <- branch[pair]
    branch[pair[1]] <- k
    leaves[[pair[1]]] <- unlist(leaves[pair])
  }
  structure(list(
    merge = merge, height = merges$height, order = leaves[[1]], labels = as.character(seq_len(n)),
    method = "loss of likelihood", call = NULL, dist.method = NULL
  ), class = "hclust")
}

# The group of each cluster, when there are at most `groups`.
cut_tree <- function(table, groups) {
  n <- nrow(table$count)
  if (is.na(groups) || groups >= n) {
    return(seq_len(n))
  }
  unname(stats::cutree(cluster_tree(table), groups))
}

most_clusters_to_read <- 8

# A few groups of many clusters, cut where the tree's branches are longest. `clusters` comes from
# summarise_clusters(). NULL if the clusters are few enough to read.
coarse_groups <- function(table, clusters) {
  n <- nrow(clusters)
  if (n <= most_clusters_to_read) {
    return(NULL)
  }
  tree <- cluster_tree(table)
  sizes <- 3:6
  group <- stats::cutree(tree, sizes[which.max(diff(tree$height)[n - sizes])])
  members <- unname(split(seq_len(n), group))
  groups <- data.frame(group = seq_along(members), size = rowsum(clusters$size, group)[, 1])
  groups$clusters <- members
  # The first member of each of its clusters, then the second, and so on.
  groups$leading <- lapply(members, function(own) {
    leading <- clusters$leading[own[order(-clusters$size[own])]]
    utils::head(unique(unlist(leading)[order(sequence(lengths(leading)))]), 6)
  })
  groups
}

# block_tables() for a model of counts.
count_block_tables <- function(counts, labellings, degree_corrected = FALSE, tempered = FALSE,
                               with_typicality = FALSE) {
  labellings <- lapply(labellings, function(labels) {
    c(labels, list(clusters = c(max(labels$rows), max(labels$cols))))
  })
  tables <- run_quietly(
    cpp_block_tables, counts, labellings, degree_corrected, tempered, with_typicality
  )
  lapply(tables, function(table) {
    blocks <- table[c("count", "exposure")]
    list(rows = blocks, cols = lapply(blocks, t), typicality = table$typicality)
  })
}

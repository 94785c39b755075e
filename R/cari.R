#' Co-clustering adjusted Rand index
#'
#' @description
#' `cari()` measures how far two co-clusterings of the same data agree. Use it to compare two fits,
#' or to compare a fit with groups that you already know.
#'
#' ```r
#' cari(row_clusters(fit), col_clusters(fit),
#'      row_clusters(other), col_clusters(other))
#' ```
#'
#' @details
#' A co-clustering divides the cells of a table into blocks, one for each pair of a row cluster and
#' a column cluster. The index looks at every pair of cells, and asks whether the two co-clusterings
#' agree on putting them in the same block. It is adjusted for the agreement that chance alone would
#' give (Robert, Vasseur and Brault, 2021).
#'
#' The cells are never listed, so time and memory grow only in proportion to the number of labels.
#'
#' @param row_a,col_a Vectors or matrices of labels that give the row clusters and the column
#'   clusters of the first co-clustering. A matrix, such as [row_clusters()] returns, has a column
#'   for each period, and all its periods are taken together.
#' @param row_b,col_b Vectors or matrices that give the same for the second co-clustering. They are
#'   matched with the first by position, and not by name. A position that is `NA` in either
#'   co-clustering is left out.
#' @return One number. It is 1 if the two co-clusterings are the same apart from the names of their
#'   clusters, and about 0 if they are unrelated.
#' @references Robert, V., Vasseur, Y. and Brault, V. (2021). Comparing high-dimensional partitions
#'   with the co-clustering adjusted Rand index. *Journal of Classification*, 38, 158-186.
#' @examples
#' # The same clusters under other names
#' cari(c(1, 1, 2, 2), c(1, 2, 2), c("b", "b", "a", "a"), c(2, 1, 1))
#'
#' # The third row is in another cluster
#' cari(c(1, 1, 2, 2), c(1, 2, 2), c(1, 1, 1, 2), c(1, 2, 2))
#' @export
cari <- function(row_a, col_a, row_b, col_b) {
  # The table of blocks is the Kronecker product of the two tables of clusters, so its sums of
  # squares are the products of theirs.
  rows <- agreement_sums(row_a, row_b, c("row_a", "row_b"))
  cols <- agreement_sums(col_a, col_b, c("col_a", "col_b"))
  adjusted_rand(rows * cols)
}

# The adjusted Rand index of two labellings.
ari <- function(a, b) {
  adjusted_rand(agreement_sums(a, b, c("a", "b")))
}

# The number of items, and the sums of squares of the contingency table and of its margins.
agreement_sums <- function(a, b, args) {
  if (!is.atomic(a) || length(a) == 0) abort_argument(args[1], "a vector or matrix of labels", a)
  if (!is.atomic(b) || length(b) != length(a)) {
    abort_argument(args[2], sprintf("%d labels, as `%s` is", length(a), args[1]), b)
  }
  known <- which(!is.na(as.vector(a)) & !is.na(as.vector(b)))
  if (length(known) == 0) abort_input("{.arg {args}} have no position where both are known.")
  codes <- function(labels) match(labels, unique(labels))
  a <- codes(a[known])
  b <- codes(b[known])
  squares <- function(labels) sum(tabulate(labels)^2)
  c(n = length(a), both = squares(codes(a + max(a) * (b - 1))), a = squares(a), b = squares(b))
}

adjusted_rand <- function(sums) {
  pairs <- as.list(sums - sums[["n"]])
  if (pairs$a == pairs$both && pairs$b == pairs$both) {
    return(1)
  }
  by_chance <- pairs$a * pairs$b / (sums[["n"]] * (sums[["n"]] - 1))
  (pairs$both - by_chance) / ((pairs$a + pairs$b) / 2 - by_chance)
}

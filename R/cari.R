#' Co-clustering adjusted Rand index
#'
#' Compares two co-clusterings as two partitions of the cells into blocks (Robert, Vasseur and
#' Brault, 2021). Time and memory are linear in the number of labels.
#'
#' @param row_a,col_a Vectors or matrices of labels: the row and column clusters of one
#'   co-clustering. Matrices, such as [row_clusters()] gives, are pooled over their periods.
#' @param row_b,col_b The same for the other co-clustering, in the same order. A position that is
#'   `NA` in either co-clustering is left out.
#' @return One number: 1 if the two agree up to the numbering of the clusters, and about 0 if they
#'   are unrelated.
#' @references Robert, V., Vasseur, Y. and Brault, V. (2021). Comparing high-dimensional partitions
#'   with the co-clustering adjusted Rand index. *Journal of Classification*, 38, 158-186.
#' @examples
#' cari(c(1, 1, 2, 2), c(1, 2, 2), c("b", "b", "a", "a"), c(2, 1, 1))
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

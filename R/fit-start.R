# A start from the user's own labels.

# NULL, or list(rows, cols). Each is NULL, or a matrix of cluster numbers from 1 or NA: nodes x 1 or
# nodes x periods.
check_start <- function(start, x) {
  if (is.null(start)) {
    return(NULL)
  }
  if (is.atomic(start)) start <- list(rows = start)
  parts <- rlang::names2(start)
  if (!is.list(start) || !all(parts %in% both_sides) || anyDuplicated(parts) > 0) {
    abort_argument("start", "the rows' labels, or a list of `rows` and `cols` labels", start)
  }
  start <- drop_null(start)
  if (length(start) > 0) Map(check_start_labels, start, names(start), list(x))
}

check_start_labels <- function(labels, side, x) {
  arg <- paste0("start$", side)
  noun <- side_noun(side) # nolint: object_usage_linter.
  if (!is.atomic(labels) || length(dim(labels)) > 2) {
    abort_argument(arg, "a vector or a matrix of labels", labels)
  }
  known <- side_names(x, side)
  given <- if (is.matrix(labels)) rownames(labels) else names(labels)
  numbers <- matrix(as.integer(factor(labels)), NROW(labels))
  if (nrow(numbers) != length(known)) {
    abort_input(c(
      "{.arg {arg}} has length {nrow(numbers)}, but the data have {count_of(length(known), noun)}.",
      i = "Give a label for each {noun}, with NA where it is not known."
    ))
  }
  periods <- max(1, length(x[["periods"]]))
  if (!ncol(numbers) %in% c(1, periods)) {
    abort_input(c(
      "{.arg {arg}} has {ncol(numbers)} columns, but the data have {periods} period{?s}.",
      i = "Give a column for each period, or one for all."
    ))
  }
  if (all(is.na(numbers))) abort_argument(arg, "labels of which at least one is known", labels)
  if (is.null(given)) numbers else numbers[start_order(given, known, arg), , drop = FALSE]
}

start_order <- function(given, known, arg) {
  position <- match_labels(known, given)
  if (anyNA(position)) {
    abort_input(c(
      "{.arg {arg}} has names, but none for {.val {utils::head(known[is.na(position)], 3)}}.",
      i = "Name the labels as in the data, or remove their names to match them by position."
    ))
  }
  position
}

# As check_clusters(). A side that has labels has as many clusters as they have.
check_request <- function(clusters, max_clusters, x, start) {
  request <- check_clusters(clusters, max_clusters, dim(x))
  for (side in names(start)) {
    n <- max(start[[side]], na.rm = TRUE)
    check_limit(n, most_clusters_allowed, "different labels in `start`", "Group the rare ones.")
    asked <- request$clusters[both_sides == side]
    if (isTRUE(asked != n)) {
      abort_input(c(
        "{.arg start${side}} has {n} different label{?s}, but {.arg clusters} asks for {asked}.",
        i = "Leave that side of {.arg clusters} as NA, or use {.fn coarsen} on the result."
      ))
    }
    request$clusters[both_sides == side] <- n
  }
  request
}

# Clusters x profiles as `posterior`, and the `profile` of each label. NA is any cluster.
label_posteriors <- function(labels) {
  n <- max(labels, na.rm = TRUE)
  list(posterior = cbind(diag(n), 1 / n), profile = replace(labels, is.na(labels), n + 1L))
}

# The R side of the search for clusters that the variational models share.

most_clusters_allowed <- 100L

# Checks `clusters` and `max_clusters` against the numbers of rows and columns in `shape`. Returns
# both as integer pairs, with NA in `clusters` for a side to search.
check_clusters <- function(clusters, max_clusters, shape) {
  max_clusters <- check_whole(max_clusters, max = most_clusters_allowed, n = 2)
  clusters <- clusters %||% c(NA, NA)
  given <- if (is.atomic(clusters)) clusters[!is.na(clusters)]
  valid <- is.atomic(clusters) && length(clusters) == 2 &&
    (length(given) == 0 || is.numeric(given) && all(is_whole(given) & given >= 1))
  if (!valid) {
    abort_argument(
      "clusters", "two whole numbers, for the rows and for the columns", clusters,
      "Use {.code c(3, 2)} to fix both, {.code c(3, NA)} to search one, or NULL to search both."
    )
  }
  for (side in which(clusters > shape[1:2])) {
    noun <- c("row", "column")[side] # nolint: object_usage_linter.
    abort_input(c(
      "{.arg clusters} asks for {clusters[side]} {noun} clusters, but the data have only
       {shape[side]} {noun}{cli::qty(shape[side])}{?s}.",
      i = "Ask for at most {shape[side]}, or use NA to search."
    ))
  }
  check_limit(max(0, as.numeric(given)), most_clusters_allowed, "clusters", "Lower `clusters`.")
  list(clusters = as.integer(clusters), max_clusters = max_clusters)
}

# What the C++ search takes. `control` has `starts`, `swaps` and `max_iterations`, and may have
# `criterion`.
search_options <- function(request, shape, control) {
  searched <- is.na(request$clusters)
  list(
    fewest = ifelse(searched, 1L, request$clusters),
    most = ifelse(searched, pmin(request$max_clusters, as.integer(shape[1:2])), request$clusters),
    starts = control$starts, swaps = control$swaps, max_sweeps = control$max_iterations,
    by_bic = identical(control[["criterion"]], "bic")
  )
}

# One table of the visits of several searches, each as the C++ visits_to_r() gives them, with the
# columns in `scores`. `chosen` marks the visit `best`.
search_table <- function(searches, scores, best) {
  table <- do.call(rbind, unname(Map(function(visits, k) {
    data.frame(search = k, visits[c("move", "n_row_clusters", "n_col_clusters", scores)])
  }, searches, seq_along(searches))))
  table$chosen <- seq_len(nrow(table)) == best
  table
}

# That of a count model, in which the best result is chosen.
join_searches <- function(searches, options) {
  search_table(searches, c("elbo", "icl", "bic"), cpp_best_visit(searches, options))
}

warn_if_fewer_clusters <- function(asked, found) {
  if (any(found < asked, na.rm = TRUE)) {
    asked <- ifelse(is.na(asked), found, asked)
    warn_latentblocks(c(
      "Only {found[1]} x {found[2]} of the {asked[1]} x {asked[2]} clusters have members, so the
       fit has {found[1]} x {found[2]}.",
      i = "The data do not support more. Ask for fewer, or use {.code clusters = NULL} to search."
    ), "fewer_clusters")
  }
}

warn_if_not_converged <- function(converged) {
  if (!converged) {
    warn_latentblocks(c(
      "The bound was still rising when the fit stopped.",
      i = "Raise {.arg max_iterations} in the control object."
    ), "not_converged")
  }
}

#' What `cocluster()` does with votes
#'
#' [cocluster()] gives yes and no data to the model of [lbm_mnar()], with up to 100 clusters a side.
#' Rows are members and columns are ballots. This page says how its fit differs from that of
#' `lbm_mnar()`, whose defaults are the published ones.
#'
#' @section Members who were out of office:
#' Cells that could not be observed say nothing; see [as_binary()] for how to declare them. If the
#' data have none, `cocluster()` takes the columns to be in order of time, and looks at the run of
#' absence at each end of each row. It treats the run as unobservable, and says so, if:
#' * it covers at least 5 columns, and 5% of them all; and
#' * a member who votes that often would hardly have missed all of it. Each ballot counts by its
#'   turnout, and if absence is random, the chance of marking any run of the chamber is below 1%.
#'
#' A row with no vote, and a gap in the middle of a row, stay missing. `tidy(fit, "rows")` counts
#' each row's `unobservable` cells.
#'
#' @section How the clusters are found:
#' 1. Both sides are searched by ICL on the votes cast alone. The rows are then split further into
#'    factions, with a lighter penalty: a block pays half the log of the votes in an average block,
#'    and not of all the cells. So the fit need not have the best `icl` of `tidy(fit, "search")`.
#'    On large data, a cluster must also add a thousandth of the log-likelihood that the blocks
#'    explain, less 100, and from 300,000 votes the tolerance is at least `1e-5`.
#' 2. MCAR, MAR and MNAR are fitted with those labels, and ICL chooses among them.
#' 3. MNAR may find clusters of its own, which are judged by an ICL of the votes cast, given which
#'    were cast. They are kept if they do as well by it as those of step 1, or come within 0.5%
#'    where step 2 chose MNAR. Their search is slow, so it is run only if a few short runs pass that
#'    test, or if the leanings of step 2 raise that ICL.
#'
#' The third step is there because ICL itself rewards MNAR for clusters that only tell who sat when.
#' In real chambers the labels usually come from the votes cast, and `print()` then says so.
#'
#' @section Reading the fit:
#' [summary()] cuts the tree of the rows into two sides, and then into parties: up to 12 groups,
#' parted by the merges that are over twice as high as the median merge. The fit's own clusters are
#' the factions. [coarsen()] gives a fit at any level. The summary also names the members who most
#' often vote against their cluster, and the ballots that split one; see [lbm_mnar-methods].
#'
#' [predict()][predict.lbm_mnar], [fitted()] and [residuals()] use each ballot's and each member's
#' own votes, and not only their block.
#'
#' @section Sparse data:
#' Data of over two million cells are sparse if 95% of the cells are a no, or if 95% have no vote.
#' They are fitted in time and memory linear in the other cells. Mechanisms are not compared, and
#' no run of absence is looked for.
#' * If nearly every cell is a no, the labels come from where the yeses are, by the degree-corrected
#'   search that `cocluster()` uses for counts. [coarsen()] only merges such clusters. Give a sparse
#'   matrix with `type = "votes"`, or a table of the yeses with `unlisted = "no"`.
#' * If nearly every cell has no vote, the model is MCAR, searched from at most three starts. If
#'   the values show no clusters, those of the categorical model are sought where the yeses are.
#'
#' Data of any size that have yeses and missing cells, but not one no, are clustered by where the
#' yeses are too. Their model is the categorical one.
#'
#' @examples
#' set.seed(1)
#' votes <- as.matrix(simulate_lbm_mnar(60, 120, epsilon = 0.1, leaning_sd = 0)$data)
#' votes[1:10, 1:60] <- NA # Elected halfway through
#' fit <- cocluster(votes)
#' summary(fit)
#' head(tidy(fit, "rebels"))
#'
#' # A table of who bought what, in which every other pair is a no
#' bought <- data.frame(row = sample(3000, 30000, TRUE), col = sample(500, 30000, TRUE))
#' bought$col <- bought$col + 500 * (bought$row %% 2)
#' cocluster(as_binary(bought, unlisted = "no"))
#' @name cocluster-votes
NULL

# `reason` is why the data were taken as votes, if they could have been counts.
cocluster_votes <- function(x, clusters, max_clusters, control, start, reason) {
  control <- check_control(control %||% lbm_mnar_control(), "lbm_mnar_control")
  start <- check_start(start, x)
  request <- mnar_request(
    x, clusters, max_clusters %||% rep(most_clusters_allowed, 2), "auto", control, start
  )
  check_has_votes(x)
  counts <- count_cells_by_state(x)
  only_yeses <- counts[["no"]] == 0 && counts[["missing"]] > 0
  plain <- replace(request, "mechanism", if (only_yeses) "categorical" else "mcar")
  fit <- if (counts[["yes"]] > 0 && (only_yeses || has_unlisted_noes(x))) {
    cluster_yeses(x, plain, control, start)
  } else if (has_unlisted_noes(x) || is_sparsely_observed(x)) {
    cluster_sparse_votes(x, plain, control, start)
  } else {
    cluster_chamber(mark_out_of_office(x), request, control, start_posteriors(start))
  }
  fit$request <- request
  warn_about_fit(fit)
  fit$ballot_terms <- fit_ballot_terms(fit, control)
  fit$choice <- paste0(
    "lbm_mnar(), since ", reason %||% "the data are yes, no and missing",
    switch(fit[["labels_from"]] %||% "model",
      votes = "; labels come from the votes cast",
      yeses = "; labels come from where the yeses are"
    )
  )
  fit
}

is_sparsely_observed <- function(x) {
  are_few(observed_cells(x), dim(x)) || prod(dim(x)) > most_modelled_cells
}

# Unless the data declare cells that could not be observed, takes as such the long runs of absence
# at the ends of each row.
mark_out_of_office <- function(x) {
  if (count_cells_by_state(x)[["unobservable"]] > 0) {
    return(x)
  }
  term <- with_engine_errors(cpp_mnar_terms_of_office(x))
  runs <- c(term$first - 1L, ncol(x) - term$last)
  if (sum(runs) == 0) {
    return(x)
  }
  members <- sum(term$first > 1 | term$last < ncol(x)) # nolint: object_usage_linter.
  inform_latentblocks(c(
    "Took {members} row{?s} to be out of office for part of the time: their long runs of absence at
     the start or the end ({count_of(sum(runs), 'cell')}) count as unobservable.",
    i = "Declare such cells with {.arg unobservable}, or use {.fn lbm_mnar} to keep them missing."
  ), "out_of_office")
  x <- new_binary(
    c(x$row, rep(rep(seq_len(nrow(x)), 2), runs)),
    c(x$col, sequence(runs, from = c(rep(1L, nrow(x)), term$last + 1L))),
    c(x$value, rep(cell_states[["unobservable"]], sum(runs))), x$row_names, x$col_names, x$source
  )
  x$source$out_of_office <- TRUE
  x
}

# ICL rewards MNAR for clusters that only tell who sat when. So its clusters are kept only if they
# explain the votes cast too.
cluster_chamber <- function(x, request, control, start) {
  by_votes <- cluster_votes_cast(x, request, control, start)
  if (missing_cells(x) == 0) {
    return(by_votes)
  }
  fit <- with_labels_of(by_votes, request, control)
  leans <- fit$mechanism == "mnar"
  mark <- values_icl(by_votes)
  # Where ICL has found leanings, the benefit of a small doubt is theirs.
  does_as_well <- function(rival) values_icl(rival) >= mark * (1 + 0.005 * leans)
  promising <- (leans && values_icl(fit) > mark) ||
    does_as_well(try_leanings(x, request, control, start, dim(by_votes$probability)))
  if (!promising) {
    return(fit)
  }
  joint <- search_binary(x, request, control, start, mnar_strategy(most_at_start = 20L))
  if (joint$mechanism == "mnar" && does_as_well(joint)) joint else fit
}

# The most exactness that a search of large data is worth.
loose_tolerance <- 1e-5

cluster_votes_cast <- function(x, request, control, start) {
  if (observed_cells(x) > 3e5) control$tolerance <- max(control$tolerance, loose_tolerance)
  strategy <- mnar_strategy(most_at_start = 20L, factions = TRUE)
  search_binary(x, replace(request, "mechanism", "mcar"), control, start, strategy)
}

# The best of a few short runs under MNAR, with up to about as many clusters as were `found`.
try_leanings <- function(x, request, control, start, found) {
  request$mechanism <- "mnar"
  request$max_clusters <- pmin(request$max_clusters, pmax(found, 4L))
  control[c("searches", "starts", "max_iterations")] <- list(1L, 3L, 10L)
  search_binary(x, request, control, start, mnar_strategy(most_at_start = 40L, climb = FALSE))
}

values_icl <- function(fit) {
  with_engine_errors(cpp_mnar_values_icl(fit, fit$mechanism == "mnar"))
}

# By the values if they show any clusters, and otherwise by where the yeses are.
cluster_sparse_votes <- function(x, request, control, start) {
  control$starts <- min(control$starts, 3L)
  control$tolerance <- max(control$tolerance, loose_tolerance)
  strategy <- mnar_strategy(most_at_start = 12L, priced = TRUE)
  fit <- search_binary(x, request, control, start_posteriors(start), strategy)
  if (length(fit$probability) > 1 || !any(x$value == cell_states[["yes"]])) {
    return(fit)
  }
  by_yeses <- cluster_yeses(x, replace(request, "mechanism", "categorical"), control, start)
  if (length(by_yeses$probability) > 1) by_yeses else fit
}

# Counts of 1 for a yes, and of NA for a cell of which the blocks of `mechanism` say nothing.
yeses_as_counts <- function(x, mechanism) {
  unobservable <- cell_states[["unobservable"]]
  if (unlisted_state(x) == unobservable && !is_sparsely_observed(x)) {
    x <- relist_cells(x, cell_states[["missing"]])
  }
  cells <- listed_cells(x)
  count <- c(0, 1, if (mechanism == "categorical") 0 else NA, NA)[cells$value + 1]
  new_counts(cells$row, cells$col, rep(1L, length(count)), count, x$row_names, x$col_names)
}

# The search for counts, on the yes cells. It is degree corrected, and never visits another cell.
cluster_yeses <- function(x, request, control, start) {
  counts <- yeses_as_counts(x, request$mechanism)
  plan <- list(
    options = search_options(request, dim(x), control), starts = pooled_starts(control, counts),
    given = lapply(both_sides, function(side) if (side %in% names(start)) start[[side]][, 1]),
    refine = FALSE
  )
  found <- run_tasks(
    control$searches, cpp_pooled_search, counts, plan,
    control = control, label = "Searching for clusters"
  )
  best <- which.max(vapply(found, `[[`, 0, "score"))
  posteriors <- lapply(found[[best]][both_sides], function(side) t(side$posterior))
  fit <- fit_to_labels(x, posteriors, request, control)
  with_reruns(replace(fit, "labels_from", "yeses"), lapply(found[-best], hard_labels))
}

#' Options of `zipdlbm()` and `cocluster()`
#'
#' @description
#' `zipdlbm_control()` sets how hard [zipdlbm()] and [cocluster()] search for the clusters of
#' counts. The defaults suit most data. For a more thorough fit, raise `searches` or `swaps`.
#'
#' ```r
#' control <- zipdlbm_control(searches = 4)
#' fit <- zipdlbm(counts, control = control)
#' ```
#'
#' A search tries several starting points, and improves the best by splitting and merging clusters.
#' It refines each candidate in *sweeps*, or rounds of updates, which raise the *bound*, the fit's
#' stand-in for the log-likelihood. "How it is computed" in [zipdlbm()] says more.
#'
#' @section ICL or BIC:
#' Both criteria take the bound and subtract a penalty for the parameters. The integrated completed
#' likelihood (ICL) also subtracts a penalty for doubt about who is in which cluster, so it prefers
#' clusters that are well apart.
#'
#' The Bayesian information criterion (BIC) leaves that second penalty out, so it also finds
#' clusters that overlap. It is the default for the negative binomial, whose noise makes real
#' clusters overlap.
#'
#' BIC charges each cluster share for a reduced sample size. That size is the number of rows (or
#' columns), multiplied by the part of their labels' entropy that the data remove. The part is taken
#' to be at least a quarter.
#'
#' @section The kinds of start:
#' The starts of a search take the following kinds in turn:
#' 1. The rows and the columns are ordered by their total counts, and cut into groups.
#' 2. A spectral start clusters them by the leading directions of the table.
#' 3. They are ordered by their mean counts, and cut into groups.
#' 4. The *cascade* fits one period, and carries the result through the others. With a single
#'    period, a random start takes its place.
#' 5. A second spectral start is tried.
#' 6. The labels are drawn at random.
#'
#' With degree correction, and so in [cocluster()], the search starts on the sum of all periods
#' instead. `starts` then scales the number of starts on that sum, which is smaller for larger data.
#'
#' @param ... These dots must be empty. They make a misspelt option an error.
#' @param criterion A string, `"icl"` or `"bic"`, that names the score by which the numbers of
#'   clusters are chosen. `NULL` means `"bic"` for the negative binomial and in [cocluster()], and
#'   `"icl"` otherwise. See "ICL or BIC".
#' @param searches A whole number that says how many independent searches to run. The best is kept,
#'   and the others measure its [stability][latentblocks-stability]. They run side by side on the
#'   threads, or on the workers of a [future::plan()]. `NULL` means 2, or 1 for large data. A
#'   `start` that labels both the rows and the columns always gets one search.
#' @param starts A whole number that says how many starting points each search tries. See "The kinds
#'   of start".
#' @param swaps A whole number that limits the swaps of a search. Once the rows or the columns have
#'   all their clusters, a swap tries to split one cluster and merge two others. A swap that raises
#'   the bound by 0.2% does not count towards the limit. `NULL` means 20 for small data, falling to
#'   4 for large data.
#' @param start_period The label, number or date of the period at which the cascade start begins.
#'   `NULL` means the period with the most non-zero cells.
#' @param max_iterations A whole number that limits the sweeps of any one candidate.
#' @param tolerance A number that decides when a fit has converged. It has when a sweep raises the
#'   bound by less than `tolerance * (abs(bound) + 10000)`. `NULL` means 1e-6, or 1e-7 when BIC
#'   chooses the numbers of clusters, because its margins are narrower. In [cocluster()], `NULL`
#'   means 5e-5 for small data, rising to 3e-4 for large data.
#' @param hidden A vector of up to eight whole numbers, which are the widths of the hidden layers of
#'   each [neural ODE][latentblocks-dynamics].
#' @param threads A whole number that says how many threads to use. The result does not depend on
#'   it.
#' @param verbose `TRUE` or `FALSE`. If `TRUE`, a long fit shows a progress bar.
#' @return A list of class `zipdlbm_control`, to pass as the `control` argument of [zipdlbm()] or
#'   [cocluster()].
#' @examples
#' # A more thorough search
#' zipdlbm_control(searches = 4, swaps = 40)
#'
#' # Networks of the size that the paper uses
#' zipdlbm_control(hidden = c(200, 200))
#' @export
zipdlbm_control <- function(..., criterion = NULL, searches = NULL, starts = 6, swaps = NULL,
                            start_period = NULL, max_iterations = 500, tolerance = NULL,
                            hidden = c(32, 32), threads = getOption("latentblocks.threads", 2),
                            verbose = interactive()) {
  check_dots_empty(...)
  if (!is.null(start_period) && (!is.atomic(start_period) || length(start_period) != 1)) {
    abort_argument("start_period", "one period or NULL", start_period)
  }
  check_limit(length(hidden), 8, "hidden layers", "Shorten `hidden`.")
  new_control(
    "zipdlbm_control",
    criterion = if (!is.null(criterion)) check_choice(criterion, c("icl", "bic")),
    searches = if (!is.null(searches)) check_whole(searches, max = 1000),
    starts = check_whole(starts, max = 1000),
    swaps = if (!is.null(swaps)) check_whole(swaps, min = 0),
    start_period = start_period,
    max_iterations = check_whole(max_iterations),
    tolerance = if (!is.null(tolerance)) check_number(tolerance, min = 0, max = 1),
    hidden = check_whole(hidden, max = 1024, n = NULL),
    threads = threads, verbose = verbose
  )
}

# Fills in the options that were left as NULL. They depend on the data and the model alone,
# never on the machine, so that a seed gives one result everywhere.
settle_effort <- function(control, x, model, request, start = NULL, automatic = FALSE) {
  work <- (length(x$count) + 16 * sum(most_profiles(x, model))) * (1 + 2 * model$degree_corrected)
  overlapping <- automatic || about_family(model$family)$clusters_overlap
  control$criterion <- control$criterion %||% if (overlapping) "bic" else "icl"
  by_bic <- control$criterion == "bic" && anyNA(request$clusters)
  control$tolerance <- control$tolerance %||% if (automatic) {
    min(3e-4, max(5e-5, 1e-11 * work))
  } else if (by_bic) {
    1e-7
  } else {
    1e-6
  }
  # A second search runs beside the first, and measures the stability.
  searches <- 1 + (work <= if (automatic) 6e7 else 4e6)
  control$searches <- if (length(start) == 2) 1L else control$searches %||% as.integer(searches)
  control$swaps <- control$swaps %||% as.integer(max(4, min(20, round(1.1e7 / work))))
  control
}

# The starts of each search on the periods added up: `starts` for each unit of effort. That search
# is all the work for one period, but a small part of it for many.
pooled_starts <- function(control, x) {
  size <- as.numeric(dim(x))
  work <- min(length(x$count), size[1] * size[2]) + 16 * sum(size[1:2])
  effort <- if (size[3] == 1) min(1 / 3, 6e4 / work) else min(2, 8e5 / work)
  max(1L, as.integer(round(control$starts * max(effort, 1 / 6))))
}

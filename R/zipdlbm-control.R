#' Options of `zipdlbm()` and `cocluster()`
#'
#' The defaults suit most data. For a more thorough fit, raise `searches` or `swaps`.
#'
#' @param ... Must be empty, so that a misspelt option is an error.
#' @param criterion A string, or `NULL`: what chooses the numbers of clusters. `"icl"` prefers
#'   clusters that are well apart. `"bic"` is the same without the charge for doubt about the
#'   labels, and also finds clusters that overlap. Its sample size for the shares is the number of
#'   rows (or columns) times the part of their labels' entropy that the data remove, taken as a
#'   quarter or more. The default is `"icl"`, but `"bic"` for the negative binomial, whose noise
#'   makes real clusters overlap, and in [cocluster()].
#' @param searches A whole number, or `NULL`: independent searches, of which the best is kept. They
#'   run side by side on the threads, or on the workers of a [future::plan()], and the others give
#'   the [stability][latentblocks-stability] of the best. The default is 2, or 1 if the data are
#'   large.
#' @param starts A whole number: the starts that each search tries. They take turns at being ordered
#'   by volume, spectral, ordered by mean count, a cascade from one period, and random. With degree
#'   correction it scales the starts on the periods added up, which are fewer on larger data.
#' @param swaps A whole number, or `NULL`: how often a search may try to split one cluster and merge
#'   two others, once a side has all its clusters. A try that raises the bound by 0.2% is not
#'   counted. The default falls from 20 to 4 as the data grow.
#' @param start_period A period's label, number or date, or `NULL`: where the cascade start begins.
#'   The default is the period with the most non-zero cells.
#' @param max_iterations A whole number: the most sweeps that any one candidate gets.
#' @param tolerance A number, or `NULL`: a fit has converged when a sweep raises the bound by less
#'   than `tolerance * (abs(bound) + 10000)`. The default is 1e-6, or 1e-7 in a search by BIC,
#'   whose margins are narrower. In [cocluster()] it rises from 5e-5 to 3e-4 as the data grow.
#' @param hidden Whole numbers: the widths of the hidden layers of each neural ODE. The paper's are
#'   `c(200, 200)`.
#' @param threads A whole number: threads to use. The result does not depend on it.
#' @param verbose `TRUE` or `FALSE`: whether long fits show a progress bar.
#' @return A list of class `zipdlbm_control`, for the `control` argument of [zipdlbm()] or
#'   [cocluster()].
#' @examples
#' zipdlbm_control(searches = 4, hidden = c(200, 200))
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

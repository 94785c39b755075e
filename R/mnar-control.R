#' Options of `lbm_mnar()`
#'
#' @description
#' `lbm_mnar_control()` sets how hard [lbm_mnar()] searches for clusters. [cocluster()] takes it
#' too, for votes. The defaults suit most data. For a more thorough fit, raise `searches` or
#' `swaps`.
#'
#' ```r
#' control <- lbm_mnar_control(searches = 4)
#' fit <- lbm_mnar(votes, control = control)
#' ```
#'
#' A search tries several starting points, and improves the best by splitting and merging clusters.
#' It refines each candidate in *sweeps*, or rounds of updates, which raise the *bound*, the fit's
#' stand-in for the log-likelihood.
#'
#' @param ... These dots must be empty. They make a misspelt option an error.
#' @param searches A whole number that says how many independent searches to run for each mechanism
#'   of missingness. The best is kept, and the others measure its
#'   [stability][latentblocks-stability]. They run side by side on the threads, or on the workers of
#'   a [future::plan()].
#' @param starts A whole number that says how many starting points each search tries. Each is a
#'   spectral clustering, which groups the rows and the columns by the leading directions of the
#'   table.
#' @param swaps A whole number that limits the swaps of a search. Once the rows or the columns have
#'   all their clusters, a swap tries to split one cluster and merge two others. A fit from your own
#'   `start` makes no swaps.
#' @param max_iterations A whole number that limits the sweeps of any one candidate.
#' @param tolerance A number that decides when a fit has converged. It has when a sweep raises the
#'   bound by less than `tolerance * (abs(bound) + 100)`.
#' @param threads A whole number that says how many threads to use. The result does not depend on
#'   it.
#' @param verbose `TRUE` or `FALSE`. If `TRUE`, a long fit shows a progress bar.
#' @return A list of class `lbm_mnar_control`, to pass as the `control` argument of [lbm_mnar()] or
#'   [cocluster()].
#' @examples
#' lbm_mnar_control(searches = 4)
#' @export
lbm_mnar_control <- function(..., searches = 2, starts = 6, swaps = 12, max_iterations = 500,
                             tolerance = 1e-6, threads = getOption("latentblocks.threads", 2),
                             verbose = interactive()) {
  check_dots_empty(...)
  new_control(
    "lbm_mnar_control",
    searches = check_whole(searches, max = 1000),
    starts = check_whole(starts, max = 1000),
    swaps = check_whole(swaps, min = 0),
    max_iterations = check_whole(max_iterations),
    tolerance = check_number(tolerance, min = 0, max = 1),
    threads = threads, verbose = verbose
  )
}

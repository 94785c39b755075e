#' Options of `lbm_mnar()`
#'
#' The defaults suit most data. For a more thorough fit, raise `searches` or `swaps`.
#'
#' @param ... Must be empty, so that a misspelt option is an error.
#' @param searches A whole number: independent searches for each mechanism, of which the best is
#'   kept. They run side by side on the threads, or on the workers of a [future::plan()].
#' @param starts A whole number: the spectral starts that each search tries.
#' @param swaps A whole number: how often a search may try to split one cluster and merge two
#'   others, once a side has all its clusters.
#' @param max_iterations A whole number: the most sweeps that any one candidate gets.
#' @param tolerance A number: a fit has converged when a sweep raises the bound by less than this
#'   part of it.
#' @param threads A whole number: threads to use. The result does not depend on it.
#' @param verbose `TRUE` or `FALSE`: whether long fits show a progress bar.
#' @return A list of class `lbm_mnar_control`, for the `control` argument of [lbm_mnar()].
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

#' @section Options:
#' `options(latentblocks.threads = n)` sets the default number of threads of every model (2).
#'
#' `options(latentblocks.memory = bytes)` sets how much memory a fit may plan to use. By default it
#' is what the system reports as free.
#' @keywords internal
#' @useDynLib latentblocks, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom rlang .data %||%
"_PACKAGE"

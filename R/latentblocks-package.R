#' @section Options:
#' `options(latentblocks.threads = n)` sets the default number of threads of every model (2).
#' @keywords internal
#' @useDynLib latentblocks, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom rlang .data %||%
"_PACKAGE"

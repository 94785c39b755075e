#' @section Where to start:
#' | Data | Read with | Fit with |
#' |---|---|---|
#' | Counts of rows by columns, over time or not | [as_counts()], [read_counts()] | [zipdlbm()] |
#' | The same, arriving period by period | [as_counts()], [read_counts()] | [stream_zipdlbm()] |
#' | Counts between the nodes of a network | [as_counts()], [read_counts()] | [dzipirm()] |
#' | Yes, no or missing, such as votes | [as_binary()], [read_binary()] | [lbm_mnar()] |
#'
#' `vignette("latentblocks")` walks through a first analysis.
#' @section Options:
#' `options(latentblocks.threads = n)` sets the default number of threads of every model (2).
#'
#' `options(latentblocks.memory = bytes)` sets how much memory a fit may plan to use. By default it
#' is what the system reports as free.
#'
#' `options(latentblocks.libtorch = FALSE)` keeps LibTorch from being loaded; see
#' [latentblocks-dynamics].
#' @keywords internal
#' @useDynLib latentblocks, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom rlang .data %||%
"_PACKAGE"

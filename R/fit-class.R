# What every fit is, and the generics that every fit answers.

new_loglik <- function(value, df, nobs) {
  structure(value, df = df, nobs = nobs, class = "logLik")
}

#' The cluster of each row and each column
#'
#' @param fit A fit from [zipdlbm()], [stream_zipdlbm()], [dzipirm()] or [lbm_mnar()].
#' @param ... Not used.
#' @return For the count models, an integer matrix with a line for each name and a column for each
#'   period. For [lbm_mnar()], a named integer vector. A number means the same cluster in every
#'   period.
#' @seealso `tidy(fit, "rows")` gives the same as a data frame, with the probabilities.
#' @examples
#' truth <- simulate_zipdlbm(n_rows = 60, n_cols = 40, n_periods = 4, sparsity = 0.3)
#' fit <- zipdlbm(truth$data, clusters = c(3, 2), dynamics = "free")
#' head(row_clusters(fit))
#' table(col_clusters(fit), truth$col_clusters)
#' @export
row_clusters <- function(fit, ...) {
  UseMethod("row_clusters")
}

#' @rdname row_clusters
#' @export
col_clusters <- function(fit, ...) {
  UseMethod("col_clusters")
}

#' @export
row_clusters.default <- function(fit, ...) {
  abort_argument("fit", "a fit from one of the models of latentblocks", fit)
}

#' @export
col_clusters.default <- row_clusters.default

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom stats coef logLik predict simulate
NULL

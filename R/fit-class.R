# What every fit is, and the generics that every fit answers.

fit_format_version <- 1L

# `model` is the name of the fitting function.
new_fit <- function(fields, model) {
  structure(
    c(list(format_version = fit_format_version), fields),
    class = c(model, "latentblocks_fit")
  )
}

# Every method starts with this, since a stored fit may come from a later release.
check_fit <- function(fit) {
  version <- if (is.list(fit)) fit[["format_version"]]
  if (!is.numeric(version) || length(version) != 1 || is.na(version)) {
    abort_input(c(
      "This is not a whole fit: it has no {.field format_version}.",
      i = "Pass the object as the fitting function returned it."
    ))
  }
  if (version > fit_format_version) {
    abort_latentblocks(c(
      "This fit has format {version}, and this release reads formats up to {fit_format_version}.",
      i = "It was made by a newer release of latentblocks. Update the package to open it."
    ), "format")
  }
  invisible(fit)
}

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

#' Read a Zip-dLBM fit
#'
#' `summary()` tells the story of the fit: each cluster's mean size and leading members, the
#' strongest blocks, who moved, which switch of [zipdlbm()] would help, and any doubt. The other
#' methods give its numbers.
#'
#' @section Tables:
#' | `what` | Columns |
#' |---|---|
#' | `"blocks"` | `row_cluster`, `col_cluster`, `intensity`, `volume`, `affinity` |
#' | `"rows"`, `"cols"` | `name`, `period`, `cluster`, `probability`; `effect` if degree corrected |
#' | `"shares"` | `side` (`"rows"` or `"cols"`), `period`, `cluster`, `share` |
#' | `"sparsity"` | `period`, `sparsity` |
#' | `"trace"` | `iteration`, `stage`, `elbo` |
#' | `"search"` | `search`, `move`, the two numbers of clusters, scores, `chosen`, `criterion` |
#'
#' The scores of a search are `elbo`, `icl` and `bic`, and `criterion` names the one that chose:
#' that of [zipdlbm_control()], or `"elbo"` if both numbers of clusters were given.
#'
#' A block's `volume` is the sum of its expected counts over all periods. Its `affinity` is that
#' volume over what it would be if, within each period, row and column clusters met at random: 2
#' means twice as often as their volumes alone explain.
#'
#' @section What the summary ranks by:
#' A cluster is led by the names that have many counts while in it, and few elsewhere. Blocks are
#' ranked by intensity, or with degree correction by the Poisson deviance of their volume from
#' chance, so that a strong block is both large and surprising. A block is led by the names with the
#' most counts in it, or with degree correction the most above chance. Moves are counted only
#' between periods in which a name has counts.
#'
#' @section When the summary suggests a switch:
#' * `degree_corrected`: a matrix of rank one gives over 99% of what the blocks explain, or over 60%
#'   with a tenfold range of rates; or the totals of a cluster's members vary over twice as much as
#'   their cells explain.
#' * `persistent`: over 5% of the labels change from one period to the next, yet clearly fewer than
#'   if they were drawn afresh.
#' * `family = "negbin"`: the counts are clearly more dispersed than a negative binomial with
#'   \eqn{r = 10}.
#'
#' Under "Dynamics" it names the series that jump too much for one neural ODE. The solution then
#' starts afresh in the periods that it lists.
#'
#' @param x,object A fit from [zipdlbm()].
#' @param what A string: which table to give.
#' @param ... Not used.
#' @return
#' * `summary()`: a list of class `latentblocks_summary`, to print.
#' * `coef()`: the matrix of block intensities, row clusters x column clusters.
#' * `logLik()`: the variational lower bound of the log-likelihood, with every constant.
#' * `tidy()`: a data frame; see Tables.
#' * `glance()`: a data frame of one line, with `n_row_clusters`, `n_col_clusters`, `converged`,
#'   `elbo` and `icl` (larger is better), and where they apply `row_persistence`, `col_persistence`
#'   and `dispersion`. It also has `bic` if that is the criterion of [zipdlbm_control()], as it is
#'   by default for the negative binomial. `icl` and `bic` are those of the model with free shares,
#'   on which clusters are chosen. `bic` is on the scale of `elbo`, so larger is better for it too.
#' @seealso [plot.zipdlbm()], [predict.zipdlbm()], [row_clusters()]
#' @examples
#' set.seed(1)
#' truth <- simulate_zipdlbm("persistent", n_rows = 60, n_cols = 40, n_periods = 8, sparsity = 0.4)
#' fit <- zipdlbm(truth$data, clusters = c(3, 2))
#' summary(fit)
#' coef(fit)
#' glance(fit)
#' head(tidy(fit, "rows"))
#' @name zipdlbm-methods
NULL

#' @export
print.zipdlbm <- function(x, ...) {
  x <- open_fit(x)
  print_heading(zipdlbm_title(x), zipdlbm_facts(x), zipdlbm_doubts(x))
  invisible(x)
}

#' @rdname zipdlbm-methods
#' @export
summary.zipdlbm <- function(object, ...) {
  object <- open_fit(object)
  check_dots_empty(...)
  zipdlbm_summary(
    object, zipdlbm_title(object), zipdlbm_facts(object),
    list(Dynamics = describe_rough_series(object), `A switch may help` = zipdlbm_hints(object)),
    zipdlbm_doubts(object)
  )
}

#' @rdname zipdlbm-methods
#' @export
coef.zipdlbm <- function(object, ...) {
  object <- open_fit(object)
  shape <- dim(object$intensity)
  labels <- list(row_cluster = seq_len(shape[1]), col_cluster = seq_len(shape[2]))
  array(object$intensity, shape, labels)
}

#' @rdname zipdlbm-methods
#' @export
logLik.zipdlbm <- function(object, ...) {
  object <- open_fit(object)
  new_loglik(object$elbo, object$n_parameters, sum(period_cells(object)$observed))
}

#' @rdname zipdlbm-methods
#' @export
tidy.zipdlbm <- function(x, what = "blocks", ...) {
  x <- open_fit(x)
  check_dots_empty(...)
  tables <- c("blocks", "rows", "cols", "shares", "sparsity", "trace", "search")
  zipdlbm_table(x, check_choice(what, tables))
}

#' @rdname zipdlbm-methods
#' @export
glance.zipdlbm <- function(x, ...) {
  x <- open_fit(x)
  zipdlbm_glance(x)
}

#' @export
row_clusters.zipdlbm <- function(fit, ...) { # nolint: object_name_linter.
  fit <- open_fit(fit)
  check_dots_empty(...)
  zipdlbm_labels(fit, "rows")
}

#' @export
col_clusters.zipdlbm <- function(fit, ...) { # nolint: object_name_linter.
  fit <- open_fit(fit)
  check_dots_empty(...)
  zipdlbm_labels(fit, "cols")
}

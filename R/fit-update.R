#' Fit a model again with other arguments
#'
#' Calls the function that made a fit on the fit's own data, with the arguments that it had, apart
#' from those given here. So the original data need not be at hand, and a stored fit can be updated
#' in another R process. It is a new fit from new starts: [set.seed()] fixes it, and the numbers of
#' its clusters need not match those of the old one. The control's `threads` and `verbose` are not
#' carried over, since they belong to the machine.
#'
#' A [dzipirm()] fit holds its data as the network that it made of them. So give `x` too when you
#' change `network` from `"undirected"`, since the directions have been added up.
#'
#' A fit from [cocluster()] is made again by `cocluster()`, unless you set an argument that only the
#' model has. A `start` is not carried over.
#'
#' For a stream, `update()` adds new data; see [update.stream_zipdlbm()].
#'
#' @param object A fit from [zipdlbm()], [dzipirm()] or [lbm_mnar()].
#' @param ... Arguments of that function, by their full names, such as `clusters = c(4, 3)`.
#'   `clusters = NULL` lets the data choose.
#' @return A new fit of the same model.
#' @examples
#' set.seed(1)
#' truth <- simulate_zipdlbm(n_rows = 60, n_cols = 40, n_periods = 4, sparsity = 0.3)
#' fit <- zipdlbm(truth$data, clusters = c(3, 2), dynamics = "free")
#' smaller <- update(fit, clusters = c(2, 2))
#' BIC(fit, smaller)
#' @export
update.latentblocks_fit <- function(object, ...) {
  fit <- open_fit(object)
  given <- rlang::names2(rlang::enexprs(...))
  automatic <- !is.null(fit[["choice"]]) && all(given %in% names(formals(cocluster)))
  call <- if (automatic) cocluster_call(fit) else fitting_call(fit)
  known <- names(formals(call$fun))
  if (!all(given %in% known)) abort_unknown_arguments(setdiff(given, known), known)
  refuse_repeated_arguments(given)
  call$arguments[given] <- list(...)
  # By name, so that the data are not written out in the call that an error or a traceback shows.
  symbols <- sapply(names(call$arguments), as.name, simplify = FALSE)
  do.call(call$fun, symbols, envir = list2env(call$arguments))
}

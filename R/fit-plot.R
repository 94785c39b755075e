#' Plot any fit
#'
#' `plot()` and `autoplot()` are the same, and both give a ggplot. Each model has a page about its
#' types of plot and their arguments: [plot.zipdlbm], [plot.stream_zipdlbm], [plot.dzipirm] and
#' [plot.lbm_mnar].
#'
#' @param x,object A fit from one of the models.
#' @param type A string: which plot to draw. `NULL` is the model's default. Every fit has
#'   `"matrix"`, `"blocks"` and `"trace"`, and every fit but a stream has `"tree"`; see
#'   [coarsen()].
#' @param ... The arguments of that plot, by name or by position.
#' @return A ggplot, which can be restyled with `+`.
#' @examples
#' set.seed(1)
#' truth <- simulate_zipdlbm(n_rows = 60, n_cols = 40, n_periods = 4, sparsity = 0.3)
#' fit <- zipdlbm(truth$data, clusters = c(3, 2), dynamics = "free")
#' plot(fit, periods = 1)
#' autoplot(fit, "blocks") + ggplot2::labs(title = "Intensities")
#' @export
plot.latentblocks_fit <- function(x, type = NULL, ...) {
  fit <- open_fit(x)
  defaults <- model_options(fit)$plot
  options <- match_options(defaults, ...)
  plots <- fit_plots(fit, options, outline_fit(fit))
  type <- check_choice(type %||% names(plots), names(plots), "type")
  taken <- lapply(plots, rlang::fn_fmls_names)
  # An option that lists its choices always has a value, so only the others can be out of place.
  for (arg in setdiff(names(drop_null(options)), c(taken[[type]], names(drop_null(defaults))))) {
    types <- names(Filter(function(args) arg %in% args, taken)) # nolint: object_usage_linter.
    abort_input(c(
      "{.arg {arg}} is for the {cli::qty(types)}plot{?s} {.val {types}}, not for {.val {type}}.",
      i = "Leave it out, or use {.code type = \"{types[1]}\"}."
    ))
  }
  do.call(plots[[type]], options[taken[[type]]], quote = TRUE)
}

fit_plots <- function(fit, options, outline) {
  plots <- model_plots(fit, options, outline)
  if (has_tree(fit)) plots$tree <- function(side) plot_tree(fit, side, outline)
  plots
}

#' @rdname plot.latentblocks_fit
#' @exportS3Method ggplot2::autoplot latentblocks_fit
autoplot.latentblocks_fit <- function(object, type = NULL, ...) {
  plot(object, type, ...)
}

#' The generic `autoplot()` of ggplot2
#'
#' [ggplot2::autoplot()] is exported here too, so that `autoplot(fit)` works without attaching
#' ggplot2. See [plot.latentblocks_fit()].
#' @return A ggplot.
#' @name autoplot
#' @keywords internal
#' @export autoplot
NULL

# An import would load ggplot2 with the package, in every worker and every job that draws nothing.
.onLoad <- function(libname, pkgname) {
  delayedAssign("autoplot", ggplot2::autoplot, assign.env = asNamespace(pkgname))
}

#' Plot a fit of `lbm_mnar()`
#'
#' | `type` | Shows |
#' |---|---|
#' | `"matrix"` | The yes, no and missing cells, with rows and columns sorted by cluster |
#' | `"blocks"` | The probability of a 1 in each block |
#' | `"propensities"` | Presence against leaning, or under MAR presence alone, for one side |
#' | `"search"` | ICL over the sizes and mechanisms visited |
#' | `"trace"` | The bound over the last sweeps |
#'
#' In a large matrix a pixel stands for several cells, and mixes their colours.
#'
#' @param x A fit from [lbm_mnar()].
#' @param type A string: which plot to draw.
#' @param side For `"propensities"`, a string: `"rows"` or `"cols"`.
#' @param groups For `"propensities"`, a vector or factor to colour by, such as each member's party.
#'   It is matched by its names if it has any, and otherwise by position. The default is the
#'   cluster.
#' @param ... Not used.
#' @return A ggplot.
#' @examples
#' set.seed(1)
#' truth <- simulate_lbm_mnar(epsilon = 0.15)
#' fit <- lbm_mnar(truth$data, clusters = c(3, 3))
#' plot(fit)
#' plot(fit, "propensities", groups = truth$row_clusters)
#' @export
plot.lbm_mnar <- function(x, type = c("matrix", "blocks", "propensities", "search", "trace"),
                          side = c("rows", "cols"), groups = NULL, ...) {
  x <- open_fit(x)
  check_dots_empty(...)
  type <- check_choice(type, c("matrix", "blocks", "propensities", "search", "trace"))
  side <- check_choice(side, c("rows", "cols"))
  if (!is.null(groups) && type != "propensities") {
    abort_input(c(
      "{.arg groups} colours only the plot of propensities.",
      i = "Add {.code type = \"propensities\"}."
    ))
  }
  switch(type,
    matrix = plot_votes(x),
    blocks = plot_blocks(x$probability, "Probability\nof a 1", "probability"),
    propensities = plot_propensities(x, side, groups),
    search = plot_mechanism_search(x$search),
    trace = plot_trace(tidy(x, "trace"))
  )
}

plot_votes <- function(fit) {
  cells <- list(row = fit$data$row, col = fit$data$col, value = 2 * fit$data$value - 1)
  panel <- reordered_panel(
    cells, fit$rows$cluster, fit$cols$cluster,
    observed_by_node(fit, "rows"), observed_by_line(fit, "cols"),
    resolution = 400
  )
  plot_reordered(list(panel), ggplot2::scale_fill_gradientn(
    name = NULL, colours = c("#2166AC", "#F7F7F7", "#B2182B"), limits = c(-1, 1),
    breaks = c(1, 0, -1), labels = c("Yes", "Missing", "No"), guide = "legend"
  ))
}

plot_mechanism_search <- function(search) {
  search$mechanism <- factor(search$mechanism, names(mechanism_names), mechanism_names)
  plot_search(search, panel = "mechanism") +
    ggplot2::theme(panel.spacing = ggplot2::unit(1, "lines"))
}

# A factor with one value for each of `names`. Those that `groups` does not name are NA.
match_groups <- function(groups, names, side) {
  if (!is.atomic(groups) || length(dim(groups)) > 1) {
    abort_argument("groups", "a vector or a factor", groups)
  }
  position <- if (!is.null(names(groups))) {
    match_labels(names, names(groups))
  } else if (length(groups) == length(names)) {
    seq_along(names)
  }
  if (all(is.na(position))) {
    abort_input(c(
      "{.arg groups} does not match the {length(names)} {side} of the fit.",
      i = "Give one value for each, in order, or name them like {.val {utils::head(names, 3)}}."
    ))
  }
  factor(unname(groups[position]))
}

plot_propensities <- function(fit, side, groups) {
  if (length(mnar_effects(fit$mechanism)) == 0) {
    abort_input(c(
      "This fit has no propensities to plot: its mechanism is {.val {fit$mechanism}}.",
      i = "Fit with {.code mechanism = \"mnar\"} or {.code \"mar\"}."
    ))
  }
  own <- fit[[side]]
  title <- if (is.null(groups)) "Cluster" else "Group"
  points <- data.frame(own$mean, group = match_groups(
    groups %||% unname(own$cluster), names(own$cluster), side
  ))
  # Small groups are drawn last, so that large ones do not hide them.
  points <- points[order(-tabulate(points$group)[points$group], na.last = FALSE), ]
  layers <- if (fit$mechanism == "mnar") {
    list(
      ggplot2::geom_hline(yintercept = 0, colour = "grey60"),
      ggplot2::geom_point(ggplot2::aes(y = .data$leaning), size = 1.5, alpha = 0.8),
      ggplot2::labs(y = "Leaning (above 0: shows ones more than zeros)")
    )
  } else {
    list(
      ggplot2::geom_point(ggplot2::aes(y = .data$group), alpha = 0.6, show.legend = FALSE),
      ggplot2::labs(y = title)
    )
  }
  ggplot2::ggplot(points, ggplot2::aes(.data$presence, colour = .data$group)) +
    layers +
    ggplot2::scale_colour_manual(
      name = title, values = cluster_palette(nlevels(points$group)), na.value = "grey80"
    ) +
    ggplot2::guides(colour = ggplot2::guide_legend(ncol = ceiling(nlevels(points$group) / 12))) +
    ggplot2::labs(x = "Presence (log-odds of being observed, from the average)") +
    theme_latentblocks()
}

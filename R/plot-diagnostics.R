# Plots of how a fit was reached, and of how well it fits.

# `trace` has `iteration` and the column named by `value`. `group` names a column to colour by.
plot_trace <- function(trace, value = "elbo", group = NULL, y = "Lower bound (ELBO)") {
  trace$group <- if (is.null(group)) factor(1) else factor(trace[[group]], unique(trace[[group]]))
  ggplot2::ggplot(trace, ggplot2::aes(.data$iteration, .data[[value]], colour = .data$group)) +
    ggplot2::geom_line(data = trace[trace$group %in% trace$group[duplicated(trace$group)], ]) +
    (if (nrow(trace) <= 200) ggplot2::geom_point(size = 1)) +
    ggplot2::scale_colour_manual(
      name = if (!is.null(group)) tools::toTitleCase(group),
      values = cluster_palette(nlevels(trace$group)),
      guide = if (nlevels(trace$group) > 1) "legend" else "none"
    ) +
    ggplot2::scale_y_continuous(labels = format_number) +
    ggplot2::scale_x_continuous(breaks = whole_breaks) +
    ggplot2::labs(x = "Iteration", y = y) +
    theme_latentblocks()
}

whole_breaks <- function(limits) {
  breaks <- if (diff(limits) <= 14) floor(limits[1]):ceiling(limits[2]) else pretty(limits)
  breaks[breaks >= limits[1] & breaks <= limits[2]]
}

# How far the best model of each size falls short of the best of all. `search` has
# `n_row_clusters`, `n_col_clusters`, `chosen` and the column named by `criterion`. `panel` names a
# column to split by.
plot_search <- function(search, panel = NULL, criterion = "icl") {
  search$score <- search[[criterion]]
  visits <- search[is.finite(search$score), ]
  chosen <- visits[visits$chosen, ]
  search <- visits[order(-visits$score), ]
  best <- search[!duplicated(search[c("n_row_clusters", "n_col_clusters", panel)]), ]
  if (nrow(visits) == 1) {
    return(plot_note("There was only one candidate, so there is nothing to compare."))
  }
  if (nrow(best) == 1) {
    return(plot_visits(visits, toupper(criterion)))
  }
  best$shortfall <- max(best$score) - best$score
  ggplot2::ggplot(best, ggplot2::aes(.data$n_col_clusters, .data$n_row_clusters)) +
    ggplot2::geom_tile(
      ggplot2::aes(fill = .data$shortfall),
      width = 1, height = 1, colour = "white"
    ) +
    ggplot2::geom_tile(
      data = chosen, width = 1, height = 1, fill = NA, colour = accent_colour, linewidth = 1.2
    ) +
    scale_transformed(
      ggplot2::scale_fill_gradientn, "log1p",
      name = paste(toupper(criterion), "below\nthe best"),
      colours = grDevices::hcl.colors(8, "YlGnBu")[-8],
      breaks = c(0, 10^(1:12)), labels = format_number,
      limits = c(0, max(10, best$shortfall))
    ) +
    ggplot2::scale_x_continuous(breaks = whole_breaks, guide = thinned_axis()) +
    ggplot2::scale_y_continuous(breaks = whole_breaks, guide = thinned_axis()) +
    ggplot2::labs(x = "Column clusters", y = "Row clusters") +
    (if (!is.null(panel)) ggplot2::facet_wrap(panel)) +
    ggplot2::labs(subtitle = "The best model visited at each size. The chosen one is outlined.") +
    theme_without_grid()
}

# For a search that stayed at one size: the score of each candidate in turn.
plot_visits <- function(visits, name) {
  visits$search <- factor(visits[["search"]] %||% 1L)
  visits$turn <- stats::ave(visits$score, visits$search, FUN = seq_along)
  ggplot2::ggplot(visits, ggplot2::aes(.data$turn, .data$score)) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$search), size = 2, alpha = 0.8) +
    ggplot2::geom_point(data = visits[visits$chosen, ], shape = 1, size = 5) +
    scale_cluster(nlevels(visits$search), "colour", "Search") +
    ggplot2::scale_x_continuous(breaks = whole_breaks) +
    ggplot2::scale_y_continuous(labels = format_number) +
    ggplot2::labs(x = "Candidate", y = name) +
    ggplot2::labs(subtitle = "All candidates have the same size. The chosen one is circled.") +
    theme_latentblocks()
}

# The lowest count of each class of the fit check: single counts at first, then doubling ranges.
count_classes <- function(largest) {
  starts <- c(0:9, 10 * 2^(0:50))
  starts[starts <= max(2, largest)]
}

# `frequencies` has `from` (as count_classes() gives), `observed` and `expected` numbers of cells.
plot_fit_check <- function(frequencies) {
  from <- frequencies$from
  to <- c(from[-1] - 1, Inf)
  ends <- ifelse(to == from, "", ifelse(is.finite(to), paste0("-", format_number(to)), "+"))
  labels <- paste0(format_number(from), ends)
  tilt <- if (length(from) > 12) 40
  frequencies$count <- factor(labels, labels)
  # Ranges hold more cells than single counts, so one line through both would show a false bump.
  frequencies$pooled <- from >= 10 & max(from) > 10
  pooled <- any(frequencies$pooled)
  ggplot2::ggplot(frequencies, ggplot2::aes(.data$count, group = .data$pooled)) +
    ggplot2::geom_col(ggplot2::aes(y = .data$observed, fill = "Observed"), width = 0.8) +
    ggplot2::geom_line(ggplot2::aes(y = .data$expected, colour = "Expected")) +
    ggplot2::geom_point(ggplot2::aes(y = .data$expected, colour = "Expected")) +
    (if (pooled) ggplot2::geom_vline(xintercept = 10.5, linetype = "dotted")) +
    ggplot2::labs(subtitle = if (pooled) "Right of the dotted line, a bar is a range of counts.") +
    ggplot2::scale_fill_manual(name = NULL, values = "#A9C4DC") +
    ggplot2::scale_colour_manual(name = NULL, values = accent_colour) +
    ggplot2::scale_x_discrete(guide = thinned_axis(angle = tilt)) +
    scale_transformed(
      ggplot2::scale_y_continuous, "log1p",
      breaks = c(0, 10^(1:15)), labels = format_number
    ) +
    ggplot2::labs(x = "Count", y = "Cells") +
    theme_latentblocks()
}

# Plots over periods. `periods` are the labels and `time` their places on the axis.

# Lines over time. `table` has `period` and the column named by `value`. With `clusters`, from
# describe_clusters(), it has a panel for each `side` and a line for each `cluster`. `points`, a
# table like it, is drawn as dots.
# Periods after `forecast_from`, a label, are dashed. `trans = "sqrt"` spreads small shares out.
plot_series <- function(table, value, periods, time = seq_along(periods), y = value, points = NULL,
                        forecast_from = NULL, labels = label_percents, trans = "identity",
                        clusters = NULL) {
  prepare <- function(table) {
    table$time <- time[match(table$period, periods)]
    table$value <- table[[value]]
    if (!is.null(table[["cluster"]])) table$cluster <- factor(table$cluster)
    if (!is.null(table[["side"]])) table$side <- side_titles(table$side)
    table
  }
  n_clusters <- max(0, table[["cluster"]])
  table <- prepare(table)
  if (length(periods) == 1 && n_clusters > 0) {
    return(plot_cluster_bars(table, clusters, y, labels, trans))
  }
  last <- if (is.null(forecast_from)) Inf else time[match(forecast_from, periods)]
  layer <- function(geom, data, ...) {
    if (n_clusters > 0) {
      geom(ggplot2::aes(colour = .data$cluster), data, na.rm = TRUE, ...)
    } else {
      geom(data = data, colour = ink_colour, na.rm = TRUE, ...)
    }
  }
  breaks <- if (trans == "sqrt") c(0, 0.01, 0.05, 0.1, 0.25, 0.5, 1) else ggplot2::waiver()
  past <- table[table$time <= last, ]
  ggplot2::ggplot(table, ggplot2::aes(.data$time, .data$value)) +
    (if (!is.null(points)) layer(ggplot2::geom_point, prepare(points), size = 0.9, alpha = 0.5)) +
    (if (length(unique(past$time[!is.na(past$value)])) > 1) {
      layer(ggplot2::geom_line, past, linewidth = 0.7)
    } else {
      layer(ggplot2::geom_point, past, size = 2.5)
    }) +
    (if (any(table$time > last)) {
      layer(ggplot2::geom_line, table[table$time >= last, ], linewidth = 0.7, linetype = "22")
    }) +
    (if (n_clusters > 0) name_lines(table, clusters)) +
    scale_period(periods, time, across = if (n_clusters > 0) 1.3 else 1) +
    scale_transformed(
      ggplot2::scale_y_continuous, trans,
      breaks = breaks, labels = labels, guide = thinned_axis()
    ) +
    ggplot2::labs(y = y) +
    theme_latentblocks()
}

# Colours the lines of each side's panel, and names each where it ends.
name_lines <- function(table, clusters) {
  ends <- table[!is.na(table$value), ]
  ends <- ends[order(-ends$time), ]
  ends <- ends[!duplicated(ends[c("side", "cluster")]), ]
  bands <- data.frame(
    side = ends$side, cluster = as.integer(ends$cluster), start = ends$value, end = ends$value,
    weight = ends$value
  )
  list(
    scale_cluster(nlevels(table$cluster), "colour"),
    ggplot2::facet_wrap("side", ncol = 1, scales = "free_y"),
    cluster_margins(right = lines_by_side(bands, clusters), expand = TRUE)
  )
}

# margin_lines() for `bands` that have a `side`, as side_titles() gives it.
lines_by_side <- function(bands, clusters, ...) {
  do.call(rbind, lapply(unname(both_sides), function(side) {
    own <- bands[bands$side == as.character(side_titles(side)), ]
    if (nrow(own) > 0) margin_lines(own, clusters[[side]]$leading, ...)
  }))
}

# What plot_series() draws for one period.
plot_cluster_bars <- function(table, clusters, y, labels, trans) {
  table$place <- as.integer(table$cluster)
  bands <- cbind(unit_bands(table$place), side = table$side, weight = table$value)
  bands$cluster <- table$place
  ggplot2::ggplot(table, ggplot2::aes(.data$place, .data$value, fill = .data$cluster)) +
    ggplot2::geom_col(width = 0.8, na.rm = TRUE) +
    scale_cluster(nlevels(table$cluster), "fill") +
    cluster_margins(bottom = lines_by_side(bands, clusters, shared = upright_line)) +
    ggplot2::facet_wrap("side", nrow = 1, scales = "free_x") +
    ggplot2::scale_x_continuous(breaks = NULL) +
    scale_transformed(ggplot2::scale_y_continuous, trans, labels = labels) +
    ggplot2::labs(x = "Cluster", y = y) +
    theme_latentblocks()
}

# "rows" and "cols" as panel titles. Any other value stands as it is.
side_titles <- function(side) {
  known <- c(rows = "Rows", cols = "Columns", sparsity = "Sparsity")
  levels <- unique(as.character(side))
  factor(side, levels, ifelse(levels %in% names(known), known[levels], levels))
}

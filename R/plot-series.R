# Plots over periods. `periods` are the labels and `time` their places on the axis.

# Lines over time. `table` has `period` and the column named by `value`; a column `cluster` gives a
# coloured line each, and a column `side` a panel each. `points`, a table like it, is drawn as dots.
# Periods after `forecast_from`, a label, are dashed. `trans = "sqrt"` spreads small shares out.
plot_series <- function(table, value, periods, time = seq_along(periods), y = value, points = NULL,
                        forecast_from = NULL, labels = label_percents, trans = "identity") {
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
    return(plot_cluster_bars(table, n_clusters, y, labels, trans))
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
    (if (length(unique(past$time)) > 1) {
      layer(ggplot2::geom_line, past, linewidth = 0.7)
    } else {
      layer(ggplot2::geom_point, past, size = 2.5)
    }) +
    (if (any(table$time > last)) {
      layer(ggplot2::geom_line, table[table$time >= last, ], linewidth = 0.7, linetype = "22")
    }) +
    (if (n_clusters > 0) scale_cluster(n_clusters, "colour")) +
    (if (!is.null(table[["side"]])) ggplot2::facet_wrap("side", ncol = 1, scales = "free_y")) +
    scale_period(periods, time) +
    scale_transformed(ggplot2::scale_y_continuous, trans, breaks = breaks, labels = labels) +
    ggplot2::labs(y = y) +
    theme_latentblocks()
}

# What plot_series() draws for one period.
plot_cluster_bars <- function(table, n_clusters, y, labels, trans) {
  ggplot2::ggplot(table, ggplot2::aes(.data$cluster, .data$value, fill = .data$cluster)) +
    ggplot2::geom_col(width = 0.8, show.legend = FALSE, na.rm = TRUE) +
    scale_cluster(n_clusters, "fill") +
    (if (!is.null(table[["side"]])) ggplot2::facet_wrap("side", ncol = 1, scales = "free")) +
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

# Bars of cluster sizes, joined by ribbons of the nodes that pass from one to the next. `clusters`
# is a named list (one panel each) of matrices, nodes x the periods to show. NA is no cluster.
plot_flows <- function(clusters) {
  gather <- function(shapes) {
    tables <- Map(function(cluster, side) {
      table <- shapes(cluster)
      if (NROW(table) > 0) cbind(table, side = side)
    }, clusters, side_titles(names(clusters)))
    do.call(rbind, unname(tables))
  }
  ribbons <- gather(flow_ribbons)
  ggplot2::ggplot(mapping = ggplot2::aes(fill = factor(.data$cluster))) +
    (if (!is.null(ribbons)) {
      ggplot2::geom_polygon(
        ggplot2::aes(.data$x, -.data$y, group = .data$ribbon), ribbons,
        alpha = 0.4
      )
    }) +
    ggplot2::geom_rect(
      ggplot2::aes(
        xmin = .data$x - flow_bar_width / 2, xmax = .data$x + flow_bar_width / 2,
        ymin = -.data$top - .data$size, ymax = -.data$top
      ),
      gather(flow_bars)
    ) +
    scale_cluster(max(unlist(clusters), na.rm = TRUE), "fill") +
    scale_period(colnames(clusters[[1]])) +
    ggplot2::scale_y_continuous(breaks = NULL) +
    ggplot2::labs(y = NULL) +
    ggplot2::facet_wrap("side", ncol = 1, scales = "free_y") +
    theme_without_grid()
}

flow_bar_width <- 0.14

flow_bars <- function(cluster) {
  n_clusters <- max(cluster, 1, na.rm = TRUE)
  gap <- 0.15 * max(colSums(!is.na(cluster))) / n_clusters
  do.call(rbind, lapply(seq_len(ncol(cluster)), function(t) {
    size <- tabulate(cluster[, t], n_clusters)
    data.frame(x = t, cluster = seq_len(n_clusters), size = size, top = cumsum(size + gap) - size)
  }))
}

# The outline of each ribbon. They leave a bar in the order of where they go, and the reverse.
flow_ribbons <- function(cluster) {
  top <- matrix(flow_bars(cluster)$top, ncol = ncol(cluster))
  levels <- seq_len(nrow(top))
  along <- seq(0, 1, length.out = 16)
  along <- c(along, rev(along))
  eased <- along^2 * (3 - 2 * along)
  lower_edge <- rep(0:1, each = 16)
  earlier <- outer(levels, levels, "<")
  do.call(rbind, lapply(seq_len(ncol(cluster) - 1), function(t) {
    flow <- unclass(table(factor(cluster[, t], levels), factor(cluster[, t + 1], levels)))
    leaves <- top[row(flow), t] + as.vector(flow %*% earlier)
    arrives <- top[col(flow), t + 1] + as.vector(crossprod(earlier, flow))
    pair <- rep(which(flow > 0), each = length(along))
    if (length(pair) > 0) {
      data.frame(
        x = t + flow_bar_width / 2 + along * (1 - flow_bar_width),
        y = leaves[pair] + eased * (arrives[pair] - leaves[pair]) + lower_edge * flow[pair],
        cluster = row(flow)[pair], ribbon = t * length(flow) + pair
      )
    }
  }))
}

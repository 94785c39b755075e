# The nodes that pass between clusters, as ribbons.

# Bars of cluster sizes, joined by ribbons of the nodes that pass from one to the next. `labels`
# has a matrix for each side, nodes x the periods to show, in which NA is no cluster. `clusters` is
# from describe_clusters().
plot_flows <- function(labels, clusters) {
  gather <- function(shapes) {
    tables <- Map(function(cluster, side) {
      table <- shapes(cluster)
      if (NROW(table) > 0) cbind(table, side = side)
    }, labels, side_titles(names(labels)))
    do.call(rbind, unname(tables))
  }
  ribbons <- gather(flow_ribbons)
  bars <- gather(flow_bars)
  last <- bars[bars$x == max(bars$x), ]
  bands <- data.frame(last[c("side", "cluster")], start = last$top, end = last$top + last$size)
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
      bars
    ) +
    scale_cluster(max(bars$cluster), "fill") +
    cluster_margins(right = downwards(lines_by_side(bands, clusters)), expand = TRUE) +
    scale_period(colnames(labels[[1]]), expand = ggplot2::expansion(c(0.05, 0))) +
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

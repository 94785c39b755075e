# The tree of one side's clusters, with each cluster's typical members beside its leaf.

plot_tree <- function(fit, side, outline) {
  tree <- side_tree(outline$tables, side)
  clusters <- outline$clusters[[side]]
  n <- nrow(clusters)
  leaves <- data.frame(
    y = order(tree$order), size = clusters$size,
    firmness = firmness(cluster_stability(fit, side, clusters$cluster))
  )
  bands <- cbind(unit_bands(leaves$y), weight = leaves$size)
  noun <- if (is_network_fit(fit)) "" else paste0(side_noun(side), " ")
  key <- ggplot2::guide_legend(override.aes = list(size = 3))
  ggplot2::ggplot(leaves, ggplot2::aes(y = .data$y)) +
    ggplot2::geom_segment(
      ggplot2::aes(.data$x, xend = .data$xend, yend = .data$yend), tree_segments(tree, leaves$y),
      colour = "grey45", lineend = "square"
    ) +
    ggplot2::geom_point(
      ggplot2::aes(0, size = .data$size, fill = .data$firmness),
      shape = 21, colour = "grey15", show.legend = TRUE
    ) +
    cluster_margins(right = margin_lines(bands, clusters$leading, 46), expand = TRUE) +
    ggplot2::scale_fill_manual(
      values = c(firm = "grey15", between = "grey65", weak = "white"), na.value = "grey65",
      drop = FALSE, guide = if (anyNA(leaves$firmness)) "none" else key
    ) +
    ggplot2::scale_size_area(
      max_size = min(7, max(2, 100 / n)), limits = c(0, NA), labels = label_numbers,
      breaks = function(limits) setdiff(round(pretty(limits, 4)), 0)
    ) +
    ggplot2::scale_x_reverse(guide = thinned_axis()) +
    ggplot2::scale_y_reverse(expand = c(0, 0)) +
    ggplot2::labs(
      x = "Dissimilarity", y = NULL, size = "Members", fill = "Stability",
      subtitle = sprintf("The %d %sclusters, and their typical members", n, noun)
    ) +
    theme_without_grid() +
    ggplot2::theme(axis.text.y = ggplot2::element_blank(), legend.position = "left")
}

firmness <- function(stability) {
  cut(stability, c(-Inf, weak_below, firm_from, Inf), c("weak", "between", "firm"), right = FALSE)
}

# Three segments for each merge. `y` is where each leaf stands.
tree_segments <- function(tree, y) {
  branch <- ifelse(tree$merge < 0, -tree$merge, length(y) + tree$merge)
  x <- c(numeric(length(y)), tree$height)
  for (k in seq_len(nrow(branch))) y <- c(y, mean(y[branch[k, ]]))
  data.frame(
    x = c(x[branch], tree$height), xend = rep(tree$height, 3),
    y = y[c(branch, branch[, 1])], yend = y[c(branch, branch[, 2])]
  )
}

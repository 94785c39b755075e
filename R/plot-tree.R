# The tree of one side's clusters, with each cluster's typical members beside its leaf.

plot_tree <- function(fit, side) {
  tree <- stats::as.hclust(fit, side)
  clusters <- describe_clusters(fit)[[side]]
  n <- nrow(clusters)
  leaves <- data.frame(
    y = order(tree$order), size = clusters$size,
    firmness = firmness(cluster_stability(fit, side, clusters$cluster))
  )
  typical <- vapply(clusters$leading, function(names) {
    shorten(list_names(shorten(utils::head(names, 3), 24)), 50)
  }, "")
  measured <- !anyNA(leaves$firmness)
  ggplot2::ggplot(leaves, ggplot2::aes(y = .data$y)) +
    ggplot2::geom_segment(
      ggplot2::aes(.data$x, xend = .data$xend, yend = .data$yend), tree_segments(tree, leaves$y),
      colour = "grey45", lineend = "square"
    ) +
    ggplot2::geom_point(
      ggplot2::aes(0, size = .data$size, fill = .data$firmness),
      shape = 21, colour = ink_colour
    ) +
    ggplot2::scale_fill_manual(
      values = c(firm = ink_colour, between = "#9DBAD5", weak = "white"), na.value = "grey70",
      drop = FALSE,
      guide = if (measured) ggplot2::guide_legend(override.aes = list(size = 3)) else "none"
    ) +
    ggplot2::scale_size_area(max_size = min(7, max(2, 110 / n)), labels = label_numbers) +
    ggplot2::scale_x_reverse() +
    ggplot2::scale_y_reverse(
      breaks = leaves$y, labels = paste0(clusters$cluster, ": ", typical), position = "right",
      guide = ggplot2::guide_axis(check.overlap = TRUE), expand = ggplot2::expansion(add = 0.6)
    ) +
    ggplot2::labs(
      x = "Dissimilarity", y = NULL, size = "Members", fill = "Stability",
      subtitle = sprintf("The %d %s clusters, and their typical members", n, side_noun(side))
    ) +
    theme_without_grid() +
    ggplot2::theme(
      legend.position = "bottom", legend.box = "vertical", legend.margin = ggplot2::margin()
    )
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

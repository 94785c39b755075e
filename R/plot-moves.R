# The nodes that changed cluster, each with its clusters over time.

most_movers <- 30

# All three are matrices, nodes x periods. `totals` has each node's count.
plot_moves <- function(cluster, probability, totals) {
  if (ncol(cluster) == 1) {
    return(plot_note("There is only one period, so no node can move."))
  }
  cluster[totals == 0] <- NA
  movers <- rank_movers(cluster, probability, totals)
  if (nrow(movers) == 0) {
    return(plot_note("No node changed cluster between the periods in which it has counts."))
  }
  shown <- utils::head(movers, most_movers)
  shown <- shown[order(shown$at, shown$from, shown$to), ]
  shown$y <- rev(seq_len(nrow(shown)))
  shown$kind <- factor(is.na(shown$at), c(FALSE, TRUE), c("Lasting", "Other"))
  paths <- cluster[shown$node, , drop = FALSE]
  tiles <- data.frame(shown[row(paths), c("y", "kind")], x = c(col(paths)), cluster = c(paths))
  tiles <- tiles[!is.na(tiles$cluster), ]
  tiles$label <- as.character(tiles$cluster)
  tiles$ink <- ink_on(cluster_colours(tiles$cluster))
  ggplot2::ggplot(tiles, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_tile(ggplot2::aes(fill = factor(.data$cluster)), width = 1, height = 0.85) +
    layer_tile_text(tiles, 7) +
    ggplot2::geom_tile(
      ggplot2::aes(.data$at - 0.5), shown[!is.na(shown$at), ],
      width = ncol(paths) / 150, height = 1, fill = "black"
    ) +
    ggplot2::facet_grid(kind ~ ., scales = "free_y", space = "free_y") +
    scale_cluster(max(tiles$cluster), "fill") +
    scale_period(colnames(cluster), limits = c(0.5, ncol(paths) + 0.5), expand = c(0, 0)) +
    ggplot2::scale_y_continuous(
      breaks = function(limits) ceiling(limits[1]):floor(limits[2]),
      labels = function(y) shorten(rev(rownames(paths))[y], 30),
      expand = c(0, 0), guide = thinned_axis()
    ) +
    ggplot2::labs(
      y = NULL, subtitle = describe_movers_shown(nrow(shown), nrow(movers), nrow(cluster)),
      caption = paste(collapse = " ", c(
        if (!all(is.na(shown$at))) "A bar marks a lasting move.",
        if (anyNA(paths)) "A node has no count where it is blank."
      ))
    ) +
    theme_without_grid() +
    ggplot2::theme(
      strip.text.y = ggplot2::element_text(angle = 0), axis.text.y = ggplot2::element_text(size = 7)
    )
}

# Each `node` that has two clusters or more, clearest first, with the cluster that it comes `from`
# and the one that it goes `to`. A lasting move happens `at` a period. The other nodes follow, by
# the number of periods that they are expected to spend outside their commonest cluster.
rank_movers <- function(cluster, probability, totals) {
  changed <- changed_nodes(cluster)
  if (length(changed) == 0) {
    return(data.frame())
  }
  of_changed <- function(values) values[changed, , drop = FALSE]
  cluster <- of_changed(cluster)
  usual <- commonest_labels(cluster)
  away <- cluster != usual
  movers <- data.frame(
    node = changed, from = usual, to = commonest_labels(replace(cluster, !away, NA)), at = NA
  )
  moves <- summarise_movers(cluster, of_changed(totals), top = length(changed))$moves
  lasting <- match(moves$name, rownames(cluster))
  moves$at <- match(moves$period, colnames(cluster))
  movers[lasting, c("from", "to", "at")] <- moves[c("from", "to", "at")]
  absence <- function(weight) rowSums(away * of_changed(weight), na.rm = TRUE)
  movers[union(lasting, order(-absence(probability), -absence(totals))), ]
}

describe_movers_shown <- function(n_shown, n_movers, n_nodes) {
  paste0(
    format_number(n_movers), " of ", count_of(n_nodes, "node"), " changed cluster",
    if (n_shown < n_movers) paste0(". These are the ", n_shown, " clearest.")
  )
}

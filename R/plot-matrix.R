# The data reordered by cluster.

# The counts of up to four periods, or of those named, each sorted by its own clusters.
plot_count_matrix <- function(fit, outline, periods) {
  data <- held_data(fit)
  labels <- data_labels(fit)
  period <- match(data$time, labels$time)[data$period]
  shown <- shown_members(outline$nodes, labels, periods, 4, among = unique(period))
  panels <- lapply(seq_along(shown$periods), function(k) {
    inside <- which(period == shown$periods[k])
    of_period <- function(values) stats::setNames(values[, k], rownames(values))
    reordered_panel(
      list(row = data$row[inside], col = data$col[inside], value = data$count[inside]),
      of_period(shown$labels$rows), of_period(shown$labels$cols), shown$totals$rows[, k],
      shown$totals$cols[, k]
    )
  })
  if (length(labels$periods) > 1) names(panels) <- paste("Period", labels$periods[shown$periods])
  plot_count_panels(panels, outline, data)
}

# The counts of all the periods that the fit holds, added up, with each node in its usual cluster.
plot_count_overview <- function(fit, outline) {
  data <- held_data(fit)
  labels <- data_labels(fit)
  if (length(labels$periods) == 1) {
    return(plot_count_matrix(fit, outline, NULL))
  }
  if (!shares_clusters(fit)) {
    return(plot_note("With dynamic = FALSE the periods share no cluster, and cannot be added up."))
  }
  held <- match(data$time, labels$time)
  sides <- lapply(outline$nodes, function(side) {
    totals <- side$totals[, held, drop = FALSE]
    usual <- usual_clusters(side$labels[, held, drop = FALSE], totals)
    list(cluster = replace(usual, rowSums(totals) == 0, NA), weight = rowSums(totals))
  })
  if (all(is.na(sides$rows$cluster))) {
    return(plot_note("The periods that the stream holds have no counts."))
  }
  panel <- reordered_panel(
    list(row = data$row, col = data$col, value = replace(data$count, is.na(data$count), 0)),
    sides$rows$cluster, sides$cols$cluster, sides$rows$weight, sides$cols$weight
  )
  ends <- shorten(data$periods[c(1, length(held))], 20)
  plot_count_panels(list(panel), outline, data) +
    ggplot2::labs(subtitle = sprintf("The periods %s to %s, added up", ends[1], ends[2]))
}

plot_count_panels <- function(panels, outline, data) {
  values <- unlist(lapply(panels, function(panel) panel$pixels$value), use.names = FALSE)
  pooled <- any(vapply(panels, `[[`, NA, "pooled"))
  name <- if (has_weights(data)) "weight" else "count"
  name <- if (pooled) paste("Mean", name) else tools::toTitleCase(name)
  fill <- scale_counts(name, values, stats::median(values[which(values > 0)]) / 2)
  plot_reordered(panels, fill, outline$clusters, data$source)
}

# Each side's labels and totals in the periods to show, with NA for a node that has no count.
shown_members <- function(nodes, labels, periods, n, among = seq_along(labels$periods)) {
  filled <- intersect(which(colSums(nodes$rows$totals) > 0), among)
  shown <- intersect(choose_periods(periods, labels, n, filled), filled)
  if (length(shown) == 0) {
    abort_input(c(
      "There are no counts to show in these {.arg periods}.",
      i = "Periods with counts include {.val {utils::head(labels$periods[filled], 3)}}."
    ))
  }
  totals <- lapply(nodes, function(side) side$totals[, shown, drop = FALSE])
  clusters <- Map(function(side, total) {
    replace(side$labels[, shown, drop = FALSE], total == 0, NA)
  }, nodes, totals)
  list(periods = shown, labels = clusters, totals = totals)
}

# One panel for plot_reordered(). `cells` has `row`, `col` and `value`; cells not in it are 0. Nodes
# whose cluster is NA are left out, and the others sorted by cluster and then by falling weight.
# Past `resolution` nodes a side, a pixel is the mean of several cells.
reordered_panel <- function(cells, row_cluster, col_cluster, row_weight = 0, col_weight = 0,
                            resolution = 120) {
  rows <- reordered_axis(row_cluster, row_weight, resolution)
  cols <- reordered_axis(col_cluster, col_weight, resolution)
  y <- rows$pixel[cells$row]
  x <- cols$pixel[cells$col]
  add_up <- function(values) sum_table(y, x, values, c(length(rows$size), length(cols$size)))
  unknown <- if (anyNA(cells$value)) add_up(is.na(cells$value)) else 0
  value <- add_up(cells$value) / (outer(rows$size, cols$size) - unknown)
  list(
    pixels = data.frame(
      x = cols$centre[col(value)], y = rows$centre[row(value)], value = as.vector(value),
      width = 1 / ncol(value), height = 1 / nrow(value)
    ),
    rows = rows$bands, cols = cols$bands, pooled = max(rows$size, cols$size) > 1
  )
}

# Places along one side, from 0 to 1: each node's pixel, and the band of each cluster. No pixel
# straddles two clusters, and a small cluster is widened until it can be seen.
reordered_axis <- function(cluster, weight, resolution) {
  sorted <- order(cluster, -rep_len(weight, length(cluster)), na.last = NA)
  bands <- node_bands(cluster[sorted])
  size <- bands$end - bands$start
  width <- pmin(size, pmax(ceiling(resolution / 40), round(resolution * size / sum(size))))
  start <- cumsum(width) - width
  pixel <- rep(NA_integer_, length(cluster))
  within <- ceiling(sequence(size) * rep(width, size) / rep(size, size))
  pixel[sorted] <- rep(start, size) + within
  n <- sum(width)
  bands[c("start", "end")] <- list(start / n, (start + width) / n)
  list(pixel = pixel, size = tabulate(pixel, n), centre = (seq_len(n) - 0.5) / n, bands = bands)
}

# `panels` is a list from reordered_panel(), named if the panels are to have titles. `clusters` is
# from describe_clusters(), and `source` is that of the data.
plot_reordered <- function(panels, fill, clusters, source) {
  titles <- names(panels) %||% seq_along(panels)
  gather <- function(tables) {
    panel <- factor(rep(titles, vapply(tables, nrow, 0L)), titles)
    cbind(do.call(rbind, unname(tables)), panel = panel)
  }
  pixels <- gather(lapply(panels, `[[`, "pixels"))
  n_across <- grDevices::n2mfrow(length(panels))[1]
  outer <- list(
    rows = (seq_along(panels) - 1) %% n_across == 0,
    cols = seq_along(panels) + n_across > length(panels)
  )
  margins <- Map(function(side, outer, shared) {
    matrix_margins(lapply(panels, `[[`, side), clusters[[side]]$leading, outer, shared)
  }, both_sides, outer, c(24, upright_line))
  rows <- gather(margins$rows$lines)
  cols <- gather(margins$cols$lines)
  border <- function(mapping, bands) {
    ends <- unique(rbind(bands, replace(bands, "end", 0))[c("end", "panel")])
    ggplot2::geom_segment(mapping, ends, colour = "grey25", linewidth = 0.25)
  }
  scales <- c("fixed", "free_y", "free_x", "free")[1 + margins$rows$own + 2 * margins$cols$own]
  aes <- ggplot2::aes
  ggplot2::ggplot() +
    unname(lapply(split(pixels, pixels$panel), pixel_layer)) +
    border(aes(x = 0, xend = 1, y = -.data$end, yend = -.data$end), rows) +
    border(aes(x = .data$end, xend = .data$end, y = 0, yend = -1), cols) +
    cluster_margins(left = downwards(rows), bottom = cols) +
    fill +
    (if (!is.null(names(panels))) ggplot2::facet_wrap("panel", ncol = n_across, scales = scales)) +
    ggplot2::labs(x = side_title(source, "cols"), y = side_title(source, "rows")) +
    theme_without_grid() +
    ggplot2::theme(
      panel.spacing.x = grid::unit(if (margins$rows$own) 6 else margin_depths[["names"]] + 3, "pt"),
      panel.spacing.y = grid::unit(if (margins$cols$own) 6 else margin_depths[["names"]], "pt")
    )
}

# One side's `lines` for each panel. Each panel sorts its nodes in its own way, so where they are
# few, each has its `own` names. Otherwise the `outer` panels name the typical members for all.
matrix_margins <- function(bands, leading, outer, shared) {
  most <- if (length(bands) > 1) 25 else most_named_nodes
  n_named <- vapply(bands, function(own) sum(lengths(own[["members"]])), 0)
  own <- all(n_named > 0 & n_named <= most)
  width <- if (length(bands) > 1) 14 else 24
  lines <- Map(function(bands, named) {
    if (!own) bands$members <- NULL
    margin_lines(bands, if (named) leading, width, min(width, shared))
  }, bands, own | outer)
  list(lines = lines, own = own)
}

# The user's own word for a side, if the data's `source` has one.
side_title <- function(source, side) {
  column <- source[[side_field(side)]]
  if (names_a_column(column)) column else if (side == "rows") "Rows" else "Columns"
}

# A raster is fast, but needs one pixel size, and cannot tell it from a single row or column.
pixel_layer <- function(pixels) {
  if (max(pixels$width, pixels$height) < 1) {
    return(ggplot2::geom_raster(ggplot2::aes(.data$x, -.data$y, fill = .data$value), pixels))
  }
  ggplot2::geom_tile(
    ggplot2::aes(.data$x, -.data$y, fill = .data$value, width = .data$width, height = .data$height),
    pixels
  )
}

# White for zero, and a logarithmic ramp from about `unit` up to the largest of `values`.
scale_counts <- function(name, values, unit) {
  top <- max(0, values, na.rm = TRUE)
  if (top == 0) top <- unit <- 1
  ggplot2::scale_fill_gradientn(
    name = name, colours = c("white", grDevices::hcl.colors(8, "YlGnBu", rev = TRUE)[-1]),
    na.value = "grey75", limits = c(0, top), labels = label_numbers,
    rescaler = function(x, to, from) log1p(x / unit) / log1p(top / unit),
    breaks = count_breaks(top, unit), guide = "legend"
  )
}

# Zero, and round numbers from about `unit` to near the `top`, which is above zero.
count_breaks <- function(top, unit) {
  decades <- 10^(floor(log10(top)) - 12:0)
  for (steps in list(c(1, 2, 5), c(1, 3), 1)) {
    breaks <- c(outer(steps, decades))
    breaks <- breaks[breaks >= min(unit, top / 10) & breaks <= top]
    if (length(breaks) <= 6) break
  }
  c(0, utils::tail(breaks, 7))
}

# The data reordered by cluster, and the matrix of blocks.

# One panel for plot_reordered(). `cells` has `row`, `col` and `value`; cells not in it are 0. Nodes
# whose cluster is NA are left out, and the others sorted by cluster and then by falling weight.
# Past `resolution` nodes a side, a pixel is the mean of several cells.
reordered_panel <- function(cells, row_cluster, col_cluster, row_weight = 0, col_weight = 0,
                            resolution = 120) {
  rows <- reordered_axis(row_cluster, row_weight, resolution)
  cols <- reordered_axis(col_cluster, col_weight, resolution)
  y <- rows$pixel[cells$row]
  x <- cols$pixel[cells$col]
  shown <- !is.na(y) & !is.na(x)
  known <- shown & !is.na(cells$value)
  add_up <- function(kept, values) {
    shape <- c(length(rows$size), length(cols$size))
    as.matrix(Matrix::sparseMatrix(y[kept], x[kept], x = values, dims = shape))
  }
  observed <- outer(rows$size, cols$size) - add_up(shown & !known, rep(1, sum(shown & !known)))
  value <- add_up(known, as.numeric(cells$value[known])) / observed
  list(
    pixels = data.frame(
      x = cols$centre[col(value)], y = rows$centre[row(value)], value = as.vector(value),
      width = 1 / ncol(value), height = 1 / nrow(value)
    ),
    rows = rows$bands, cols = cols$bands
  )
}

# Places along one side, from 0 to 1: each node's pixel, and the band of each cluster. No pixel
# straddles two clusters, and a small cluster is widened until it can be seen.
reordered_axis <- function(cluster, weight, resolution) {
  sorted <- order(cluster, -rep_len(weight, length(cluster)), na.last = NA)
  runs <- rle(as.vector(cluster[sorted]))
  size <- runs$lengths
  width <- pmin(size, pmax(ceiling(resolution / 40), round(resolution * size / sum(size))))
  start <- cumsum(width) - width
  pixel <- rep(NA_integer_, length(cluster))
  within <- ceiling(sequence(size) * rep(width, size) / rep(size, size))
  pixel[sorted] <- rep(start, size) + within
  n <- sum(width)
  list(
    pixel = pixel, size = tabulate(pixel, n), centre = (seq_len(n) - 0.5) / n,
    bands = data.frame(cluster = runs$values, start = start / n, end = (start + width) / n)
  )
}

# `panels` is a list from reordered_panel(), named if the panels are to have titles.
plot_reordered <- function(panels, fill = scale_counts(), x = "Columns, by cluster",
                           y = "Rows, by cluster") {
  titles <- names(panels) %||% seq_along(panels)
  gather <- function(part) {
    tables <- lapply(panels, `[[`, part)
    panel <- factor(rep(titles, vapply(tables, nrow, 0L)), titles)
    cbind(do.call(rbind, unname(tables)), panel = panel)
  }
  pixels <- gather("pixels")
  rows <- gather("rows")
  cols <- gather("cols")
  edges <- function(bands) rbind(bands, replace(bands[bands$start == 0, ], "end", 0))
  border <- function(mapping, bands) {
    ggplot2::geom_segment(mapping, edges(bands), colour = "grey25", linewidth = 0.25)
  }
  number <- function(mapping, bands) {
    bands$middle <- (bands$start + bands$end) / 2
    room <- if (length(panels) > 1) 0.06 else 0.052
    bands$out <- 0.035 + room * stats::ave(bands$middle, bands$panel, FUN = function(middle) {
      stagger(middle, room)
    })
    widest_first <- bands[order(bands$start - bands$end), ]
    # The spaces make labels that would touch count as overlapping.
    widest_first$cluster <- sprintf(" %s ", widest_first$cluster)
    ggplot2::geom_text(mapping, widest_first, size = 2.7, colour = "grey25", check_overlap = TRUE)
  }
  aes <- ggplot2::aes
  ggplot2::ggplot() +
    unname(lapply(split(pixels, pixels$panel), pixel_layer)) +
    border(aes(x = 0, xend = 1, y = -.data$end, yend = -.data$end), rows) +
    border(aes(x = .data$end, xend = .data$end, y = 0, yend = -1), cols) +
    number(aes(x = -.data$out, y = -.data$middle, label = .data$cluster), rows) +
    number(aes(x = .data$middle, y = .data$out, label = .data$cluster), cols) +
    fill +
    (if (!is.null(names(panels))) ggplot2::facet_wrap("panel")) +
    ggplot2::labs(x = x, y = y) +
    theme_without_grid() +
    ggplot2::theme(axis.text = ggplot2::element_blank())
}

# The line of each label, from 0 to 2: the first with `room` for it, or else the one with the most.
stagger <- function(position, room) {
  line <- numeric(length(position))
  last <- rep(-Inf, 3)
  for (k in seq_along(position)) {
    line[k] <- which.max(pmin(position[k] - last, room))
    last[line[k]] <- position[k]
  }
  line - 1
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

# White for zero, and a logarithmic ramp from about `unit` up.
scale_counts <- function(name = "Count", unit = 0.1) {
  ggplot2::scale_fill_gradientn(
    name = name, colours = c("white", grDevices::hcl.colors(8, "YlGnBu", rev = TRUE)[-1]),
    na.value = "grey75", limits = c(0, NA), labels = label_numbers,
    rescaler = function(x, to, from) log1p(x / unit) / log1p(max(from[2], unit) / unit),
    breaks = function(limits) count_breaks(limits[2], unit), guide = "legend"
  )
}

count_breaks <- function(top, unit) {
  breaks <- c(1, 3) * rep(10^(-8:15), each = 2)
  breaks <- breaks[breaks >= min(unit, top / 3) & breaks <= top]
  c(0, if (length(breaks) > 7) breaks[is_whole(round(log10(breaks), 6))] else breaks)
}

# A heat map of `values`, row clusters x column clusters, labelled by its dimnames if it has any.
# `scale` is "count" (from 0 up), "ratio" (about 1) or "probability".
plot_blocks <- function(values, name = "Intensity", scale = "count") {
  blocks <- tidy_blocks(value = values)
  style <- block_style(blocks$value, name, scale)
  blocks$ink <- ifelse(style$depth > 0.6 & !is.na(style$depth), "white", "grey10")
  blocks$label <- if (scale == "probability") {
    sprintf("%.2f", blocks$value)
  } else {
    sub("^0$", "<0.001", format_values(signif(round(blocks$value, 3), 2)))
  }
  blocks$label[blocks$value %in% 0] <- "0"
  blocks$label[is.na(blocks$value)] <- ""
  blocks$value <- style$value
  ticks <- function(side) dimnames(values)[[side]] %||% seq_len(dim(values)[side])
  # A long first label slants out to the left, past short row labels.
  overhang <- max(0, nchar(ticks(2)[1], "width") - max(nchar(ticks(1), "width")) - 8)
  ggplot2::ggplot(blocks, ggplot2::aes(.data$col_cluster, .data$row_cluster)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$value), colour = "white", linewidth = 0.4) +
    (if (max(dim(values)) <= 16) {
      ggplot2::geom_text(
        ggplot2::aes(label = .data$label),
        colour = blocks$ink, size = min(3.8, 28 / ncol(values))
      )
    }) +
    style$fill +
    ggplot2::scale_x_continuous(
      breaks = seq_len(ncol(values)), labels = ticks(2), expand = c(0, 0),
      guide = ggplot2::guide_axis(angle = if (max(nchar(ticks(2))) > 4) 40)
    ) +
    ggplot2::scale_y_reverse(breaks = seq_len(nrow(values)), labels = ticks(1), expand = c(0, 0)) +
    ggplot2::labs(x = "Column cluster", y = "Row cluster") +
    theme_without_grid() +
    ggplot2::theme(plot.margin = ggplot2::margin(5.5, 5.5, 5.5, 5.5 + 3.5 * overhang))
}

# The fill scale, the values to give it, and how dark each comes out, from 0 to 1.
block_style <- function(value, name, scale) {
  diverging <- function(...) {
    colours <- c("#2166AC", "#92C5DE", "#F7F7F7", "#F4A582", "#B2182B")
    ggplot2::scale_fill_gradientn(name = name, colours = colours, na.value = "grey75", ...)
  }
  if (scale == "probability") {
    return(list(value = value, depth = abs(2 * value - 1) - 0.1, fill = diverging(limits = 0:1)))
  }
  if (scale == "ratio") {
    reach <- min(16, max(2, value, 1 / value, na.rm = TRUE))
    value <- pmin(pmax(value, 1 / reach), reach)
    limits <- c(1 / reach, reach) * c(0.999, 1.001)
    breaks <- (if (reach < 8) 2 else 4)^(-2:2)
    labels <- ifelse(breaks < 1, paste0("1/", 1 / breaks), breaks)
    fill <- scale_transformed(diverging, "log2", limits = limits, breaks = breaks, labels = labels)
    return(list(value = value, depth = abs(log(value, reach)) - 0.1, fill = fill))
  }
  top <- max(value, 1e-8, na.rm = TRUE)
  unit <- max(top / 1000, stats::quantile(value, 0.25, na.rm = TRUE, names = FALSE))
  list(
    value = value, depth = log1p(value / unit) / log1p(top / unit), fill = scale_counts(name, unit)
  )
}

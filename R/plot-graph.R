# The clusters of a network as a small graph. The centres of two discs are at least 1 apart.

most_discs <- 40

# `clusters` has `side`, `cluster`, `size` and `leader`: the row clusters, and then the column
# clusters of a bipartite network. `count` is the total of each block.
plot_cluster_graph <- function(clusters, count, kind) {
  between <- counts_between(count, kind)
  by_size <- order(stats::ave(-clusters$size, clusters$side, FUN = rank))
  filled <- by_size[clusters$size[by_size] > 0]
  shown <- sort(utils::head(filled, most_discs))
  links <- strong_links(between[shown, shown, drop = FALSE])
  discs <- clusters[shown, ]
  discs[c("x", "y")] <- if (kind == "bipartite") {
    layout_two_columns(discs$side, links)
  } else {
    layout_by_stress(nrow(discs), links)
  }
  extent <- max(3, diff(range(discs$x)) / 1.3, diff(range(discs$y)))
  discs$radius <- pmax(0.4 * sqrt(discs$size / max(discs$size)), min(0.3, 0.022 * extent))
  ggplot2::ggplot(discs, ggplot2::aes(.data$x, .data$y)) +
    layer_links(link_segments(links, discs, kind == "directed"), kind == "directed") +
    ggplot2::geom_polygon(
      ggplot2::aes(group = .data$disc, fill = factor(.data$cluster)), disc_outlines(discs),
      show.legend = FALSE
    ) +
    layer_disc_text(discs, kind == "bipartite") +
    scale_cluster(max(discs$cluster), "fill") +
    ggplot2::coord_fixed(clip = "off") +
    ggplot2::labs(
      subtitle = describe_discs(length(shown), length(filled), kind),
      caption = describe_links(links, between)
    ) +
    theme_without_axes()
}

# Clusters x clusters, with each count in one cell and none for those inside a cluster.
counts_between <- function(count, kind) {
  if (kind == "bipartite") {
    between <- matrix(0, sum(dim(count)), sum(dim(count)))
    between[seq_len(nrow(count)), nrow(count) + seq_len(ncol(count))] <- count
    return(between)
  }
  count * if (kind == "directed") row(count) != col(count) else row(count) < col(count)
}

# The links to draw (`from`, `to`, `count`), faintest first: each cluster's strongest, and any of
# the 20 strongest (or two per cluster, if more) that has a twentieth of the largest count.
strong_links <- function(between) {
  cells <- which(between > 0)
  cells <- cells[order(-between[cells])]
  links <- data.frame(from = row(between)[cells], to = col(between)[cells], count = between[cells])
  rank <- seq_along(cells)
  first_of_cluster <- rep(rank, each = 2)[!duplicated(as.vector(rbind(links$from, links$to)))]
  strong <- rank <= max(20, 2 * nrow(between)) & links$count >= links$count[1] / 20
  links[rev(which(strong | rank %in% first_of_cluster)), ]
}

# Places in which distances follow the paths along the links, by stress majorisation from classical
# scaling.
layout_by_stress <- function(n, links) {
  if (n < 3) {
    return(list(x = 2 * seq_len(n), y = numeric(n)))
  }
  target <- path_lengths(n, links)
  weight <- replace(target^-2, target == 0, 0)
  centring <- diag(n) - 1 / n
  scaling <- eigen(-centring %*% target^2 %*% centring / 2, symmetric = TRUE)
  # Clusters with the same links would start in one place, and stay there.
  place <- scaling$vectors[, 1:2] * sqrt(scaling$values[1]) + 0.1 * cbind(cos(1:n), sin(1:n))
  laplacian <- function(weight) diag(rowSums(weight)) - weight
  inverse <- solve(laplacian(weight) + 1 / n)
  for (iteration in 1:200) {
    distance <- pmax(as.matrix(stats::dist(place)), 1e-9)
    place <- inverse %*% laplacian(weight * target / distance) %*% place
  }
  place <- as.vector(stats::prcomp(place)$x %*% c(1, 1i))
  place <- if (n <= 8) onto_ring(place) else spread_out(place, links)
  list(x = Re(place), y = Im(place))
}

# The shortest paths, where a strong link is shorter than a faint one.
path_lengths <- function(n, links) {
  path <- matrix(Inf, n, n)
  path[cbind(links$from, links$to)] <- 2.6 - sqrt(links$count / max(0, links$count))
  path <- pmin(path, t(path))
  diag(path) <- 0
  for (k in seq_len(n)) path <- pmin(path, outer(path[, k], path[k, ], "+"))
  replace(path, path == Inf, max(path[path < Inf]) + 1.5)
}

# On a ring, no line can pass behind a disc. Each `place` is a complex number, here and below.
onto_ring <- function(place) {
  n <- length(place)
  exp(2i * pi * rank(Arg(place), ties.method = "first") / n) / sin(pi / n)
}

# Pushes discs away from each other, to fill the page evenly, and off the lines of other discs.
spread_out <- function(place, links) {
  room <- 1.4
  place <- place * min(1, 0.85 * sqrt(length(place)) / max(Mod(place)))
  push <- function(offset, reach) rowSums(offset * pmax(reach / pmax(Mod(offset), 1e-9) - 1, 0))
  for (step in seq(0.3, 0, length.out = 150)) {
    line <- rep(place[links$to] - place[links$from], each = length(place))
    offset <- outer(place, place[links$from], "-")
    offset <- offset - line * pmin(1, pmax(0, Re(offset / line)))
    offset[cbind(links$to, seq_len(nrow(links)))] <- 0
    place <- place + step * push(offset, 0.5) + 0.3 * push(outer(place, place, "-"), room)
  }
  place / min(1, stats::dist(cbind(Re(place), Im(place))))
}

# Row clusters on the left and column clusters on the right, each near those that it is linked to.
layout_two_columns <- function(side, links) {
  weight <- diag(1e-9, length(side))
  weight[cbind(links$from, links$to)] <- links$count / max(links$count, 0)
  weight <- weight + t(weight)
  height <- 1.2 * max(table(side), 3)
  spaced <- function(y) height * (rank(y, ties.method = "first") - 0.5) / length(y)
  y <- stats::ave(seq_along(side) + 0, side, FUN = spaced)
  for (own in rep(rev(unique(side)), 10)) {
    y[side == own] <- spaced((weight %*% y / rowSums(weight))[side == own])
  }
  list(x = 0.7 * height * (side == "cols"), y = -y)
}

# Lines from rim to rim. The two arrows of a pair run side by side.
link_segments <- function(links, discs, directed) {
  centre <- complex(real = discs$x, imaginary = discs$y)
  heading <- centre[links$to] - centre[links$from]
  heading <- heading / Mod(heading)
  mutual <- paste(links$from, links$to) %in% paste(links$to, links$from)
  aside <- 0.09i * mutual * heading
  gap <- if (directed) 0.12 else -0.05
  start <- centre[links$from] + aside + heading * (discs$radius[links$from] - 0.05)
  end <- centre[links$to] + aside - heading * (discs$radius[links$to] + gap)
  data.frame(links, x = Re(start), y = Im(start), xend = Re(end), yend = Im(end))
}

layer_links <- function(segments, directed) {
  if (nrow(segments) == 0) {
    return(NULL)
  }
  limits <- c(0, max(segments$count))
  shown <- function(limits) setdiff(pretty(limits, 4), 0)
  list(
    ggplot2::geom_segment(
      ggplot2::aes(
        xend = .data$xend, yend = .data$yend, linewidth = .data$count, colour = .data$count
      ),
      segments,
      linejoin = "mitre",
      arrow = if (directed) ggplot2::arrow(22, ggplot2::unit(2.2, "mm"), type = "closed")
    ),
    ggplot2::scale_linewidth(
      range = c(0.3, if (directed) 2 else 3.5), limits = limits, breaks = shown,
      labels = label_numbers
    ),
    ggplot2::scale_colour_gradient(
      low = "grey75", high = "grey35", limits = limits, breaks = shown, labels = label_numbers,
      guide = "legend"
    ),
    ggplot2::labs(linewidth = "Count", colour = "Count")
  )
}

# Discs are polygons, since points have no size on the axes for the arrows to stop at.
disc_outlines <- function(discs) {
  angle <- seq(0, 2 * pi, length.out = 61)
  disc <- rep(seq_len(nrow(discs)), each = length(angle))
  data.frame(
    disc = disc, cluster = discs$cluster[disc], x = discs$x[disc] + discs$radius[disc] * cos(angle),
    y = discs$y[disc] + discs$radius[disc] * sin(angle)
  )
}

# Each disc's number, and the name of its leading member: near it, or outside the two columns.
layer_disc_text <- function(discs, beside) {
  margin <- c(-1, 1) * if (beside) 0.5 + 0.5 * max(discs$x) else 0.7
  discs$outwards <- if (beside) ifelse(discs$side == "rows", "left", "right") else "any"
  mapping <- ggplot2::aes(
    x = .data$x, y = .data$y, xend = .data$x + .data$radius, cluster = .data$cluster,
    label = shorten(.data$leader, 20), outwards = .data$outwards
  )
  list(
    layer_when_drawn(draw_disc_text, discs, mapping),
    ggplot2::expand_limits(x = range(discs$x) + margin, y = range(discs$y) + c(-0.6, 0.5))
  )
}

draw_disc_text <- function(discs) {
  panel <- panel_points()
  discs$radius <- (discs$xend - discs$x) * panel[["x"]]
  discs[c("x", "y")] <- list(discs$x * panel[["x"]], discs$y * panel[["y"]])
  size <- min(text_sizes[["most"]], 0.7 * min(Inf, stats::dist(discs[c("x", "y")])))
  numbers <- text_grob(
    discs$cluster, discs$x, discs$y, size, ink_on(cluster_colours(discs$cluster))
  )
  discs$label <- drawable(discs$label)
  widths <- text_points(discs$label, size) + 2
  names <- place_disc_names(discs, widths, size * line_spacing, panel)
  if (nrow(names) == 0) {
    return(numbers)
  }
  backing <- grid::rectGrob(
    names$x, names$y, names$width, names$height,
    default.units = "pt", gp = grid::gpar(col = NA, fill = "#FFFFFFB3")
  )
  grid::grobTree(backing, numbers, text_grob(names$label, names$x, names$y, size))
}

# Boxes for the names, of the largest discs first. Each takes the first side of its disc on which it
# covers no disc and no other name, once it is pushed inside the `panel`, or else is left out.
place_disc_names <- function(discs, width, height, panel) {
  inside <- function(at, extent, length) max(extent / 2, min(at, length - extent / 2))
  across <- pmax(2 * discs$radius, height)
  taken <- data.frame(discs[c("x", "y")], width = across, height = across, label = "")
  steps <- c(below = -1i, above = 1i, right = 1, left = -1)
  for (k in intersect(order(-discs$radius), which(nzchar(discs$label)))) {
    for (step in if (discs$outwards[k] == "any") steps else steps[discs$outwards[k]]) {
      x <- discs$x[k] + Re(step) * ((across[k] + width[k]) / 2 + 1)
      y <- discs$y[k] + Im(step) * ((across[k] + height) / 2 + 0.1)
      x <- inside(x, width[k], panel[["x"]])
      y <- inside(y, height, panel[["y"]])
      apart <- 2 * abs(taken$x - x) >= taken$width + width[k] |
        2 * abs(taken$y - y) >= taken$height + height
      if (all(apart)) {
        taken[nrow(taken) + 1, ] <- list(x, y, width[k], height, discs$label[k])
        break
      }
    }
  }
  taken[nzchar(taken$label), ]
}

describe_discs <- function(n_shown, n, kind) {
  paste0(
    if (n_shown < n) paste("The", n_shown, "largest of "), count_of(n, "cluster"),
    ", sized by their members", if (kind == "bipartite") ": rows on the left, columns on the right"
  )
}

describe_links <- function(links, between) {
  if (nrow(links) < sum(between > 0)) {
    sprintf(
      "The faintest lines are left out. The rest carry %s of the count between clusters.",
      format_percent(sum(links$count) / sum(between))
    )
  }
}

# The look that all plots share. Axes are titled through labs(), because a user's own labs() cannot
# overrule the name of a scale.

theme_latentblocks <- function() {
  ggplot2::theme_minimal(base_size = 11) +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      panel.grid.major = ggplot2::element_line(colour = "grey92"),
      plot.background = ggplot2::element_rect(fill = "white", colour = NA),
      plot.title.position = "plot",
      plot.subtitle = ggplot2::element_text(colour = "grey35"),
      strip.text = ggplot2::element_text(face = "bold", hjust = 0)
    )
}

theme_without_grid <- function() {
  theme_latentblocks() + ggplot2::theme(panel.grid.major = ggplot2::element_blank())
}

accent_colour <- "#D55E00"
ink_colour <- "#1F4E79"

# Cluster k has the same colour however many clusters there are. The first seven are Okabe and
# Ito's, which colour-blind readers can tell apart.
cluster_palette <- function(n) {
  fixed <- c(
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#E3D534", "#5B3A94",
    "#7F7F7F", "#8C510A", "#A6D96A", "#9E0142", "#12303F", "#FDB9A8", "#80E0D0", "#B9A6F0",
    "#556B1F", "#F0329B", "#C9B185", "#2B3FE0", "#C7C7C7", "#00666B", "#FF6B6B", "#35C42B"
  )
  more <- seq_len(max(0, n - length(fixed)))
  golden_angle <- 137.508
  c(fixed, grDevices::hcl((more * golden_angle) %% 360, 60, 40 + 20 * more %% 3))[seq_len(n)]
}

# Colours and fills for a factor of the clusters 1 to `n`.
scale_cluster <- function(n, aesthetics = c("colour", "fill"), name = "Cluster") {
  ggplot2::scale_discrete_manual(
    aesthetics,
    name = name, values = stats::setNames(cluster_palette(n), seq_len(n)), na.value = "grey92",
    guide = ggplot2::guide_legend(ncol = ceiling(n / 12))
  )
}

# An x axis on which `time` is labelled by `periods`, with as many labels as fit `across` panels.
scale_period <- function(periods, time = seq_along(periods), name = "Period", ..., across = 1) {
  labels <- shorten(periods, 20)
  room <- max(2, min(16, 64 %/% (across * (max(nchar(labels, "width")) + 2))))
  steps <- c(1, 2, 3, 4, 6, 12, 24, 36, 48, 60, 120)
  if (!all(grepl("^[0-9]{4}-[0-9]{2}$", periods))) steps <- c(1, 2, 5) * rep(10^(0:6), each = 3)
  step <- c(steps[length(periods) / steps <= room], ceiling(length(periods) / room))[1]
  shown <- seq(1, length(periods), by = step)
  scale <- ggplot2::scale_x_continuous(
    breaks = time[shown], labels = labels[shown], guide = ggplot2::guide_axis(check.overlap = TRUE),
    ...
  )
  list(scale, ggplot2::labs(x = name))
}

# Calls the continuous `scale` with a transformation, whose argument ggplot2 3.5 renamed.
scale_transformed <- function(scale, transform, ...) {
  if ("transform" %in% names(formals(ggplot2::continuous_scale))) {
    scale(..., transform = transform)
  } else {
    scale(..., trans = transform)
  }
}

# ggplot2 4 made the width of a label's border an aesthetic.
geom_borderless_label <- function(...) {
  if ("linewidth" %in% names(ggplot2::GeomLabel$default_aes)) {
    ggplot2::geom_label(..., linewidth = 0)
  } else {
    ggplot2::geom_label(..., label.size = NA)
  }
}

label_numbers <- function(x) {
  ifelse(is.na(x), NA, format_values(x))
}

label_percents <- function(x) {
  ifelse(is.na(x), NA, paste0(format(100 * x, trim = TRUE, drop0trailing = TRUE), "%"))
}

# The positions of the periods that the user named, or of `n` spread evenly over `among`.
choose_periods <- function(chosen, periods, n, among = seq_along(known_labels(periods)),
                           arg = "periods") {
  if (is.null(chosen)) {
    return(among[unique(round(seq(1, length(among), length.out = min(n, length(among)))))])
  }
  if (length(chosen) == 0) abort_argument(arg, "one or more period labels", chosen)
  sort(unique(find_labels(chosen, periods, arg, "period")))
}

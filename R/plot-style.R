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
# Ito's. Each of the next is the colour farthest in CIELAB from those before it, for the worst off
# of normal, deutan, protan and tritan vision. Past forty, only the numbers tell clusters apart.
cluster_palette <- function(n) {
  fixed <- c(
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#E3D534", "#663311",
    "#334444", "#AAEE99", "#880077", "#9988FF", "#99AA55", "#5544BB", "#AA5544", "#885577",
    "#BBCCEE", "#DDAAAA", "#FF4477", "#AA3300", "#BBDD55", "#554433", "#115588", "#7766DD",
    "#99AACC", "#991155", "#7788DD", "#AA9933", "#CCBBCC", "#997733", "#886699", "#77EE77",
    "#553399", "#BB44BB", "#99CC88", "#995555", "#55EEAA", "#BBBB55", "#22BB88", "#446600"
  )
  more <- seq_len(max(0, n - length(fixed)))
  golden_angle <- 137.508
  c(fixed, grDevices::hcl((more * golden_angle) %% 360, 60, 40 + 20 * more %% 3))[seq_len(n)]
}

cluster_colours <- function(cluster) {
  cluster_palette(max(0, cluster))[cluster]
}

# Black or white, whichever stands out more on each `colour`.
ink_on <- function(colour) {
  lightness <- grDevices::convertColor(t(grDevices::col2rgb(colour)) / 255, "sRGB", "Lab")[, 1]
  ifelse(lightness > 50, "#000000", "#FFFFFF")
}

# Colours and fills for a factor of the clusters 1 to `n`. It has a legend only if it has a `name`.
scale_cluster <- function(n, aesthetics = c("colour", "fill"), name = NULL) {
  ggplot2::scale_discrete_manual(
    aesthetics,
    name = name, values = stats::setNames(cluster_palette(n), seq_len(n)), na.value = "grey92",
    guide = if (is.null(name)) "none" else ggplot2::guide_legend(ncol = ceiling(n / 12))
  )
}

# An axis that leaves out any label that would touch another.
thinned_axis <- function(...) {
  ggplot2::guide_axis(check.overlap = TRUE, ...)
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
    breaks = time[shown], labels = labels[shown], guide = thinned_axis(), ...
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

theme_without_axes <- function() {
  blank <- ggplot2::element_blank()
  theme_without_grid() + ggplot2::theme(axis.text = blank, axis.title = blank)
}

# A plot that only says why there is nothing to draw.
plot_note <- function(text) {
  ggplot2::ggplot(data.frame(text = text), ggplot2::aes(0, 0, label = .data$text)) +
    ggplot2::geom_text(colour = "grey35") +
    theme_without_axes()
}

# Whether names are more than positions, which could be taken for the numbers of clusters.
has_own_names <- function(names) {
  !setequal(names, seq_along(names))
}

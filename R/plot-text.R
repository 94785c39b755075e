# Text that is fitted to the page. How much room a plot has is known only when it is drawn, so these
# layers place their text then. Lengths are in points.

text_sizes <- c(least = 5, most = 8)
line_spacing <- 1.2

# `draw` makes a grob of one panel's mapped data, whose positions run from 0 to 1 across the panel.
layer_when_drawn <- function(draw, data, mapping) {
  geom <- ggplot2::ggproto(
    "GeomFittedText", ggplot2::Geom,
    draw_panel = function(data, panel_params, coord) {
      grid::delayGrob(draw(data), list(draw = draw, data = coord$transform(data, panel_params)))
    }
  )
  ggplot2::layer(
    geom, "identity", data, mapping, "identity",
    inherit.aes = FALSE, check.aes = FALSE, show.legend = FALSE
  )
}

panel_points <- function() {
  whole <- grid::unit(1, "npc")
  c(x = grid::convertWidth(whole, "pt", TRUE), y = grid::convertHeight(whole, "pt", TRUE))
}

text_points <- function(text, size) {
  grid::pushViewport(grid::viewport(gp = grid::gpar(fontsize = size)), recording = FALSE)
  on.exit(grid::popViewport(recording = FALSE))
  grid::convertWidth(grid::stringWidth(text), "pt", TRUE)
}

text_grob <- function(text, x, y, size, colour = "grey15", ...) {
  grid::textGrob(
    text, x, y,
    default.units = "pt", gp = grid::gpar(fontsize = size, col = colour), ...
  )
}

# Marks of direction have no glyph. The fonts of pdf() and postscript() have only Latin letters, so
# other scripts are spelt in those.
drawable <- function(text) {
  text <- stringi::stri_replace_all_charclass(text, "[:Bidi_Control:]", "")
  if (!names(grDevices::dev.cur()) %in% c("pdf", "postscript")) {
    return(text)
  }
  spelt <- stringi::stri_trans_general(text, "[^\\u0000-\\u00ff]; Any-Latin; Latin-ASCII")
  stringi::stri_replace_all_regex(spelt, "[^\\u0000-\\u00ff]", "?")
}

# Writes the `label` of each tile of width and height 1 at `x` and `y`, in its `ink`. The text is as
# large as the tiles allow, and is left out if that is too small to read.
layer_tile_text <- function(tiles, most = 11) {
  draw <- function(tiles) {
    panel <- panel_points()
    width <- 2 * abs(tiles$xend - tiles$x)[1] * panel[["x"]]
    height <- 2 * abs(tiles$yend - tiles$y)[1] * panel[["y"]]
    widest <- max(text_points(unique(tiles$label), most))
    size <- min(most, height / line_spacing, 0.85 * most * width / widest)
    if (size < text_sizes[["least"]]) {
      return(grid::nullGrob())
    }
    text_grob(tiles$label, tiles$x * panel[["x"]], tiles$y * panel[["y"]], size, tiles$ink)
  }
  layer_when_drawn(draw, tiles, ggplot2::aes(
    x = .data$x, y = .data$y, xend = .data$x + 0.5, yend = .data$y + 0.5, label = .data$label,
    ink = .data$ink
  ))
}

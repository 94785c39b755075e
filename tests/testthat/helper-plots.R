# What a plot really draws, read back from a PDF file.

# Each piece of `text`, with the `x` and `y` at which it starts, its `size`, `angle` and `width`, in
# points. The page is `width` by `height` inches.
drawn_text <- function(plot, width = 7, height = 5) {
  file <- withr::local_tempfile()
  withr::with_pdf(file, print(plot), width, height, compress = FALSE, useKerning = FALSE)
  lines <- iconv(readLines(file, warn = FALSE), "latin1", "UTF-8")
  found <- utils::strcapture(
    "^/F([0-9]+) 1 Tf (\\S+) (\\S+) \\S+ \\S+ (\\S+) (\\S+) Tm \\((.*)\\) Tj$",
    grep(" Tm \\(", lines, value = TRUE),
    data.frame(font = 0L, a = 0, b = 0, x = 0, y = 0, text = "")
  )
  found$text <- gsub("\\\\(.)", "\\1", found$text)
  found$size <- sqrt(found$a^2 + found$b^2)
  found$angle <- atan2(found$b, found$a)
  withr::local_pdf(NULL, useKerning = FALSE)
  graphics::plot.new()
  inches <- mapply(graphics::strwidth, found$text, "inches", font = found$font - 1)
  found$width <- 72 * inches * found$size / 12
  found[nzchar(trimws(found$text)), ]
}

# The pieces of text that cover another or leave the page. Two rectangles are apart if their shadows
# on one of their sides are.
misplaced_text <- function(plot, width = 7, height = 5) {
  text <- drawn_text(plot, width, height)
  heading <- exp(1i * text$angle)
  corners <- complex(real = text$x, imaginary = text$y) + heading * (
    outer(text$width, c(0, 1, 1, 0)) + 1i * outer(text$size, c(-0.15, -0.15, 0.7, 0.7))
  )
  apart <- diag(nrow(text)) > 0
  for (direction in unique(c(heading, 1i * heading))) {
    shadows <- apply(Re(corners / direction), 1, range)
    before <- outer(shadows[2, ], shadows[1, ], "<=")
    apart <- apart | before | t(before)
  }
  outside <- pmin(Re(corners), Im(corners), 72 * width - Re(corners), 72 * height - Im(corners)) < 0
  text$text[rowSums(!apart) > 0 | rowSums(outside) > 0]
}

# The colour that a layer gives to each cluster, from the plot's own scale.
scale_colours <- function(plot, clusters) {
  scales <- ggplot2::ggplot_build(plot)$plot$scales$scales
  Find(function(scale) scale$is_discrete(), scales)$map(factor(clusters))
}

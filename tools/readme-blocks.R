# The fenced blocks of a Markdown file, each as its `language` and its `code`.
code_blocks <- function(file) {
  lines <- readLines(file, encoding = "UTF-8")
  fences <- matrix(grep("^```", lines), nrow = 2)
  apply(fences, 2, simplify = FALSE, function(ends) {
    list(language = substring(lines[ends[1]], 4), code = lines[(ends[1] + 1):(ends[2] - 1)])
  })
}

save_plot <- function(plot, file) {
  ggplot2::ggsave(file, plot, width = 9, height = 6, dpi = 100, bg = "white")
}

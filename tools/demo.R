# Runs cocluster() on a file or on a simulated event log. tools/run calls this, and explains the
# arguments.

library(latentblocks)

# `--name value` or `--name=value`, and at most one file, as a named list of strings.
parse_arguments <- function(words) {
  options <- list()
  while (length(words) > 0) {
    word <- words[1]
    words <- words[-1]
    if (!startsWith(word, "--")) {
      if (!is.null(options[["file"]])) stop("Give one file, and `--name` before '", word, "'.")
      options[["file"]] <- word
      next
    }
    name <- chartr("-", "_", sub("^--([^=]*).*", "\\1", word))
    if (grepl("=", word, fixed = TRUE)) words <- c(sub("^[^=]*=", "", word), words)
    if (length(words) == 0 || startsWith(words[1], "--")) stop("`", word, "` needs a value.")
    options[[name]] <- words[1]
    words <- words[-1]
  }
  options
}

# Names of columns stay text. Other values may be numbers or flags.
reader_arguments <- function(options) {
  columns <- c("row", "col", "time", "count", "value")
  text <- names(options) %in% c("file", columns, "sep", "decimal_mark")
  options[!text] <- lapply(options[!text], utils::type.convert, as.is = TRUE)
  options
}

parse_clusters <- function(text) {
  if (is.null(text)) {
    return(NULL)
  }
  if (!grepl("^([0-9]+|NA)[,x]([0-9]+|NA)$", text)) stop("Write `--clusters` like 6,4.")
  as.numeric(utils::type.convert(strsplit(text, "[,x]")[[1]], as.is = TRUE))
}

# Writes a year of purchases, one to a line, and returns the options that read it.
simulate_log <- function() {
  truth <- simulate_zipdlbm(
    n_rows = 200, n_cols = 150, n_periods = 12, sparsity = seq(0.7, 0.5, length.out = 12)
  )
  cells <- as.data.frame(truth$data)
  events <- cells[rep(seq_len(nrow(cells)), cells$count), ]
  file <- tempfile(fileext = ".csv")
  data.table::fwrite(file = file, data.frame(
    customer = paste("customer", events$row), product = paste("product", events$col),
    date = sprintf("2024-%02d-%02d", as.integer(events$period), sample(28, nrow(events), TRUE))
  ))
  cat("A simulated event log, with 3 kinds of customer and 2 of product, begins:\n")
  writeLines(c(readLines(file, 4), ""))
  list(file = file, row = "customer", col = "product", time = "date", period = "month")
}

main <- function(options) {
  clusters <- parse_clusters(options[["clusters"]])
  picture <- c(options[["plot"]], "latentblocks-fit.png")[1]
  if (!grepl("[.](png|pdf|jpe?g|tiff)$", picture, ignore.case = TRUE)) {
    stop("The name after `--plot` must end in .png, .pdf, .jpg or .tiff.")
  }
  if (file.access(dirname(picture), 2) != 0) stop("Cannot write to '", dirname(picture), "'.")
  options[c("clusters", "plot")] <- NULL
  set.seed(1)
  if (length(options) == 0) options <- simulate_log()
  if (is.null(options[["file"]])) stop("Name the file to read. See `tools/run --help`.")

  arguments <- reader_arguments(options)
  names(arguments)[names(arguments) == "file"] <- "x"
  fit <- do.call("cocluster", c(arguments, list(clusters = clusters)))
  print(summary(fit))
  ggplot2::ggsave(picture, plot(fit), width = 9, height = 6, dpi = 120, bg = "white")
  cat("\nThe plot is in ", picture, "\n", sep = "")
}

options(warn = 1)
tryCatch(main(parse_arguments(commandArgs(TRUE))), error = function(error) {
  message("Error: ", conditionMessage(error))
  quit(status = 1)
})

# Runs cocluster() on a file, or runs the README's first example. tools/run calls this, and explains
# the arguments.

library(latentblocks)
top <- file.path(dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))), "..")
top <- gsub("~+~", " ", top[1], fixed = TRUE)
source(file.path(top, "tools", "readme-blocks.R"))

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

# Each of these two gives a `fit` and its `plot`.
fit_example <- function() {
  code <- code_blocks(file.path(top, "README.md"))[[1]]$code
  writeLines(c("The example from the README:", "", paste(" ", code), ""))
  session <- new.env()
  plot <- eval(parse(text = code), session)
  list(fit = session$fit, plot = plot)
}

fit_file <- function(options) {
  if (is.null(options[["file"]])) stop("Name the file to read. See `tools/run --help`.")
  clusters <- parse_clusters(options[["clusters"]])
  arguments <- reader_arguments(options[names(options) != "clusters"])
  names(arguments)[names(arguments) == "file"] <- "x"
  set.seed(1)
  fit <- do.call("cocluster", c(arguments, list(clusters = clusters)))
  list(fit = fit, plot = plot(fit))
}

output_path <- function(options, name, default, endings) {
  path <- c(options[[name]], default)[1]
  if (!tolower(tools::file_ext(path)) %in% endings) {
    stop("The name after `--", name, "` must end in one of ", toString(paste0(".", endings)), ".")
  }
  if (file.access(dirname(path), 2) != 0) stop("Cannot write to '", dirname(path), "'.")
  path
}

main <- function(options) {
  formats <- c("png", "pdf", "jpg", "jpeg", "tiff")
  picture <- output_path(options, "plot", "latentblocks-fit.png", formats)
  page <- output_path(options, "report", "latentblocks-report.html", c("html", "htm"))
  options[c("plot", "report")] <- NULL
  result <- if (length(options) == 0) fit_example() else fit_file(options)
  print(summary(result$fit))
  save_plot(result$plot, picture)
  write_report(result$fit, page)
  cat("\nThe plot is in ", picture, ", and the report in ", page, "\n", sep = "")
}

options(warn = 1)
tryCatch(main(parse_arguments(commandArgs(TRUE))), error = function(error) {
  message("Error: ", conditionMessage(error))
  quit(status = 1)
})

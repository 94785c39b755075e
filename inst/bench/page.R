# Knits a Markdown page whose figures come from inline R.

page_lines <- 200
page_columns <- 120

format_numbers <- function(x) {
  format(x, big.mark = ",", scientific = FALSE, trim = TRUE, digits = 7)
}

# "1 to 3", or "1" if all of `x` are 1.
span <- function(x) paste(unique(format_numbers(range(x))), collapse = " to ")

# Prints a table with a column for each argument. An NA is left blank.
print_table <- function(...) {
  columns <- lapply(list(...), function(x) {
    ifelse(is.na(x), "", if (is.numeric(x)) format_numbers(x) else x)
  })
  stopifnot(lengths(columns) == length(columns[[1]]))
  rows <- do.call(paste, c(unname(Map(c, names(columns), columns)), sep = " | "))
  lines <- paste("|", rows, "|")
  writeLines(c(lines[1], paste0("|", strrep("---|", length(columns))), lines[-1]))
}

# A paragraph is filled anew, since its figures are shorter than the code that gave them. No line
# breaks inside `code`, "3 x 2" or "5 s", whose spaces are tildes meanwhile.
fill_block <- function(block) {
  if (grepl("^[#|]", block)) {
    return(strsplit(block, "\n")[[1]])
  }
  text <- gsub("\\s+", " ", block)
  whole <- gregexpr("`[^`]*`| x |[0-9] s\\b", text, perl = TRUE)
  regmatches(text, whole) <- lapply(regmatches(text, whole), chartr, old = " ", new = "~")
  chartr("~", " ", strwrap(text, page_columns + 1))
}

write_page <- function(template, page) {
  knitr::render_markdown()
  knitr::opts_chunk$set(echo = FALSE, error = FALSE, results = "asis")
  knitr::knit_hooks$set(inline = function(x) {
    knitr::combine_words(if (is.numeric(x)) format_numbers(x) else x, oxford_comma = FALSE)
  })
  text <- knitr::knit(text = readLines(template), quiet = TRUE, envir = new.env())
  blocks <- lapply(strsplit(trimws(text), "\n{2,}")[[1]], fill_block)
  lines <- utils::head(unlist(lapply(blocks, c, "")), -1)
  if (length(lines) > page_lines || max(nchar(lines)) > page_columns) {
    stop(sprintf(
      "The page would have %d lines of up to %d columns, and may have %d of %d. Shorten %s.",
      length(lines), max(nchar(lines)), page_lines, page_columns, template
    ), call. = FALSE)
  }
  writeLines(lines, page)
}

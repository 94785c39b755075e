# Printing. All of it goes through cat(), so that users' names are never read as markup.

#' @export
print.latentblocks_summary <- function(x, ...) {
  print_heading(x$title, x$facts)
  print_sections(x[["alerts"]])
  print_section(paste(x$nouns[1], "clusters"), format_clusters(x$rows))
  print_section(paste(x$nouns[2], "clusters"), format_clusters(x$cols))
  print_section("Strongest blocks", format_blocks(x$blocks))
  movers <- Filter(Negate(is.null), x$movers)
  print_section("Who moved", unlist(Map(format_movers, movers, names(movers))))
  print_sections(x$sections)
  print_section("Doubts", unlist(lapply(x$doubts, function(doubt) {
    c(wrap_text(doubt$problem, "! "), wrap_text(doubt$cure, "  Try: "))
  })))
  invisible(x)
}

# What print() of a fit shows: a title, lines of facts, and the problems among `doubts`.
print_heading <- function(title, facts, doubts = list()) {
  problems <- lapply(Filter(Negate(is.null), doubts), function(doubt) {
    wrap_text(doubt$problem, "! ")
  })
  writeLines(c(title, paste0("  ", c(wrap_text(facts), unlist(problems)))))
}

print_section <- function(heading, lines) {
  if (length(lines) > 0) writeLines(c("", heading, paste0("  ", lines)))
}

print_sections <- function(sections) {
  for (name in names(sections)) print_section(name, format_section(sections[[name]]))
}

text_width <- function() {
  max(40, getOption("width", 80) - 2)
}

wrap_text <- function(text, lead = "") {
  unlist(lapply(gsub("\\s+", " ", text), function(paragraph) {
    indent <- strrep(" ", max(2, nchar(lead)))
    strwrap(paragraph, text_width() - nchar(lead), initial = lead, prefix = indent)
  }))
}

# Names on one line each, cut to `width` characters.
shorten <- function(names, width = 40) {
  names <- gsub("[[:cntrl:]]", " ", names)
  long <- which(nchar(names, "width") > width)
  names[long] <- paste0(strtrim(names[long], width - 3), "...")
  names
}

# "1 period", "2,000 periods".
count_of <- function(n, noun) {
  paste(format_number(n), ifelse(n == 1, noun, paste0(noun, "s")))
}

# With enough digits that a share is rounded to 0 or 1 only within a millionth of it.
format_percent <- function(share) {
  gap <- pmin(share, 1 - share)
  digits <- ifelse(is.finite(gap) & gap > 5e-7, pmin(4, pmax(0, ceiling(-log10(gap)) - 1)), 0)
  sprintf("%.*f%%", as.integer(digits), 100 * share)
}

format_values <- function(x) {
  if (!is.numeric(x)) {
    return(shorten(as.character(x)))
  }
  vapply(x, function(value) format(value, digits = 3, big.mark = ",", scientific = 4), "")
}

# The lines of a table under its header: numbers to the right, text to the left.
format_table <- function(table) {
  columns <- Map(function(values, name) {
    format(c(name, format_values(values)), justify = if (is.numeric(values)) "right" else "left")
  }, table, names(table))
  do.call(paste, c(unname(columns), sep = "  "))
}

format_section <- function(content) {
  if (!is.data.frame(content)) {
    wrap_text(content)
  } else if (nrow(content) > 0) {
    trimws(format_table(content), "right")
  }
}

# A table whose last column, `text`, runs on over further lines.
format_table_with_text <- function(table, heading, text) {
  leads <- paste0(format_table(table), "  ")
  indent <- strrep(" ", nchar(leads[1]))
  width <- max(30, text_width() - nchar(indent))
  unlist(Map(function(lead, paragraphs) {
    lines <- strwrap(paragraphs, width)
    paste0(c(lead, rep(indent, length(lines) - 1)), lines)
  }, leads, c(list(heading), text)), use.names = FALSE)
}

list_names <- function(names) {
  paste(shorten(names), collapse = if (any(grepl(",", names, fixed = TRUE))) "; " else ", ")
}

format_clusters <- function(clusters) {
  if (is.null(clusters)) {
    return(NULL)
  }
  clusters$size <- ifelse(clusters$size < 1, signif(clusters$size, 1), round(clusters$size, 1))
  format_table_with_text(
    clusters[names(clusters) != "leading"], "leading members", lapply(clusters$leading, list_names)
  )
}

format_blocks <- function(blocks) {
  if (is.null(blocks) || nrow(blocks) == 0) {
    return(NULL)
  }
  values <- blocks[setdiff(names(blocks), c("row_cluster", "col_cluster", "rows", "cols"))]
  format_table_with_text(
    data.frame(block = paste(blocks$row_cluster, "x", blocks$col_cluster), values), "led by",
    Map(function(rows, cols) {
      c(list_names(rows), paste("with", list_names(cols)))
    }, blocks$rows, blocks$cols)
  )
}

format_movers <- function(movers, noun) {
  if (is.na(movers$rate)) {
    return(NULL)
  }
  moves <- movers$moves
  c(
    wrap_text(sprintf(
      "%s: %s change cluster from one period to the next.%s", noun, format_percent(movers$rate),
      if (nrow(moves) > 0) " Lasting moves:" else ""
    )),
    sprintf(
      "  %s  from %d to %d in period %s",
      format(shorten(moves$name)), moves$from, moves$to, shorten(moves$period)
    )
  )
}

# Values, paragraphs and tables as lines of text that fit the console. Widths are display widths.

# Names on one line each, cut to `width` characters.
shorten <- function(names, width = 40) {
  names <- gsub("[[:cntrl:]]", " ", names)
  long <- which(nchar(names, "width") > width)
  if (length(long) > 0) names[long] <- paste0(strtrim(names[long], width - 3), "...")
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

list_names <- function(names, width = 40) {
  paste(shorten(names, width), collapse = name_separator(names))
}

name_separator <- function(names) {
  if (any(grepl(",", names, fixed = TRUE))) "; " else ", "
}

console_width <- function() {
  max(40, getOption("width", 80))
}

# The room inside a section, whose lines are indented by two.
text_width <- function() {
  console_width() - 2
}

# Measures text as it is printed, with escapes for what the locale cannot show.
display_width <- function(text) {
  nchar(enc2native(text), "width")
}

fits_width <- function(lines, width = text_width()) {
  all(display_width(lines) <= width)
}

# Joins `pieces` by `sep` into lines of at most `width`, or `first` for the first line. A piece is
# never cut, so one that is too wide overflows a line of its own.
fill_lines <- function(pieces, width, first = width, sep = " ") {
  lines <- c(pieces, "")[1]
  for (piece in pieces[-1]) {
    last <- length(lines)
    longer <- paste(lines[last], piece, sep = sep)
    if (fits_width(longer, if (last == 1) first else width)) {
      lines[last] <- longer
    } else {
      lines[last + 1] <- piece
    }
  }
  lines
}

# Cuts each of `pieces` that is wider than `width` at its spaces, and then between characters.
cut_pieces <- function(pieces, width) {
  cut <- function(pieces, how) {
    unlist(lapply(pieces, function(piece) if (fits_width(piece, width)) piece else how(piece)))
  }
  words <- cut(enc2native(pieces), function(piece) strsplit(piece, " +")[[1]])
  cut(words, function(word) {
    fill_lines(stringi::stri_split_boundaries(word, type = "character")[[1]], width, sep = "")
  })
}

# Puts `lead` before the first of `lines`, and `indent` spaces before the others.
hang_lines <- function(lines, lead, indent = display_width(lead)) {
  paste0(c(lead, rep(strrep(" ", indent), length(lines) - 1)), lines)
}

# Paragraphs inside a section.
wrap_text <- function(text, lead = "") {
  indent <- strrep(" ", max(2, nchar(lead)))
  unlist(lapply(gsub("\\s+", " ", text), function(paragraph) {
    words <- paste(cut_pieces(paragraph, text_width() - nchar(indent)), collapse = " ")
    strwrap(words, text_width() - nchar(lead), initial = lead, prefix = indent)
  }))
}

# Lines after `lead` that break between `phrases`, and inside one only if it is too wide.
fill_phrases <- function(phrases, lead = "", indent = display_width(lead), width = text_width()) {
  first <- width - display_width(lead)
  room <- width - indent
  hang_lines(fill_lines(cut_pieces(phrases, min(first, room)), room, first), lead, indent)
}

# A title or a list after its `lead`: unchanged if it fits, and otherwise broken at its punctuation.
wrap_phrases <- function(text, lead = "", indent = display_width(lead), width = console_width()) {
  if (fits_width(paste0(lead, text), width)) {
    return(paste0(lead, text))
  }
  # list_names() separates by semicolons where commas belong to the labels.
  breaks <- if (grepl("; ", text, fixed = TRUE)) "(?<=[;:]) +" else "(?<=[,:]) +| +(?=and )"
  fill_phrases(strsplit(text, breaks, perl = TRUE)[[1]], lead, indent, width)
}

# The lines of a table under its header: numbers to the right, text to the left.
format_table <- function(table) {
  columns <- Map(function(values, name) {
    format(c(name, format_values(values)), justify = if (is.numeric(values)) "right" else "left")
  }, table, names(table))
  do.call(paste, c(unname(columns), sep = "  "))
}

# For a table that is too wide: a paragraph for each of its lines, with each value after its header.
format_records <- function(table) {
  values <- lapply(table, format_values)
  commas <- c(rep(",", ncol(table) - 1), "")
  lapply(seq_len(nrow(table)), function(i) {
    fill_phrases(paste0(names(table), " ", vapply(values, `[`, "", i), commas), indent = 2)
  })
}

format_section <- function(content) {
  if (!is.data.frame(content)) {
    wrap_text(content)
  } else if (nrow(content) > 0) {
    lines <- trimws(format_table(content), "right")
    if (fits_width(lines)) lines else unlist(format_records(content))
  }
}

# A table whose last column, `text`, runs on over further lines. Where that column has too little
# room, each text goes under its record.
format_table_with_text <- function(table, heading, text) {
  leads <- paste0(format_table(table), "  ")
  room <- text_width() - display_width(leads[1])
  for (width in c(max(30, room), if (room >= 20) room)) {
    lines <- unlist(Map(function(lead, paragraphs) {
      hang_lines(strwrap(enc2native(paragraphs), width), lead)
    }, leads, c(list(heading), text)), use.names = FALSE)
    if (fits_width(lines)) {
      return(lines)
    }
  }
  unlist(Map(function(record, paragraphs) {
    paragraphs[1] <- paste0(heading, ": ", paragraphs[1])
    c(record, unlist(lapply(paragraphs, wrap_phrases, "  ", indent = 4, width = text_width())))
  }, format_records(table), text), use.names = FALSE)
}

# From delimited text to a grid: a list of `columns` of text, the file's `lines` that its rows begin
# on, the `widths` of the rows in cells, and the `usual_mark` of decimals in such a file.
#
# fread() splits the cells but is told of no quotes: after a stray one it joins lines, or whole
# files, without a word. Separators and line ends within well-formed quotes are masked instead.

masked_separator <- "\x1f"
masked_line_end <- "\x1e"

text_grid <- function(bytes, wanted, options) {
  start <- utils::head(bytes, 2e6)
  start <- start[seq_len(min(find_byte(start, "\n")[300], length(start), na.rm = TRUE))]
  sep <- options$sep %||% find_separator(start, wanted)
  bytes <- mask_quoted(bytes, sep)
  if (sep == " ") {
    text <- gsub("(?m)^ +| +$| +(?= )", "", rawToChar(bytes), perl = TRUE, useBytes = TRUE)
    bytes <- charToRaw(text)
  }
  ends <- find_byte(bytes, "\n")
  widths <- cells_in_lines(bytes, sep, ends)
  check_memory(8 * max(widths) * length(widths), "Look for a line with far too many separators.")
  hidden_ends <- find_byte(bytes, masked_line_end)
  lines <- seq_along(ends) + findInterval(c(0L, ends[-length(ends)]), hidden_ends)
  columns <- split_cells(bytes, sep, max(widths), length(ends))
  if (length(grepRaw("\"", bytes, fixed = TRUE)) > 0) {
    columns <- lapply(columns, unquote, sep = sep)
  }
  if (length(hidden_ends) > 0) {
    warn_joined_lines(columns, sep, lines, widths)
  }
  list(columns = columns, lines = lines, widths = widths, usual_mark = if (sep == ";") "," else ".")
}

find_byte <- function(bytes, character) {
  grepRaw(character, bytes, fixed = TRUE, all = TRUE)
}

cells_in_lines <- function(bytes, sep, ends = find_byte(bytes, "\n")) {
  diff(c(0L, findInterval(ends, find_byte(bytes, sep)))) + 1L
}

mask_quoted <- function(bytes, sep) {
  if (length(grepRaw("\"", bytes, fixed = TRUE)) == 0) {
    return(bytes)
  }
  edge <- sprintf("\\x%s\\n", charToRaw(sep))
  padding <- if (sep == " ") "" else " *+"
  cell <- function(excluded) {
    # An inner quote is doubled, or follows a backslash as write.table() has it.
    inner <- sprintf("(?:[^\"\\\\%1$s]++|\"\"|\\\\\"(?![%2$s])|\\\\)*+", excluded, edge)
    sprintf("(?<![^%1$s])%2$s\"%3$s\"%2$s(?![^%1$s])", edge, padding, inner)
  }
  pattern <- paste0(cell(edge), "(*SKIP)(*FAIL)|", cell(""))
  found <- gregexpr(pattern, rawToChar(bytes), perl = TRUE, useBytes = TRUE)[[1]]
  if (found[1] > 0) {
    within <- sequence(attr(found, "match.length"), found)
    bytes[within[bytes[within] == charToRaw(sep)]] <- charToRaw(masked_separator)
    bytes[within[bytes[within] == charToRaw("\n")]] <- charToRaw(masked_line_end)
  }
  bytes
}

# The separator that gives the wanted names, or else that cuts the most lines into as many cells.
find_separator <- function(start, wanted) {
  declared <- grepRaw("^\"?sep=.\"?\n", start, value = TRUE)
  if (length(declared) > 0) {
    return(sub("^\"?sep=(.).*", "\\1", rawToChar(declared)))
  }
  start <- c(start, as.raw(10))
  scores <- vapply(c("\t", ";", "|", ",", " "), FUN.VALUE = 0, function(sep) {
    masked <- mask_quoted(start, sep)
    widths <- cells_in_lines(masked, sep)
    agreeing <- max(0, tabulate(widths)[-1])
    cells <- strsplit(rawToChar(masked), sprintf("[%s\n]", sep), useBytes = TRUE)[[1]]
    cells <- unique(cells[validUTF8(cells)])
    Encoding(cells) <- "UTF-8"
    named <- length(wanted) > 1 && all(header_key(wanted) %in% header_key(unquote(cells, sep)))
    # Labels and titles have spaces too, so a space is the last resort.
    (if (sep == " ") min(agreeing, 0.5) else agreeing) + 1000 * named
  })
  names(which.max(scores))
}

split_cells <- function(bytes, sep, width, n_lines) {
  file <- tempfile()
  on.exit(unlink(file))
  if (sep %in% c(" ", ".")) { # these mean something else to fread()
    bytes[find_byte(bytes, sep)] <- charToRaw("\x1d")
    sep <- "\x1d"
  }
  # A full line at each end stops fread() from skipping lines or guessing too few columns.
  full_line <- charToRaw(paste0(paste(rep("x", width + 1), collapse = sep), "\n"))
  connection <- file(file, "wb")
  for (part in list(full_line, bytes, full_line)) writeBin(part, connection)
  close(connection)
  cells <- data.table::fread(
    file = file, sep = sep, quote = "", header = TRUE, skip = 0, fill = TRUE, nrows = n_lines,
    select = seq_len(width), colClasses = "character", na.strings = NULL, strip.white = FALSE,
    blank.lines.skip = FALSE, encoding = "UTF-8", showProgress = FALSE, data.table = FALSE,
    nThread = 1
  )
  if (nrow(cells) != n_lines) {
    abort_input(c(
      "Only {nrow(cells)} of the file's {n_lines} lines could be split into cells.",
      i = "Look for control characters near that line, or set {.arg sep}."
    ))
  }
  unname(as.list(cells))
}

# Spreadsheets also write ="007" to keep a label from becoming a number.
unquote <- function(cells, sep) {
  values <- unique(cells)
  inner <- stringi::stri_match_first_regex(values, "(?s)^ *=?\"(.*)\" *$")[, 2]
  if (all(is.na(inner))) {
    return(cells)
  }
  inner <- stringi::stri_replace_all_regex(inner, "[\"\\\\]\"", "\"") |>
    stringi::stri_replace_first_regex("^=\"(.*)\"$", "$1") |>
    stringi::stri_replace_all_fixed(masked_separator, sep) |>
    stringi::stri_replace_all_fixed(masked_line_end, "\n")
  data.table::fcoalesce(inner, values)[data.table::chmatch(cells, values)]
}

# Two stray quotes in one column are well formed, and hide the lines between them. The cell then has
# just the separators that those lines had.
warn_joined_lines <- function(columns, sep, lines, widths) {
  joined <- unlist(lapply(seq_along(columns), function(j) {
    rows <- which(widths > 1 & stringi::stri_detect_fixed(columns[[j]], "\n"))
    Filter(x = rows, function(i) {
      found <- stringi::stri_count_fixed(strsplit(columns[[j]][i], "\n", fixed = TRUE)[[1]], sep)
      n <- length(found)
      n > 1 && all(found == c(widths[i] - j, rep(widths[i] - 1, n - 2), j - 1))
    })
  }))
  if (length(joined) > 0) {
    warn_latentblocks(c(
      "A quote that opens in line {lines[min(joined)]} takes in what looks like the next line.",
      i = "If it is a stray quote, remove it."
    ), "quotes")
  }
}

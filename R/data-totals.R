# The lines and columns of totals that spreadsheets and reports add. One is left out only if it is
# headed as a total and really holds the sums.

total_words <- c(
  "total", "totals", "grand total", "sum", "all", "overall", "total general", "total geral",
  "totale", "totale complessivo", "totaal", "eindtotaal", "totalt", "summe", "summa", "suma",
  "gesamt", "gesamtergebnis", "insgesamt", "\u5408\u8a08", "\u7dcf\u8a08", "\u603b\u8ba1",
  "\u5408\u8ba1"
)

is_total <- function(labels) {
  stringi::stri_replace_all_regex(plain_letters(trim_spaces(labels)), "[():]", "") %in% total_words
}

# The first or last column of `grid`, if it is a total of the others; `labels` head the columns.
total_position <- function(labels, grid) {
  n <- length(labels)
  Find(x = if (n > 1) c(n, 1L), function(k) {
    is_total(format_label(labels[k])) &&
      all(rowSums(grid[, -k, drop = FALSE], na.rm = TRUE) == grid[, k], na.rm = TRUE)
  })
}

# The `line` and the `column` of totals in a wide table, whose columns at `which` are in `grid`.
find_margins <- function(table, row, which, grid) {
  names <- names(table$columns)[which]
  margins <- list(
    line = if (!is.null(row)) total_position(table_column(table, row), t(grid)),
    column = total_position(names, grid)
  )
  report_totals(table, margins$line, names[margins$column])
  margins
}

# The line of a long table that holds the sum of the other lines' `count`.
find_total_line <- function(table, source, count) {
  n <- length(count)
  candidates <- c(n, 1L)
  if (!is.null(table$remote)) { # its lines have no order
    candidates <- which(2 * count == sum(count, na.rm = TRUE))
  }
  line <- Find(x = if (n > 2) candidates, function(k) {
    labels <- vapply(c(source$row, source$col, source$time), FUN.VALUE = "", function(name) {
      format_label(table_column(table, name)[k])
    })
    # "Total" beside an ordinary label is a subtotal, or a name like any other.
    any(is_total(labels)) && all(is_total(labels) | is_blank(labels)) &&
      isTRUE(2 * count[k] == sum(count, na.rm = TRUE))
  })
  report_totals(table, line)
  line
}

# The cells of a grid, from grid_cells(), without the margins that addmargins() and its like add.
without_margins <- function(cells) {
  for (side in seq_along(cells$dim)) {
    labels <- format_label(cells$dimnames[[side]])
    margin <- Find(x = if (length(labels) > 1) c(length(labels), 1L), function(k) {
      is_total(labels[k]) && holds_sums(cells, side, k)
    })
    if (is.null(margin)) next
    inform_latentblocks("Left out the totals in {.val {labels[margin]}}.", "totals")
    kept <- cells$index[[side]] != margin
    cells$index <- lapply(cells$index, `[`, kept)
    cells$index[[side]] <- cells$index[[side]] - (margin == 1)
    cells$value <- cells$value[kept]
    cells$dim[side] <- cells$dim[side] - 1L
    cells$dimnames[[side]] <- labels[-margin]
  }
  cells
}

holds_sums <- function(cells, side, k) {
  signed <- ifelse(cells$index[[side]] == k, -1, 1) * cells$value
  gaps <- rowsum(signed, data.table::frankv(cells$index[-side], ties.method = "dense"))
  all(abs(gaps) <= 1e-12 * max(0, cells$value, na.rm = TRUE), na.rm = TRUE)
}

report_totals <- function(table, line, column = NULL) {
  found <- c(
    if (length(line) > 0) describe_lines(table, line), sprintf("the column \"%s\"", column)
  )
  if (length(found) > 0) inform_latentblocks("Left out the totals in {found}.", "totals")
}

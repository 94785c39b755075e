# From a sheet of an Excel workbook to a grid, as read-text.R describes it.

# "xlsx", "xls", or NULL for any other file.
workbook_format <- function(file) {
  if (starts_with_bytes(readBin(file, "raw", 4), c(0xd0, 0xcf, 0x11, 0xe0))) {
    "xls"
  } else if (any(grepl("^xl/workbook.*xml$", zip_members(file), useBytes = TRUE))) {
    "xlsx"
  }
}

workbook_grid <- function(file, format, wanted, sheet) {
  check_suggested("readxl", "read Excel workbooks")
  if (tolower(tools::file_ext(file)) != format) { # readxl goes by the extension
    copy <- tempfile(fileext = paste0(".", format))
    on.exit(unlink(copy))
    file.copy(file, copy)
    file <- copy
  }
  sheets <- tryCatch(readxl::excel_sheets(file), error = abort_damaged)
  if (is.null(sheet)) {
    return(sheet_grid(file, find_sheet(file, sheets, wanted)))
  }
  position <- match_labels(sheet, sheets)
  if (is.numeric(sheet)) position <- match(sheet, seq_along(sheets))
  if (is.na(position)) {
    abort_input(c("The workbook has no sheet {.val {sheet}}.", i = "It has {.val {sheets}}."))
  }
  sheet_grid(file, position)
}

# The first sheet with the wanted names, or else the first with a table on it.
find_sheet <- function(file, sheets, wanted) {
  if (length(sheets) == 1) {
    return(1L)
  }
  scores <- vapply(seq_along(sheets), FUN.VALUE = 0, function(sheet) {
    top <- grid_top(sheet_grid(file, sheet, last_line = 200))
    is_table <- sum(rowSums(top != "") > 1) > 1
    is_table + 2 * !is.na(named_row(top, wanted, length(wanted)))
  })
  best <- which.max(scores)
  if (sum(scores == scores[best]) > 1) {
    inform_latentblocks(c(
      "Read the sheet {.val {sheets[best]}}, and not {.val {sheets[-best]}}.",
      i = "To choose another, set {.arg sheet}."
    ), "sheet")
  }
  best
}

sheet_grid <- function(file, sheet, last_line = NA) {
  cells <- tryCatch(
    readxl::read_excel(file, sheet,
      range = readxl::cell_limits(c(1, 1), c(last_line, NA)), col_names = FALSE,
      col_types = "list", trim_ws = FALSE, progress = FALSE, .name_repair = "minimal"
    ),
    error = abort_damaged
  )
  list(
    columns = lapply(unname(as.list(cells)), cell_text), lines = seq_len(nrow(cells)),
    widths = rep(ncol(cells), nrow(cells)), usual_mark = "."
  )
}

# Each cell of a workbook has its own type.
cell_text <- function(cells) {
  text <- character(length(cells))
  is_date <- vapply(cells, is.object, NA)
  types <- ifelse(is_date, "date", vapply(cells, typeof, ""))
  for (type in setdiff(types, "date")) {
    text[types == type] <- format_label(unlist(cells[types == type]))
  }
  if (any(is_date)) {
    seconds <- round(unlist(cells[is_date]))
    timed <- any(seconds %% seconds_in_day != 0, na.rm = TRUE)
    dated <- any(seconds >= day_number(1900, 1, 1) * seconds_in_day, na.rm = TRUE)
    pattern <- paste(c(if (dated) "%Y-%m-%d", if (timed || !dated) "%H:%M:%S"), collapse = " ")
    text[is_date] <- format(.POSIXct(seconds, "UTC"), pattern)
  }
  replace(text, is.na(text), "")
}

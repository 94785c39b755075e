#' Read counts or binary data from files
#'
#' [as_counts()] and [as_binary()] for one file or several, long or wide, just as they were saved.
#' Where the result rests on a guess, a message gives its shape, its total, its range of periods and
#' the part that each column played. Where two readings are plausible, an error offers both.
#'
#' @section Formats:
#' The format of a file is told from its content, not its name.
#'
#' * **Text** has commas, semicolons, tabs, bars, spaces, `$`, `~`, `^` or `::` between the cells,
#'   or any other marks that `sep` gives.
#' * **Excel workbooks** need the readxl package. They may be in the 1900 or the 1904 date system.
#'   Error cells, such as `#DIV/0!`, count as empty.
#' * **Parquet** needs the nanoparquet package, which runs in an R process of its own. Such a file
#'   seldom has checksums, so damage that leaves it well formed cannot be seen.
#' * **Matrix Market** gives the matrix that it holds, with numbered rows and columns.
#' * **Baskets** are text in which each line lists the items of one row. They need `baskets = TRUE`.
#'
#' Any of these may be compressed with gzip, bzip2, xz or zip. An archive is unpacked in a temporary
#' folder. It is refused if it is damaged, or if it unpacks to more than 2 GB and more than 100
#' times its size.
#'
#' @section Text:
#' * **Encodings.** UTF-8, UTF-16 and UTF-32 are recognised. Other text is taken as Windows-1252,
#'   with a message, unless it looks like another script.
#' * **Layout.** Empty lines are skipped. So are comments that begin with `#` or `%`, titles above
#'   the header, repeats of the header, totals, and the remarks of a wide table, each with a
#'   message. The last comment at the top may be the header. A file with no header has the columns
#'   `V1`, `V2` and so on.
#' * **Labels** stay text: `007` is not `7`, and `NA` is a name.
#' * **Numbers** may have a decimal comma, and commas, points, spaces or apostrophes between the
#'   thousands. Counts are whole, so `1,250` is taken as 1250, and so is `1.250` between semicolons.
#' * **Dates** may be `2024-03-25`, `20240325`, `25/03/2024`, `3/25/24`, `25 Mar 2024`,
#'   `March 25th, 2024`, `2024-03`, `202403`, `Mar-24`, `2024-Q1` or `2024-W13`, with month names in
#'   English, French, German, Spanish, Italian, Portuguese, Dutch, Swedish, Danish, Norwegian,
#'   Polish, Russian or Turkish. Years of two digits run from 1969 to 2068. A time of day and a zone
#'   may follow. Among full dates, a bare month or year is usable if `period` is at least as long.
#'   The machine's locale and time zone change nothing.
#' * **Other numbers** are dates (`202403251405`, a spreadsheet's serial dates or Unix times) if
#'   `period` is a calendar unit, or if their column has a name such as `date`. Serial dates that
#'   would fall before 1970, or spread thinly over decades, need `origin`.
#'
#' A line that cannot be used is reported by its number in the file: see `unusable` in
#' [as_counts()].
#'
#' @section Several files:
#' Several paths, a folder with its subfolders, or a zip archive are one data set. Hidden files are
#' left out, and so, with a message, are documents such as a README. Use `pattern` to choose others.
#'
#' The columns are matched by name, whatever their case, spacing and order. Positions refer to the
#' first file. Each file may have its own format, separator and spelling of dates. If a file's dates
#' can be read both ways, it takes the order of day and month on which the other files agree. A file
#' that lacks a column is an error, and one whose content came before is left out with a warning.
#'
#' @section Size:
#' Long tables of counts are added up file by file, so memory is needed only for the lines of one
#' file and for the cells of the result. A progress bar shows at the console.
#'
#' Of a long table, only the named columns are read, provided that the text is UTF-8 and that every
#' line has the same number of cells. Any other text is read whole: that takes about eight times its
#' size in memory, and is limited to 2 GB for each file. Timestamps are read fastest as ISO 8601 or
#' as Unix times. For a table that is too large for this, see [latentblocks-databases].
#'
#' @param file A character vector: the paths of files, folders or archives.
#' @inheritParams as_counts
#' @inheritParams as_binary
#' @param ... Further arguments of [as_counts()] or [as_binary()], such as `date_order`,
#'   `merge_labels`, `unusable` and `unlisted`.
#' @param blank What an empty count means: `"unobserved"` or `"zero"`.
#' @param sep A string: the separator of cells. Like the five arguments below, it is found from the
#'   file if it is `NULL`.
#' @param decimal_mark `"."` or `","`.
#' @param encoding A string such as `"windows-1251"` or `"Shift_JIS"`.
#' @param sheet The name or the number of a workbook's sheet. By default, the first that has the
#'   named columns.
#' @param skip A whole number: how many lines stand above the header.
#' @param header `TRUE` if the columns have names in the file, or `FALSE`.
#' @param pattern A string: a regular expression that chooses among the files of a folder or a zip
#'   archive, by their paths inside it and whatever their case.
#' @param baskets `TRUE` if each line lists the items of one row. The rows are numbered, unless
#'   `row` gives the position of their IDs. With `NULL`, a file that looks like baskets is an error,
#'   and with `FALSE` it is read as a table.
#' @return As [as_counts()] or [as_binary()].
#' @examples
#' # Made-up reports, with a title, semicolons and dates that have the day first
#' file <- system.file("extdata", "reports.csv", package = "latentblocks")
#' writeLines(readLines(file, 5))
#' read_counts(file, "drug", "reaction", time = "received", count = "reports", period = "month")
#'
#' # Made-up votes, with a column for each ballot
#' file <- system.file("extdata", "votes.csv", package = "latentblocks")
#' read_binary(file, yes = "for", no = "against", missing = "absent")
#' @export
read_counts <- function(file, row = NULL, col = NULL, time = NULL, count = NULL, period = NULL, ...,
                        blank = c("unobserved", "zero"), sep = NULL, decimal_mark = NULL,
                        encoding = NULL, sheet = NULL, skip = NULL, header = NULL,
                        report = NULL, strata = NULL, split = NULL, pattern = NULL,
                        baskets = NULL) {
  columns <- count_columns()
  options <- file_options(sep, decimal_mark, encoding, sheet, skip, header)
  options$blank <- check_choice(blank, c("unobserved", "zero"))
  if (!is.null(baskets)) options$baskets <- check_flag(baskets)
  if (isTRUE(baskets)) {
    options$basket_id <- check_basket_columns(columns)
    columns <- list(row = "row", col = "col")
  }
  with_files(file, pattern, options, is_count_text, function(x) {
    if (!is_table(x)) columns[c("row", "col", "count")] <- NULL
    rlang::inject(as_counts(x, !!!drop_null(columns), period = period, ..., split = split))
  })
}

#' @rdname read_counts
#' @export
read_binary <- function(file, row = NULL, col = NULL, value = NULL, yes = NULL, no = NULL,
                        missing = NULL, ..., sep = NULL, decimal_mark = NULL, encoding = NULL,
                        sheet = NULL, skip = NULL, header = NULL, unobservable = NULL,
                        pattern = NULL) {
  column_arguments(c("row", "col", "value"), several = "value")
  codes <- vote_codes(list(yes = yes, no = no, missing = missing, unobservable = unobservable))
  options <- c(file_options(sep, decimal_mark, encoding, sheet, skip, header), baskets = FALSE)
  with_files(file, pattern, options, vote_test(codes), function(x) {
    as_binary(x, row, col, value, yes, no, missing, ..., unobservable = unobservable)
  })
}

file_options <- function(sep, decimal_mark, encoding, sheet, skip, header) {
  marks <- "^[[\\p{P}\\p{S}\\p{Zs}\\t]--[\"]]+$"
  if (!is.null(sep) && !stringi::stri_detect_regex(as_utf8(check_string(sep)), marks)) {
    abort_argument("sep", "punctuation marks, a space or a tab", sep)
  }
  list(
    sep = if (!is.null(sep)) as_utf8(sep),
    decimal_mark = if (!is.null(decimal_mark)) check_choice(decimal_mark, c(".", ",")),
    encoding = if (!is.null(encoding)) check_string(encoding),
    sheet = if (is.null(sheet) || rlang::is_string(sheet)) sheet else check_whole(sheet),
    skip = if (!is.null(skip)) check_whole(skip, min = 0),
    header = if (!is.null(header)) check_flag(header)
  )
}

# The position of the baskets' IDs, or NULL.
check_basket_columns <- function(columns) {
  id <- columns$row
  if (length(drop_null(columns)) > length(id) || is.character(id) || length(id) > 1) {
    abort_input(c(
      "A file of {.arg baskets} has no columns to name.",
      i = "Give only {.arg row}, as the position of the baskets' IDs, or leave that out too."
    ))
  }
  id
}

# Calls `convert()` on what `file` names, while any archives among it are unpacked.
with_files <- function(file, pattern, options, is_value, convert) {
  valid <- rlang::is_string(pattern) && nzchar(pattern) &&
    is.logical(try(stringi::stri_detect_regex("x", pattern), silent = TRUE))
  if (!is.null(pattern) && !valid) {
    abort_argument("pattern", "one regular expression, such as \"[.]csv$\"", pattern)
  }
  folder <- tempfile()
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  files <- new_files(list_plain_files(file, pattern, folder), options, is_value)
  if (isTRUE(options$baskets) && is.null(options$basket_id) && length(files$paths) > 1) {
    abort_input(c(
      "The baskets of several files need IDs, or their numbers would be the same.",
      i = "Give the position of the IDs in {.arg row}, or join the files."
    ))
  }
  convert(as_readable(files))
}

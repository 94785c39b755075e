# From a file to its text, as UTF-8 bytes with a line feed after each line.

starts_with_bytes <- function(bytes, start) {
  length(bytes) >= length(start) && all(bytes[seq_along(start)] == as.raw(start))
}

# The first `n` bytes of a file, from the position `from` on.
first_bytes <- function(path, n, from = 0) {
  connection <- file(path, "rb", raw = TRUE)
  on.exit(close(connection))
  if (from > 0) seek(connection, from)
  readBin(connection, "raw", n)
}

last_bytes <- function(path, n) {
  first_bytes(path, n, max(0, file.size(path) - n))
}

read_bytes <- function(path) {
  cure <- paste(
    "A file may be larger if it is UTF-8, has a line of the same cells for each event, and is read",
    "with `row` and `col`. Or cut it into several files."
  )
  check_limit(file.size(path), 2e9, "bytes of text", cure)
  check_memory(8 * file.size(path), cure)
  first_bytes(path, file.size(path))
}

# The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one.
marked_encoding <- function(bytes) {
  marks <- list(
    "UTF-32LE" = c(0xff, 0xfe, 0, 0), "UTF-32BE" = c(0, 0, 0xfe, 0xff),
    "UTF-16LE" = c(0xff, 0xfe), "UTF-16BE" = c(0xfe, 0xff), "UTF-8" = c(0xef, 0xbb, 0xbf)
  )
  marked <- Find(function(name) starts_with_bytes(bytes, marks[[name]]), names(marks))
  start <- utils::head(bytes, 4000)
  zeros <- tabulate(2 - which(start == 0) %% 2, 2)
  wide <- max(zeros) > length(start) / 50 && min(zeros) < max(zeros) / 4
  marked %||% if (wide) c("UTF-16BE", "UTF-16LE")[which.max(zeros)]
}

recode_bytes <- function(bytes, encoding) {
  recoded <- tryCatch(stringi::stri_encode(bytes, encoding, "UTF-8", to_raw = TRUE)[[1]],
    warning = function(condition) NULL, error = function(condition) NULL
  )
  recoded %||% abort_input(c(
    "The file cannot be read as {.val {encoding}} text.",
    i = "Set {.arg encoding} to the right one of {.fn stringi::stri_enc_list}."
  ))
}

check_is_text <- function(start) {
  if (sum(as.integer(start) %in% c(1:8, 14:25)) > length(start) / 100) {
    abort_input(c(
      "The file is not text, an Excel workbook or Parquet.",
      i = "Save it as CSV or xlsx, or load it into R and use {.fn as_counts} or {.fn as_binary}."
    ))
  }
  markup <- "^\\s*([[{]\\s*[[{\"]|<(\\?xml|!doctype|html|table))"
  if (grepl(markup, rawToChar(start), ignore.case = TRUE, useBytes = TRUE)) {
    abort_input(c("The file holds JSON, XML or HTML.", i = "Save its table as CSV or xlsx."))
  }
  roll_call <- "^[ 0-9]{12}[ A-Z.]{7,8}[ 0-9]{5}[^\\n,;\\t][^\\n]{10}[0-9]+ *\\r?\\n"
  if (grepl(roll_call, rawToChar(c(start, as.raw(10))), perl = TRUE, useBytes = TRUE)) {
    abort_input(c(
      "The file holds roll calls in the fixed widths of Poole and Rosenthal's format.",
      i = "Read it with {.fn pscl::readKH}, and give the result to {.fn as_binary}."
    ))
  }
}

decode_bytes <- function(bytes, encoding) {
  marked <- marked_encoding(bytes)
  encoding <- if (identical(marked, "UTF-8")) NULL else encoding %||% marked
  if (!is.null(encoding) && length(bytes) > 0) bytes <- recode_bytes(bytes, encoding)
  padding <- grepRaw(as.raw(0), bytes, fixed = TRUE, all = TRUE) # as fixed-width exports leave
  if (length(padding) > 0) bytes <- bytes[-padding]
  check_is_text(utils::head(bytes, 4000))
  text <- rawToChar(bytes)
  replace <- function(pattern, by) gsub(pattern, by, text, perl = TRUE, useBytes = TRUE)
  has <- function(byte) length(grepRaw(as.raw(byte), bytes, fixed = TRUE)) > 0
  if (has(0xef) || has(0x1a)) text <- replace("\\xef\\xbb\\xbf|\\x1a\\s*$", "")
  if (has(0x0d)) text <- replace("\r{0,2}\n|\r", "\n")
  if (!validUTF8(text)) text <- decode_legacy(text)
  bytes <- charToRaw(text)
  if (identical(utils::tail(bytes, 1), as.raw(10))) bytes else c(bytes, as.raw(10))
}

# Only the bytes that are not UTF-8 are recoded, because an edited file may mix the two.
decode_legacy <- function(text) {
  lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  legacy <- which(!validUTF8(lines))
  # Western words have an accent here and there; in other scripts every letter is a high byte.
  runs <- rle(charToRaw(paste(lines[utils::head(legacy, 1000)], collapse = "\n")) > as.raw(127))
  runs <- runs$lengths[runs$values]
  if (sum(runs[runs >= 3]) > sum(runs) / 2) {
    abort_input(c(
      "Line {legacy[1]} is neither Unicode nor western European text.",
      i = "Set {.arg encoding}, such as {.val windows-1251} for Cyrillic, {.val GBK} for Chinese,
           {.val Shift_JIS} for Japanese or {.val EUC-KR} for Korean."
    ))
  }
  lines[legacy] <- recode_stray_bytes(lines[legacy])
  Encoding(lines) <- "UTF-8"
  example <- stringi::stri_extract_first_regex( # nolint: object_usage_linter.
    lines[legacy[1]], "\\p{L}*[^\\p{ASCII}]\\p{L}*"
  )
  inform_latentblocks(c(
    "Read the file as Windows-1252, which gives {.val {example}} in line {legacy[1]}.",
    i = "If that is wrong, set {.arg encoding}."
  ), "encoding")
  stringi::stri_flatten(lines, "\n")
}

recode_stray_bytes <- function(lines) {
  from_legacy <- function(x) stringi::stri_encode(lapply(x, charToRaw), "windows-1252", "UTF-8")
  sequence <- "[\\xc2-\\xc5][\\x80-\\xbf]|\\xe2\\x80[\\x80-\\xbf]" # Latin letters, punctuation
  mixed <- grepl(sequence, lines, perl = TRUE, useBytes = TRUE)
  lines[!mixed] <- from_legacy(lines[!mixed])
  lines[mixed] <- vapply(lines[mixed], FUN.VALUE = "", function(line) {
    pattern <- paste0(sequence, "|[\\x00-\\x7f]+|.")
    pieces <- regmatches(line, gregexpr(pattern, line, perl = TRUE, useBytes = TRUE))[[1]]
    pieces[!validUTF8(pieces)] <- from_legacy(pieces[!validUTF8(pieces)])
    Encoding(pieces) <- "UTF-8"
    stringi::stri_flatten(pieces)
  })
  lines
}

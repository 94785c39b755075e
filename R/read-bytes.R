# From a file to its text, as UTF-8 bytes with a line feed after each line.

max_file_bytes <- 2e9

starts_with_bytes <- function(bytes, start) {
  length(bytes) >= length(start) && all(bytes[seq_along(start)] == as.raw(start))
}

abort_damaged <- function(condition) {
  abort_input(c(
    "The file is damaged or incomplete: {conditionMessage(condition)}",
    i = "Save or copy it again."
  ))
}

# The names of the files in a zip archive, or NULL if `file` is not one.
zip_members <- function(file) {
  if (starts_with_bytes(readBin(file, "raw", 4), c(0x50, 0x4b, 3, 4))) {
    names <- tryCatch(utils::unzip(file, list = TRUE)$Name, error = abort_damaged)
    names[!grepl("/$|^__MACOSX/", names, useBytes = TRUE)]
  }
}

read_bytes <- function(file) {
  members <- zip_members(file)
  if (length(members) > 1) {
    abort_input(c(
      "The file is an archive of several files ({.val {members}}), and not an Excel workbook.",
      i = "Unpack it, or save the table as CSV or xlsx."
    ))
  }
  connection <- if (length(members) == 1) unz(file, members, "rb") else gzfile(file, "rb")
  on.exit(close(connection))
  cure <- "Read it with a database or data.table::fread(), and give the columns to as_counts()."
  pieces <- list(raw())
  size <- 0
  repeat {
    piece <- tryCatch(readBin(connection, "raw", min(2^25, max(2^16, size))),
      warning = identity, error = identity
    )
    if (inherits(piece, "condition")) abort_damaged(piece)
    if (length(piece) == 0) break
    size <- size + length(piece)
    check_limit(size, max_file_bytes, "bytes of text", cure)
    pieces <- c(pieces, list(piece))
  }
  check_gzip_end(file, size)
  check_memory(8 * size, cure)
  unlist(pieces)
}

# gzfile() reads a truncated file without a word. A whole one ends with the size of its last part,
# which is the size of everything unless several parts were joined.
check_gzip_end <- function(file, size) {
  signature <- c(0x1f, 0x8b, 8)
  if (!starts_with_bytes(readBin(file, "raw", 3), signature)) {
    return(invisible())
  }
  bytes <- readBin(file, "raw", file.size(file))
  last_size <- sum(as.numeric(utils::tail(bytes, 4)) * 256^(0:3))
  joined <- length(grepRaw(as.raw(signature), bytes, offset = 2, fixed = TRUE)) > 0
  if (last_size != size && !(joined && last_size < size)) {
    abort_damaged(simpleCondition("its compressed data stop short."))
  }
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
      "The file is not text or an Excel workbook.",
      i = "Save it as CSV or xlsx, or load it into R and use {.fn as_counts} or {.fn as_binary}."
    ))
  }
  markup <- "^\\s*([[{]\\s*[[{\"]|<(\\?xml|!doctype|html|table))"
  if (grepl(markup, rawToChar(start), ignore.case = TRUE, useBytes = TRUE)) {
    abort_input(c("The file holds JSON, XML or HTML.", i = "Save its table as CSV or xlsx."))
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

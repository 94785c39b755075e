# The names of rows and columns: how values become labels, and how labels are ordered and merged.

# The distinct `values` of a column, and the `index` of each element among them. Text is then
# interpreted once for each value instead of once for each line.
distinct_values <- function(x) {
  if (is.factor(x)) {
    if (anyNA(x)) x <- addNA(x)
    return(list(values = levels(x), index = as.integer(x)))
  }
  found <- if (is.numeric(x) || is.character(x) || is.logical(x)) {
    with_engine_errors(cpp_distinct(x))
  } else {
    list(first = seq_along(x), index = seq_along(x))
  }
  values <- as.vector(x[found$first])
  if (!anyDuplicated(values)) {
    return(list(values = values, index = found$index))
  }
  kept <- unique(values) # equal values can differ in their bits: 0 and -0, or two encodings
  list(values = kept, index = match(values, kept)[found$index])
}

# Numbers are written one way, whatever the options OutDec and scipen.
format_label <- function(x) {
  if (inherits(x, "integer64")) need_bit64()
  if (is.double(x) && !is.object(x)) {
    whole <- is_whole(x) & abs(x) < 1e21
    text <- rep(NA_character_, length(x))
    text[!whole & !is.na(x)] <- sprintf("%.15g", x[!whole & !is.na(x)])
    text[whole] <- sprintf("%.0f", x[whole] + 0) # adding 0 turns -0 into 0
    return(text)
  }
  as_utf8(as.character(x))
}

# The codes of a column from SPSS, Stata or SAS, with NA for those that it declares missing.
value_codes <- function(x) {
  if (!inherits(x, c("haven_labelled", "haven_labelled_spss"))) {
    return(x)
  }
  codes <- as.vector(unclass(x))
  range <- attr(x, "na_range")
  in_range <- if (is.null(range)) FALSE else codes >= range[1] & codes <= range[2]
  replace(codes, which(codes %in% attr(x, "na_values") | in_range), NA)
}

# Such a column as a factor of its labels, in the order of their codes. A code with no label of its
# own stands for itself.
value_labels <- function(x) {
  known <- attr(x, "labels", exact = TRUE)
  if (is.null(names(known))) {
    return(value_codes(x))
  }
  x <- value_codes(x)
  codes <- sort(unique(x), method = "radix")
  labels <- data.table::fcoalesce(names(known)[match(codes, known)], format_label(codes))
  shared <- labels %in% labels[duplicated(labels)]
  labels[shared] <- sprintf("%s (%s)", labels[shared], format_label(codes[shared]))
  index_factor(match(x, codes), labels)
}

# Text is UTF-8 if it can be, whatever the locale, and otherwise Windows-1252 unless it is marked as
# Latin-1.
as_utf8 <- function(x) {
  marks <- Encoding(x)
  unmarked <- which(
    marks == "unknown" & !stringi::stri_enc_isascii(x) | marks == "UTF-8" & !validUTF8(x)
  )
  text <- x[unmarked]
  legacy <- !validUTF8(text)
  text[legacy] <- stringi::stri_encode(lapply(text[legacy], charToRaw), "windows-1252", "UTF-8")
  Encoding(text) <- "UTF-8"
  x[unmarked] <- text
  enc2utf8(x)
}

trim_spaces <- function(x) {
  stringi::stri_trim_both(x, pattern = "[^\\p{Wspace}\\u200b\\ufeff]")
}

is_blank <- function(x) {
  is.na(x) | !nzchar(trim_spaces(x))
}

# Removes the differences that cannot be seen: outer spaces, no-break spaces, and accents that are
# stored apart from their letters.
tidy_label <- function(x) {
  stringi::stri_trans_nfc(stringi::stri_replace_all_regex(trim_spaces(x), "[\\u00a0\\u202f]", " "))
}

label_key <- function(x) {
  stringi::stri_trans_casefold(tidy_label(x))
}

# IDs that have been floating-point numbers, such as "501.0", as they were before. Other labels stay
# as they are, since codes such as "250" and "250.0" can differ.
whole_labels <- function(labels) {
  if (all(grepl("^-?[0-9]+[.]0$|^$", labels))) sub("[.]0$", "", labels) else labels
}

# Numbers by value and text as in a dictionary ("b2" before "B10"), whatever the locale.
order_labels <- function(labels) {
  numbers <- suppressWarnings(as.numeric(labels))
  if (!anyNA(numbers)) {
    return(order(numbers, labels, method = "radix"))
  }
  order(stringi::stri_rank(labels, locale = "en", numeric = TRUE), labels, method = "radix")
}

# The position of each value among `labels`, or NA. An exact match comes before a loose one.
match_labels <- function(values, labels) {
  column <- distinct_values(if (is.object(values)) format_label(values) else values)
  text <- format_label(column$values)
  position <- match(text, labels)
  if (anyNA(position)) {
    position[is.na(position)] <- match(label_key(text[is.na(position)]), label_key(labels))
  }
  position[column$index]
}

# Gives each label the commonest of its spellings, or the spelling that is `known` already.
merge_spellings <- function(labels, frequency, name, known = NULL) {
  tidy <- tidy_label(labels)
  key <- label_key(tidy)
  if (anyDuplicated(key)) {
    spelling <- match(tidy, tidy)
    uses <- rowsum(frequency, spelling, reorder = FALSE)[match(spelling, unique(spelling))]
    shouted <- tidy == stringi::stri_trans_toupper(tidy, "en")
    preferred <- order(-uses, shouted, tidy, method = "radix")
    tidy <- tidy[preferred][match(key, key[preferred])]
  }
  earlier <- if (length(known) > 0) known[match_labels(tidy, known)] else NA
  merged <- ifelse(rep_len(is.na(earlier), length(tidy)), tidy, earlier)
  changed <- which(merged != labels & (merged %in% c(known, merged[duplicated(merged)])))
  if (length(changed) > 0) {
    inform_latentblocks(c(
      "Merged {length(changed)} label{?s} of {.field {name}} that differ{?s/} only in case or outer
       spaces, such as {.val {labels[changed[1]]}} into {.val {merged[changed[1]]}}.",
      i = "To keep them apart, set {.code merge_labels = FALSE}."
    ), "merged_labels")
  }
  merged
}

# The `labels` of a table's column, and the `index` of each line among them. A factor keeps its
# levels and their order; other labels are sorted if `sort`, and else stay in order of appearance.
# With `split` or several `names`, `index` has an element for each label that a line lists, and
# `line` says where that stands.
index_labels <- function(table, names, merge, sort = TRUE, known = NULL, split = NULL) {
  x <- if (length(names) == 1) {
    value_labels(table_column(table, names))
  } else {
    stack_columns(table, match(names, names(table$columns)), value_labels)
  }
  column <- distinct_values(if (is.object(x) && !is.factor(x)) format_label(x) else x)
  if (!is.null(split) || length(names) > 1) column <- listed_values(table, column, split, names)
  labels <- format_label(column$values)
  name <- if (names[1] == "") "the first column" else names[1]
  blank <- is_blank(labels)
  if (any(blank)) {
    at <- which(blank[column$index])
    refuse_lines(table, column$line[at] %||% at, "{.field {name}} is empty")
  }
  if (merge && is.character(x)) {
    frequency <- count_lines(table, column, names)
    labels[!blank] <- merge_spellings(labels[!blank], frequency[!blank], name, known)
  }
  kept <- unique(labels[!blank])
  if (sort && !is.factor(x)) kept <- kept[order_labels(kept)]
  index <- if (identical(labels, kept)) column$index else match(labels, kept)[column$index]
  list(labels = kept, index = index, line = column$line)
}

# The labels of one side of a matrix or array, where each position is its own row or column.
side_labels <- function(names, size, noun) {
  if (is.null(names)) {
    return(as.character(seq_len(size)))
  }
  labels <- format_label(names)
  labels[is.na(labels)] <- "NA" # as table(useNA = ) leaves it
  blank <- is_blank(labels)
  labels[blank] <- as.character(which(blank))
  repeated <- which(duplicated(labels))
  if (length(repeated) > 0) {
    labels <- make.unique(labels)
    inform_latentblocks(
      "Some {noun} names repeat, so they are numbered, as in {.val {labels[repeated[1]]}}.",
      "repeated_labels"
    )
  }
  labels
}

# "a, b, c, ..., z", for print methods.
preview_labels <- function(labels, width = getOption("width") - 12) {
  labels <- encodeString(c(utils::head(labels, 7), utils::tail(labels[-(1:7)], 1)))
  labels <- shorten(labels, 24)
  n <- length(labels)
  if (n < 3 || (n < 8 && nchar(toString(labels), "width") <= width)) {
    return(toString(labels))
  }
  fits <- cumsum(nchar(labels[seq_len(n - 2)], "width") + 2) + nchar(labels[n]) + 5 <= width
  toString(c(labels[seq_len(max(1, sum(fits)))], "...", labels[n]))
}

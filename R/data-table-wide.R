# Wide tables: which columns hold the labels and which the data.

# The row labels of a wide table: those of the column `row`, or else the line numbers.
wide_rows <- function(table, row, merge, known = NULL) {
  if (is.null(row)) {
    return(list(labels = as.character(seq_len(n_lines(table))), index = seq_len(n_lines(table))))
  }
  index_labels(table, row, merge, sort = FALSE, known = known)
}

# The column labels of a wide table, which are the names of the columns at `which`.
wide_cols <- function(table, which, merge, known = NULL) {
  labels <- names(table$columns)[which]
  labels[is_blank(labels)] <- as.character(which(is_blank(labels)))
  if (merge) labels <- merge_spellings(labels, rep(1, length(labels)), "the header", known)
  list(labels = unique(labels), index = match(labels, unique(labels)))
}

# The positions of the columns `names`. By default, those of all that are not `used` for something
# else, less a few columns of remarks. `is_value(text)` tells what is data.
value_columns <- function(table, names, used, is_value) {
  all <- names(table$columns)
  if (!is.null(names)) {
    return(match(names, all))
  }
  rest <- setdiff(seq_along(all), match(used, all))
  remarks <- intersect(rest, text_columns(table, is_value))
  if (length(used) == 0 || length(remarks) == 0 || length(remarks) >= length(rest) / 2) {
    return(rest)
  }
  inform_latentblocks("Left out the text in the column{?s} {.field {all[remarks]}}.", "layout")
  setdiff(rest, remarks)
}

# Row labels stand first, unless the one column of text among `names` is elsewhere and has no
# repeats.
label_candidate <- function(table, names, is_value) {
  text <- intersect(names(table$columns)[text_columns(table, is_value, share = 0.5)], names)
  elsewhere <- length(names) > 2 && length(text) == 1 && !anyDuplicated(table_column(table, text))
  if (elsewhere) text else utils::head(names, 1)
}

# The positions of the columns that hold text, and in which at most a `share` of the different
# values could be data.
text_columns <- function(table, is_value, share = 0) {
  found <- lapply(table$columns, function(x) {
    if (is.character(x) || is.factor(x)) as.character(unique(x)) else character()
  })
  text <- distinct_values(as.character(unlist(found, use.names = FALSE)))
  words <- format_label(text$values)
  owner <- rep(seq_along(found), lengths(found))
  holds <- function(chosen) tabulate(owner[chosen[text$index]], length(found))
  present <- !is_missing_mark(words)
  which(holds(present) > 0 & holds(present & is_value(words)) <= share * holds(present))
}

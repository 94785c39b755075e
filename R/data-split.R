# Lines that list several labels: in one cell, such as "rash; fever", or in several columns.

check_split <- function(split) {
  if (!is.null(split) && !(rlang::is_string(split) && nzchar(split))) {
    abort_argument("split", "one string that stands between labels, such as \";\"", split)
  }
  if (!is.null(split)) as_utf8(split)
}

# From distinct_values() of the stacked columns `names` to the same of the labels that they list,
# with the `line` of each. Empty ones are skipped, unless a line has no other.
listed_values <- function(table, column, split, names) {
  cells <- seq_along(column$index)
  if (!is.null(split)) {
    pieces <- stringi::stri_split_fixed(format_label(column$values), split)
    found <- distinct_values(as.character(unlist(pieces)))
    at <- join_sorted(column$index, rep.int(seq_along(pieces), lengths(pieces)), length(pieces))
    column <- list(values = trim_spaces(found$values), index = found$index[at$right])
    cells <- at$left
  }
  at <- unstack_positions(table, cells)
  text <- format_label(column$values)
  filled <- !is_blank(text)[column$index]
  padding <- at$column > 1 & (text %in% c("NA", "NULL", "\\N"))[column$index]
  if (any(padding)) {
    inform_guess("Took {.val {text[column$index[padding][1]]}} in {.field {names[-1]}} as empty.")
  }
  filled <- filled & !padding
  kept <- filled | (tabulate(at$line[filled], n_lines(table)) == 0)[at$line] & !padding
  index <- column$index[kept]
  if (length(names) == 1) { # a factor keeps the levels that no line has
    return(list(values = column$values, index = index, line = at$line[kept]))
  }
  used <- distinct_values(index)
  list(values = column$values[used$values], index = used$index, line = at$line[kept])
}

# Every pair of positions at which `left` and `right` hold the same number, from 1 to `n`. `right`
# is sorted.
join_sorted <- function(left, right, n) {
  sizes <- tabulate(right, n)
  matches <- sizes[left]
  check_line_count(sum(as.numeric(matches)))
  first <- cumsum(sizes) - sizes + 1L
  list(left = rep.int(seq_along(left), matches), right = sequence(matches, first[left]))
}

# Links tie a `report` to a `node`. These are the distinct ones, sorted by report and then by node.
# A link with an NA is left out.
distinct_links <- function(report, node) {
  kept <- which(!is.na(report) & !is.na(node))
  links <- cross_table(node[kept], report[kept])
  list(report = links$col, node = links$row)
}

# Each `row` of each of `n` reports with each of its `col`s, from the links of the two sides.
link_pairs <- function(rows, cols, n) {
  at <- join_sorted(rows$report, cols$report, n)
  list(row = rows$node[at$left], col = cols$node[at$right], report = rows$report[at$left])
}

# Lists would otherwise become labels of their own, without a word. Unlike "Smith, Ann", a list has
# pieces that also occur alone.
mention_split <- function(labels, name) {
  some <- labels[unique(round(seq(1, length(labels), length.out = min(500, length(labels)))))]
  for (mark in c(";", ",", "|")) {
    lists <- some[stringi::stri_detect_fixed(some, mark)]
    if (length(lists) < max(2, length(some) / 4)) next
    pieces <- trim_spaces(unlist(stringi::stri_split_fixed(lists, mark)))
    if (mean(pieces %in% labels) >= 0.25) {
      return(inform_latentblocks(c(
        "Took each cell of {.field {name}} as one label, such as {.val {shorten(lists[1], 60)}}.",
        i = "If the cells list several labels, set {.code split = \"{mark}\"}."
      ), "split"))
    }
  }
}

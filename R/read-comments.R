# Lines of comment, which begin with "#" or "%". Labels can begin so too, such as "#rstats" and
# "% female", and so can a header. So a line that has the shape of the others is seldom a comment.

# The grid with the positions of its `comments` among `rows`. If the last comment at the top names
# the columns, it stays as the header.
mark_comments <- function(grid, rows, options) {
  first <- grid$columns[[1]][rows]
  marked <- startsWith(first, "#") | startsWith(first, "%")
  if (!any(marked) || all(marked | grid$widths[rows] == 1) || is.null(grid$sep)) {
    return(grid)
  }
  found <- find_comments(grid, rows, marked, options$is_value)
  comment <- found$comment
  last <- max(0, which(comment & cumsum(!marked) == 0))
  names <- if (last > 0 && !isFALSE(options$header)) {
    below <- grid_top(grid, rows[last + 1])[1, ]
    commented_header(grid_top(grid, rows[last])[1, ], below, found$shaped[last], grid$sep, options)
  }
  if (!is.null(names)) {
    comment[last] <- FALSE
    for (j in seq_along(grid$columns)) grid$columns[[j]][rows[last]] <- names[j]
  }
  grid$comments <- rows[comment]
  report_skipped(grid, grid$comments, "as comment")
  grid
}

# Whether each of `rows` is a `comment`, and whether it is `shaped` as the data are.
find_comments <- function(grid, rows, marked, is_value) {
  data <- grid_top(grid, rows[!marked])
  leading <- cumsum(!marked) == 0
  spaced <- marked & stringi::stri_detect_regex(grid$columns[[1]][rows], "^[#%]+( |$)")
  widths <- grid$widths[rows]
  shaped <- widths >= typical_extent(data) & widths <= max(widths[!marked])
  numbered <- nrow(data) > 1 && !anyNA(parse_numbers(data[, 1]))
  comment <- leading & (numbered | !shaped) | spaced & widths == 1
  if (grid$sep %in% c(" ", blanks)) { # where a comment's words pass for cells
    comment <- comment | spaced & (leading[1] | numbered | !shaped)
  } else {
    top <- match(TRUE, leading & spaced & !comment)
    cells <- if (!is.na(top) && all(comment[seq_len(top - 1)])) grid_top(grid, rows[top])[1, -1]
    if (!is.null(cells) && !any(cells != "" & is_value(cells))) comment[top] <- TRUE
  }
  list(comment = comment, shaped = shaped)
}

# The names in the `cells` of a comment, or NULL if it is no header of the line `below`.
commented_header <- function(cells, below, shaped, sep, options) {
  bare <- c(sub("^[#%]+ *", "", cells[1]), cells[-1])
  if (bare[1] == "" && sep %in% c(" ", blanks)) {
    cells <- bare <- c(bare[-1], "")
    shaped <- sum(bare != "") == sum(below != "")
  }
  has <- function(names) all(header_key(options$wanted) %in% header_key(names))
  named <- function(cells) looks_named(cells, options$is_value)
  if (length(options$wanted) > 0) {
    if (!has(below)) Find(has, list(cells, bare))
  } else if (shaped && length(options$places) < 2 && named(bare) && !named(below)) {
    cells
  }
}

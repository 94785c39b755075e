# The members that a report lists and that its search knows. inst/report/search.js reads the index.

# Bytes for the lists of one side, for the names in the index, and for the whole index. With the
# pictures they keep a page under 10 MB.
page_room <- c(lists = 5e5, names = 4.5e6, index = 6.5e6)

index_digits <- c(0:9, letters, LETTERS)

# A table for each of `sides`, with the largest totals first: each `node`, its `name` and its usual
# `cluster`, and whether it is `listed` under that, `indexed` for the search, and `followed` there
# over the periods. The sides take turns for the room, so that a short side is whole.
report_members <- function(outline, sides, room = page_room) {
  members <- do.call(rbind, lapply(sides, function(side) {
    nodes <- outline$nodes[[side]]
    node <- order(-rowSums(nodes$totals))
    cluster <- unname(usual_clusters(nodes$labels, nodes$totals))[node]
    name <- shorten(rownames(nodes$labels)[node], Inf)
    bytes <- nchar(htmltools::htmlEscape(name, attribute = TRUE), "bytes")
    markup <- nchar("<bdi></bdi>, ")
    listed <- within_room(bytes + markup, data.table::rowid(cluster), room[["lists"]])
    width <- index_width(nodes$labels)
    data.frame(
      side, node, name, cluster, listed,
      name_bytes = bytes + 1 + width, path_bytes = width * ncol(nodes$labels)
    )
  }))
  turn <- data.table::rowid(members$side)
  members$indexed <- within_room(members$name_bytes, turn, room[["names"]])
  left <- room[["index"]] - sum(members$name_bytes[members$indexed])
  members$followed <- members$indexed & within_room(members$path_bytes, turn, left)
  split(members, members$side)
}

# Whether each of `bytes` fits into `room`, if they are taken by `turn`.
within_room <- function(bytes, turn, room) {
  queue <- order(turn)
  (cumsum(as.numeric(bytes[queue])) <= room)[order(queue)]
}

# The number of digits that the highest cluster takes.
index_width <- function(labels) {
  1 + sum(max(1, labels, na.rm = TRUE) >= length(index_digits)^(1:5))
}

# Clusters as one string, with `width` digits for each. NA is written as 0.
encode_clusters <- function(cluster, width) {
  cluster[is.na(cluster)] <- 0L
  base <- length(index_digits)
  units <- as.integer(base^((width - 1):0))
  digits <- rep(as.integer(cluster), each = width) %/% units %% base
  htmltools::HTML(rawToChar(charToRaw(paste(index_digits, collapse = ""))[digits + 1L]))
}

report_search <- function(report) {
  tags <- htmltools::tags
  what <- paste("a", paste(report$nouns, collapse = " or a "))
  list(
    tags$p(
      id = "search-off", class = "note",
      "The search needs JavaScript. Without it, open the lists of members under each cluster."
    ),
    tags$form(
      id = "search-form", role = "search", hidden = NA,
      `data-periods` = paste(shorten(report$labels[["periods"]] %||% "", 80), collapse = "\t"),
      tags$label(`for` = "search-box", paste("Find", what, "by its name")),
      tags$input(id = "search-box", type = "search", dir = "auto", autocomplete = "off"),
      tags$p(id = "search-status", class = "note", role = "status")
    ),
    tags$ol(id = "search-results"),
    tags$button(id = "search-more", type = "button", hidden = NA, "Show more"),
    lapply(names(report$nouns), search_index, report = report)
  )
}

# The index is held in attributes, which a browser can only read as text. A path has a node's
# cluster in each period, or 0 where it has no count.
search_index <- function(side, report) {
  members <- report$members[[side]]
  nodes <- report$outline$nodes[[side]]
  followed <- members$node[members$followed]
  paths <- nodes$labels[followed, , drop = FALSE] * (nodes$totals[followed, , drop = FALSE] > 0)
  width <- index_width(nodes$labels)
  htmltools::tags$template(
    `data-side` = side, `data-noun` = report$nouns[[side]], `data-width` = width,
    `data-names` = paste(members$name[members$indexed], collapse = "\t"),
    `data-clusters` = encode_clusters(members$cluster[members$indexed], width),
    `data-paths` = encode_clusters(t(paths), width)
  )
}

report_omissions <- function(report) {
  sentences <- unlist(lapply(names(report$nouns), function(side) {
    members <- report$members[[side]]
    all <- count_of(nrow(members), report$nouns[[side]])
    omitted <- function(left_out, template) {
      if (any(left_out)) sprintf(template, format_number(sum(left_out)), all)
    }
    c(
      omitted(!members$listed, "The lists under the clusters leave out %s of the %s."),
      omitted(!members$indexed, "The search leaves out %s of the %s."),
      omitted(
        members$indexed & !members$followed,
        "For %s of the %s, the search gives the usual cluster but not that of each period."
      ),
      if (sum(report$summary[[side]]$size > 0) > most_clusters_listed) {
        described <- count_of(most_clusters_listed, cluster_noun(report, side))
        sprintf("Only the first %s are described.", described)
      }
    )
  }))
  if (nrow(report$summary$rows) > most_clusters_allowed) {
    sentences <- c(sentences, "There are too many blocks to draw.")
  }
  if (length(sentences) > 0) {
    list(
      htmltools::tags$ul(lapply(sentences, htmltools::tags$li)),
      html_note(
        "This keeps the page small enough to send. Those with the smallest totals were left out",
        "first. In R, tidy(fit, \"rows\") and tidy(fit, \"cols\") have them all."
      )
    )
  }
}

# The sections of a report on the tree, the blocks and the clusters.

# Calls `write(side, clusters)` for each side that has its own clusters, and heads what it gives.
for_each_side <- function(report, write) {
  parts <- drop_null(lapply(names(report$nouns), function(side) {
    content <- write(side, report$summary[[side]])
    heading <- if (length(report$nouns) > 1) side_title(report$labels$source, side)
    if (length(content) > 0) list(lapply(heading, htmltools::tags$h3, dir = "auto"), content)
  }))
  if (length(parts) > 0) parts
}

report_trees <- function(report) {
  if (!has_tree(report$fit)) {
    return(NULL)
  }
  for_each_side(report, function(side, clusters) {
    caption <- paste0(
      "How the ", cluster_noun(report, side), "s nest. Those that are most alike join first, ",
      "nearest to their names. Cut the tree anywhere for a broader view."
    )
    if (nrow(clusters) > 1) {
      report_figure(report$plots$tree(side), caption, height_for(clusters, 3.8, margin = 1.6))
    }
  })
}

report_blocks <- function(report) {
  blocks <- report$summary$blocks
  measure <- block_measure(blocks)
  strongest <- stats::setNames(
    list(
      Map(html_cluster_with_names, blocks$row_cluster, blocks$rows),
      Map(html_cluster_with_names, blocks$col_cluster, blocks$cols), measure$values
    ),
    c(vapply(both_sides, side_title, "", source = report$labels$source), measure$heading)
  )
  height <- height_for(report$summary$rows, 5)
  list(
    htmltools::tags$p("A block is where a cluster of rows meets one of columns.", measure$meaning),
    if (nrow(report$summary$rows) <= most_clusters_allowed) {
      report_figure(report$plots$blocks(), "The strength of every block.", height)
    },
    if (length(report$nouns) == 1 && has_tree(report$fit)) {
      report_figure(report$plots$graph(), "The clusters, and the counts that pass between them.", 6)
    },
    if (nrow(blocks) > 0) list(htmltools::tags$h3("The strongest blocks"), html_table(strongest))
  )
}

report_clusters <- function(report) {
  measured <- !is.null(report$summary$rows[["stability"]])
  list(
    html_note(
      if (length(report$labels[["periods"]]) > 1) "A size is the mean over the periods.",
      if (measured) {
        sprintf(
          "Stability is how far an independent search found the same members, from 0 to 1. A cluster
           is firm from %.2f up, and weak below %.1f.", firm_from, weak_below
        )
      } else {
        "The stability of the clusters was not measured for this fit."
      }
    ),
    for_each_side(report, function(side, clusters) {
      members <- report$members[[side]]
      nodes <- split(seq_len(nrow(members)), factor(members$cluster, clusters$cluster))
      lapply(utils::head(which(clusters$size > 0), most_clusters_listed), function(k) {
        cluster_card(lapply(clusters, `[[`, k), members[nodes[[k]], ], side)
      })
    })
  )
}

# Only periods that are fitted each on its own can give more.
most_clusters_listed <- 500

cluster_card <- function(cluster, members, side) {
  tags <- htmltools::tags
  stability <- cluster[["stability"]]
  size <- if (cluster$size < 10) signif(cluster$size, 2) else round(cluster$size)
  facts <- c(
    count_of(size, "member"),
    if (!is.null(cluster[["counts"]])) paste("total", format_number(round(cluster$counts))),
    if (!is.null(stability)) sprintf("stability %.2f", stability)
  )
  verdict <- setdiff(as.character(firmness(stability %||% numeric())), "between")
  listed <- members$name[members$listed]
  # With several periods, a node is listed only under its usual cluster.
  whole <- count_of(nrow(members), if (nrow(members) == cluster$size) "member" else "usual member")
  part <- if (!all(members$listed)) paste(format_number(length(listed)), "of ")
  label <- paste0("List ", part, "its ", whole)
  tags$article(
    class = "card", id = paste0(side, "-", cluster$cluster), tabindex = "-1",
    tags$p(html_cluster(cluster$cluster), tags$strong(html_names(cluster$leading))),
    tags$p(class = "note", toString(facts), lapply(verdict, tags$span, class = "label")),
    if (!all(members$name %in% cluster$leading)) {
      tags$details(class = "members", tags$summary(label), tags$p(html_names(listed, Inf)))
    }
  )
}

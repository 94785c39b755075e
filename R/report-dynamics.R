# The section of a report on what changed, and when.

report_dynamics <- function(report) {
  periods <- report$labels[["periods"]]
  if (length(periods) < 2) {
    return(htmltools::tags$p("The data are not divided into periods, so no change can be seen."))
  }
  if (!shares_clusters(report$fit)) {
    return(htmltools::tags$p("Each period has clusters of its own, so they cannot be followed."))
  }
  counts <- lapply(stats::setNames(nm = names(report$nouns)), function(side) {
    cluster_counts(report$outline$nodes[[side]], nrow(report$summary[[side]]))
  })
  shares <- lapply(counts, proportions, 1)
  height <- min(12, length(counts) * max(2.6, 0.13 * max(vapply(counts, ncol, 0L))) + 0.5)
  volumes <- plot_series(
    tidy_shares(shares$rows, shares[["cols"]], periods), "share", periods, report$labels$time,
    y = "Share of the total", clusters = report$outline$clusters
  )
  plots <- report$plots
  sizes <- if (is.null(plots[["sizes"]])) plots$shares(NULL) else plots$sizes("rows")
  list(
    report_figure(volumes, "How each period's total is shared among the clusters.", height),
    report_figure(sizes, "How the members are shared among the clusters.", height),
    if (is_stream(report$fit)) stream_figures(report$fit, plots),
    for_each_side(report, function(side, clusters) {
      drop_null(list(
        report_peaks(counts[[side]], clusters, periods),
        report_moves(report$outline$movers[[side]], report$nouns[[side]], periods)
      ))
    })
  )
}

# The period in which each cluster's share of the total is most surprisingly high. A peak is a
# quarter above the cluster's share over all periods, and far beyond Poisson noise.
busiest_periods <- function(counts, top = 5) {
  expected <- outer(rowSums(counts), colSums(counts)) / sum(counts)
  surprise <- ifelse(counts > 1.25 * expected, excess_deviance(counts, expected), 0)
  at <- cbind(max.col(t(surprise), ties.method = "first"), seq_len(ncol(counts)))
  peaks <- data.frame(
    cluster = at[, 2], period = at[, 1], share = proportions(counts, 1)[at],
    usual = colSums(counts) / sum(counts)
  )
  peaks[utils::head(intersect(order(-surprise[at]), which(surprise[at] > 10)), top), ]
}

report_peaks <- function(counts, clusters, periods) {
  peaks <- busiest_periods(counts)
  if (nrow(peaks) > 0) {
    list(
      htmltools::tags$p("These clusters had a far larger share of the total in one period."),
      html_table(list(
        Cluster = lapply(peaks$cluster, function(k) {
          html_cluster_with_names(k, utils::head(clusters$leading[[k]], 3))
        }),
        Period = periods[peaks$period], `Share then` = format_percent(peaks$share),
        `In all` = format_percent(peaks$usual)
      ))
    )
  }
}

report_moves <- function(movers, noun, periods) {
  if (is.null(movers) || is.na(movers$rate)) {
    return(NULL)
  }
  moves <- movers$moves[order(match(movers$moves$period, periods)), ]
  list(
    htmltools::tags$p(
      describe_change_rate(movers, noun),
      if (nrow(moves) > 0) "These are the clearest moves that lasted."
    ),
    html_table(list(
      Name = lapply(moves$name, html_names), From = lapply(moves$from, html_cluster),
      To = lapply(moves$to, html_cluster), Period = moves$period
    ))
  )
}

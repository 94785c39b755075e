# What changed at a change point, and who moved, in words.

# change_points(), with two sentences for each: `what` changed, and who `moved`.
describe_changes <- function(stream, view) {
  changes <- change_points(stream)
  labels <- lapply(c(rows = "rows", cols = "cols"), zipdlbm_labels, fit = view)
  filled <- which(view$nonzeros > 0)
  starts <- match(changes$period, stream$periods)
  # A change that took long to raise is small, and shows only in the means of many periods.
  spans <- pmax(5, match(changes$detected, stream$periods) - starts - stream$window)
  levels <- lapply(view[names(labels)], function(side) proportions(cluster_mass(side, 0), 1))
  levels$sparsity <- cbind(view$sparsity)
  words <- Map(function(at, series, span) {
    regime <- findInterval(filled, starts[changes$series == series])
    own <- regime[filled == at]
    before <- utils::tail(filled[regime == own - 1], span)
    after <- utils::head(filled[regime == own], span)
    sides <- if (series == "sparsity") names(labels) else series
    moved <- lapply(sides, function(side) {
      movers <- movers_at_change(labels[[side]], view[[side]]$total, before, after)
      describe_movers(movers, side_nouns[[side]], series == "sparsity")
    })
    shift <- describe_level_shift(levels[[series]], series, before, after)
    c(shift, paste(unlist(moved), collapse = " "))
  }, starts, changes$series, spans)
  changes$what <- vapply(words, `[`, "", 1)
  changes$moved <- vapply(words, `[`, "", 2)
  changes
}

describe_level_shift <- function(levels, series, before, after) {
  from <- colMeans(levels[before, , drop = FALSE])
  to <- colMeans(levels[after, , drop = FALSE])
  shift <- function(k) paste("from", format_percent(from[k]), "to", format_percent(to[k]))
  if (series == "sparsity") {
    return(paste0("The sparsity went ", shift(1), "."))
  }
  # Small clusters count too: the arcsine puts shares on the scale of their sampling error.
  gain <- asin(sqrt(pmin(to, 1))) - asin(sqrt(pmin(from, 1)))
  sprintf(
    "Of the %ss, cluster %d grew %s and cluster %d shrank %s.", side_nouns[[series]],
    which.max(gain), shift(which.max(gain)), which.min(gain), shift(which.min(gain))
  )
}

# The names whose commonest cluster differs between the periods `before` and `after`, clearest
# first. `lasting` ones spent most of each time in that cluster.
movers_at_change <- function(labels, totals, before, after) {
  usual <- function(periods) {
    known <- labels[, periods, drop = FALSE]
    tally <- vapply(seq_len(max(labels, na.rm = TRUE)), function(q) {
      rowSums(known == q, na.rm = TRUE)
    }, numeric(nrow(known)))
    tally <- matrix(tally, nrow(known))
    cluster <- max.col(tally, ties.method = "first")
    list(
      cluster = replace(cluster, rowSums(tally) == 0, NA), size = colSums(tally) / sum(tally),
      steady = tally[cbind(seq_along(cluster), cluster)] > rowSums(tally) / 2
    )
  }
  from <- usual(before)
  to <- usual(after)
  growth <- to$size - from$size
  movers <- data.frame(
    name = rownames(labels), from = from$cluster, to = to$cluster, lasting = from$steady & to$steady
  )
  along <- growth[to$cluster] > 0 & growth[from$cluster] < 0
  ranked <- order(!movers$lasting, !along, -rowSums(totals[, c(before, after), drop = FALSE]))
  movers[intersect(ranked, which(movers$from != movers$to)), ]
}

describe_movers <- function(movers, noun, only_lasting, top = 5) {
  if (only_lasting) movers <- movers[movers$lasting, ]
  if (nrow(movers) == 0) {
    return(if (!only_lasting) sprintf("No %s changed its usual cluster.", noun))
  }
  shown <- utils::head(movers, top)
  sprintf(
    "%s moved%s %s.", count_of(nrow(movers), noun), if (nrow(movers) > top) ", led by" else ":",
    paste(sprintf("%s (%d to %d)", shorten(shown$name), shown$from, shown$to), collapse = ", ")
  )
}

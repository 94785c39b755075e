# The words of a stream's summary, which its report shares.

stream_title <- function(view) {
  paste("Stream", zipdlbm_title(view))
}

stream_facts <- function(stream, view) {
  n_frozen <- length(stream$history)
  latest <- shorten(arriving_period(stream))
  n_signals <- length(stream$open[[length(stream$open)]]$signals$score)
  c(
    describe_counts(view),
    paste0(
      describe_zipdlbm(view),
      if (stream$model$dynamics == "ode") {
        paste(", shares from", if (stream$frozen$clusters[1] > 0) "LSTMs" else "neural ODEs")
      }
    ),
    describe_estimates(replace(view, "sparsity", list(view$sparsity[view$nonzeros > 0]))),
    sprintf(
      "Window: %s frozen; reports are taken from %s on",
      count_of(n_frozen, "period"), shorten(stream$periods[n_frozen + 1])
    ),
    sprintf(
      "Alerts: %s in %s; %s so far", count_of(n_signals, "signal"), latest,
      count_of(length(stream$changes$period), "change point")
    )
  )
}

stream_doubts <- function(stream, view) {
  empty <- if (utils::tail(view$nonzeros, 1) == 0) {
    new_doubt(
      sprintf("The latest period, %s, has no counts.", shorten(arriving_period(stream))),
      "Check that its data were delivered. They can still be added with update()."
    )
  }
  Filter(Negate(is.null), c(list(empty), zipdlbm_doubts(view)))
}

summarise_stream <- function(stream, view, top = 10) {
  latest <- signals(stream, arriving_period(stream))
  changes <- describe_changes(stream, view)
  sections <- list(
    utils::head(latest[c("row", "col", "count", "expected", "score")], top),
    sprintf(
      "%s, raised in %s: %s %s", shorten(changes$period), shorten(changes$detected), changes$what,
      changes$moved
    ),
    describe_births(stream),
    zipdlbm_hints(view)
  )
  names(sections) <- c(
    paste0(
      "Signals of ", shorten(arriving_period(stream)),
      if (nrow(latest) > top) sprintf(" (the strongest %d of %d)", top, nrow(latest))
    ),
    "Change points", "Clusters born", "A switch may help"
  )
  summary <- zipdlbm_summary(
    view, stream_title(view), stream_facts(stream, view), sections, stream_doubts(stream, view)
  )
  summary$changes <- changes
  class(summary) <- c("summary.stream_zipdlbm", class(summary))
  summary
}

# The alerts come first, where a batch fit has its sections last.
#' @export
print.summary.stream_zipdlbm <- function(x, ...) {
  alerts <- 1:3
  print_heading(x$title, x$facts)
  for (name in names(x$sections)[alerts]) print_section(name, format_section(x$sections[[name]]))
  rest <- unclass(x)
  rest[c("title", "facts", "sections")] <- list(NULL, NULL, x$sections[-alerts])
  lines <- utils::capture.output(print(structure(rest, class = "latentblocks_summary")))
  writeLines(lines[cumsum(lines == "") > 0])
  invisible(x)
}

side_nouns <- c(rows = "row", cols = "column")

describe_births <- function(stream) {
  births <- stream$births
  vapply(intersect(names(side_nouns), births$side), function(side) {
    own <- lapply(births, `[`, births$side == side)
    sprintf(
      "%s: %s.", side_titles(side),
      paste(sprintf("%d from %d in %s", own$cluster, own$parent, shorten(own$period)),
        collapse = "; "
      )
    )
  }, "", USE.NAMES = FALSE)
}

# change_points(), with two sentences for each: `what` changed, and who `moved`.
describe_changes <- function(stream, view, span = 5) {
  changes <- change_points(stream)
  labels <- lapply(c(rows = "rows", cols = "cols"), zipdlbm_labels, fit = view)
  filled <- which(view$nonzeros > 0)
  words <- Map(function(at, series) {
    before <- utils::tail(filled[filled < at], span)
    after <- utils::head(filled[filled >= at], span)
    sides <- if (series == "sparsity") names(labels) else series
    moved <- lapply(sides, function(side) {
      movers <- movers_at_change(labels[[side]], view[[side]]$total, before, after)
      describe_movers(movers, side_nouns[[side]], series == "sparsity")
    })
    c(describe_level_shift(view, series, before, after), paste(unlist(moved), collapse = " "))
  }, match(changes$period, stream$periods), changes$series)
  changes$what <- vapply(words, `[`, "", 1)
  changes$moved <- vapply(words, `[`, "", 2)
  changes
}

describe_level_shift <- function(view, series, before, after) {
  levels <- if (series == "sparsity") cbind(view$sparsity) else view[[series]]$shares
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

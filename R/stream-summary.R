# The words of a stream's summary, which its report shares.

stream_title <- function(view) {
  used <- lengths(clusters_in_use(view))
  sprintf(
    "Stream Zip-dLBM with %s and %s", count_of(used[1], "row cluster"),
    count_of(used[2], "column cluster")
  )
}

# Revising the window can empty a cluster before any of its members has frozen. Unless it is the
# newest, its number stays vacant, so that the others keep theirs.
clusters_in_use <- function(view) {
  lapply(view[names(side_nouns)], function(side) unique(likeliest_clusters(side$posterior)))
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
  vacant <- Map(function(used, n, noun) {
    if (length(used) < n) {
      new_doubt(
        sprintf("No %s is or was in cluster %s.", noun, toString(setdiff(seq_len(n), used))),
        "Ignore its line in coef(). The number is kept so that no cluster is renumbered."
      )
    }
  }, clusters_in_use(view), dim(view$intensity), side_nouns)
  Filter(Negate(is.null), c(list(empty), unname(vacant), zipdlbm_doubts(view)))
}

summarise_stream <- function(stream, view, top = 10) {
  latest <- signals(stream, arriving_period(stream))
  changes <- describe_changes(stream, view)
  summary <- zipdlbm_summary(
    view, stream_title(view), stream_facts(stream, view),
    list(`A switch may help` = zipdlbm_hints(view)), stream_doubts(stream, view)
  )
  summary$changes <- changes
  summary$alerts <- list(
    utils::head(latest[c("row", "col", "count", "expected", "score")], top),
    `Busy as a whole` = describe_busy_nodes(stream, view, latest),
    `Change points` = sprintf(
      "%s, raised in %s: %s %s", shorten(changes$period), shorten(changes$detected), changes$what,
      changes$moved
    ),
    `Clusters born` = describe_births(stream)
  )
  names(summary$alerts)[1] <- paste0(
    "Signals of ", shorten(arriving_period(stream)),
    if (nrow(latest) > top) sprintf(" (the strongest %d of %d)", top, nrow(latest))
  )
  summary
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

# Many signals often have one cause: a row or column that is busy as a whole. `found` are the
# signals of the latest period.
describe_busy_nodes <- function(stream, view, found, top = 3) {
  now <- length(stream$periods)
  before <- utils::tail(which(view$nonzeros[-now] > 0), stream$window)
  unlist(lapply(names(side_nouns), function(side) {
    names <- side_names(view, side)
    n_signals <- tabulate(match(found[[sub("s$", "", side)]], names), length(names))
    total <- view[[side]]$total[, now]
    usual <- rowMeans(view[[side]]$total[, before, drop = FALSE])
    busy <- which(n_signals >= 3 & total >= 2 * usual)
    busy <- utils::head(busy[order(-n_signals[busy])], top)
    sprintf(
      "%s has %d of the signals. Its whole count is %s, against a mean of %s in the %s before.",
      shorten(names[busy]), n_signals[busy], format_number(total[busy]),
      format_values(usual[busy]), count_of(length(before), "period")
    )
  }))
}

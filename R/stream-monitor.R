# Scoring a stream's periods for signals. The statistics are in src/safety.
#
# `stream$monitor` has the running `totals` of the pairs and of the groups over the first `through`
# periods, the runs of signals that frozen periods `raised`, and the user's `marks`. Each period has
# its `signals`, of all levels, and the numbers that the cap has `cut`.

signal_levels <- c("pair", "row", "col", "group")
new_row_periods <- 24 # A row is new for so long after it joins.
# A rise is news again if it was last raised more than so many periods before.
quiet_periods <- c(pair = 12, row = 3, col = 3, group = 12)

# `set_aside` is NA for a signal that is listed, and otherwise the reason why it is not.
no_signals <- list(
  level = character(), row = character(), col = character(), count = numeric(),
  expected = numeric(), score = numeric(), total = numeric(), total_expected = numeric(),
  lower = numeric(), upper = numeric(), span = integer(), since = character(),
  status = character(), detected = character(), set_aside = character()
)

no_runs <- list(key = character(), since = character(), last = integer())

new_monitor <- function() {
  list(totals = list(), through = 0L, raised = no_runs, marks = no_marks)
}

# The next period that is scored then adds up all the earlier ones.
restart_totals <- function(monitor) {
  fields <- c("totals", "through")
  replace(monitor, fields, new_monitor()[fields])
}

bind_signals <- function(parts) {
  Map(function(empty, field) {
    c(empty, unlist(lapply(parts, `[[`, field), use.names = FALSE))
  }, no_signals, names(no_signals))
}

# Labels hold no line break.
signal_keys <- function(found) {
  paste(found$level, found$row, found$col, sep = "\n")
}

# Scores the period at `position` of the window, on it and on earlier periods alone. If it has just
# `arrived`, the running totals take in the periods that can no longer change.
monitor_period <- function(stream, position, arrived = FALSE) {
  period <- stream$open[[position]]
  if (is.null(period$tally)) {
    stream$open[[position]][c("signals", "cut")] <- NULL
    return(stream)
  }
  number <- length(stream$history) + position
  n_outside <- number - stream$monitor$through
  n_open <- if (arrived) min(position, stream$window) else n_outside
  n_read <- min(number, max(cpp_signal_horizon(), n_outside))
  tallies <- stream_tallies(stream, number - n_read + seq_len(n_read))
  plan <- list(
    count = stream$control$signal_count, score = signal_threshold(stream, period),
    n_outside = n_outside, n_open = n_open, first_new_row = n_established_rows(stream, number),
    n_rows = period$shape[["row"]], stratified = length(period$tally$total) > 1
  )
  threads <- list(threads = stream$control$threads, verbose = FALSE)
  found <- list()
  for (level in c("pair", if (!is.null(stream$groups)) "group")) {
    plan[c("level", "n_cols")] <- list(level, length(level_cols(stream, level)))
    totals <- stream$monitor$totals[[level]] %||% list()
    scored <- run_alone(cpp_find_signals, tallies, totals, plan, control = threads, seed = 0L)
    if (arrived) stream$monitor$totals[[level]] <- scored$totals
    found <- c(found, Map(name_signals, scored$signals, names(scored$signals), list(stream)))
  }
  if (arrived) stream$monitor$through <- number - n_open
  found <- triage_signals(bind_signals(found), stream, position)
  stream$open[[position]][c("signals", "cut")] <- cap_signals(found, stream$control$max_signals)
  stream
}

# Chance signals grow with the number of cells, so a large period needs a higher score.
signal_threshold <- function(stream, period = stream$open[[length(stream$open)]]) {
  n_cells <- sum(period$tally$pair$cells$count > 0, na.rm = TRUE)
  stream$control$signal_score %||% round(3.1 + log10(max(1, n_cells / 5000)), 1)
}

# Rows are numbered as they join. Those of the first period with counts are never new.
n_established_rows <- function(stream, number) {
  for (then in max(1, number - new_row_periods):number) {
    n <- stream_periods(stream, then)[[1]]$shape[["row"]]
    if (n > 0) break
  }
  n
}

name_signals <- function(found, level, stream) {
  rows <- stream$joined$row
  cause <- rows[found$explained_by]
  found$set_aside <- replace(sprintf("reported beside %s", cause), is.na(cause), NA)
  found$level <- rep(level, length(found$score))
  found$row <- rows[found$row]
  found$col <- level_cols(stream, level)[found$col]
  found
}

# Sorts the signals of the period at `position`, and says which are new and which are marked.
triage_signals <- function(found, stream, position) {
  number <- length(stream$history) + position
  runs <- stream$monitor$raised
  for (k in seq_len(position - 1)) {
    runs <- extend_runs(runs, stream$open[[k]]$signals, number - position + k)
  }
  marked <- marked_at(found, stream, number)
  found <- date_signals(found, runs, stream$periods[number], number, marked$number)
  found$set_aside <- data.table::fcoalesce(found$set_aside, marked$set_aside)
  lapply(found, `[`, order(-found$score, found$row, found$col, method = "radix"))
}

# Gives the signals of period `number` their `status`, `since` and `detected`. A run that was last
# raised by period `ended` is over.
date_signals <- function(found, runs, label, number, ended = 0) {
  run <- match(signal_keys(found), runs$key)
  last <- runs$last[run]
  recent <- number - last <= quiet_periods[found$level]
  goes_on <- !is.na(run) & last > ended & (is.na(found$span) | recent)
  found$status <- c("new", "repeat")[goes_on + 1]
  found$since <- replace(runs$since[run], !goes_on, label)
  found$detected <- rep(label, length(run))
  found
}

extend_runs <- function(runs, found, number) {
  listed <- is.na(found$set_aside)
  if (!any(listed)) {
    return(runs)
  }
  keys <- signal_keys(found)[listed]
  latest <- list(keys, found$since[listed], rep(as.integer(number), length(keys)))
  Map(c, lapply(runs, `[`, !runs$key %in% keys), latest)
}

# Keeps `most` listed signals of each level, the new ones first, and all that are set aside.
cap_signals <- function(found, most) {
  first <- order(found$status, method = "radix")
  listed <- first[is.na(found$set_aside[first])]
  cut <- listed[data.table::rowid(found$level[listed]) > most]
  kept <- setdiff(seq_along(found$score), cut)
  list(
    signals = lapply(found, `[`, kept),
    cut = if (length(cut) > 0) lapply(found[c("level", "status")], `[`, cut)
  )
}

# Says what the cap has cut from the periods at `numbers`. Only a new signal is worth a warning.
mention_cut <- function(stream, numbers) {
  cut <- lapply(stream_periods(stream, numbers), function(period) period$cut$status)
  n_new <- sum(unlist(cut) == "new")
  periods <- stream$periods[numbers[lengths(cut) > 0]]
  if (length(periods) == 0) {
    return(invisible())
  }
  text <- c(
    "{.arg max_signals} is {stream$control$max_signals}, which cut {n_new} new and
     {length(unlist(cut)) - n_new} repeated signal{?s} from {length(periods)} period{?s}, the latest
     being {.val {periods[length(periods)]}}.",
    i = "Raise it in {.fn stream_control} or {.fn update}, or list fewer with {.arg signal_score} or
         {.fn mark_signal}."
  )
  if (n_new > 0) {
    warn_latentblocks(text, "signals_cut", periods = periods)
  } else {
    inform_latentblocks(text, "signals_cut", periods = periods)
  }
}

# After late reports, dates the signals of the window that `before` did not have to period `label`.
date_late_signals <- function(stream, before, label) {
  n_late <- 0
  for (position in seq_along(stream$open)) {
    found <- stream$open[[position]]$signals
    if (length(found$score) == 0) next
    number <- match(stream$time[length(stream$history) + position], before$time)
    old <- bind_signals(lapply(stream_periods(before, stats::na.omit(number)), `[[`, "signals"))
    old <- lapply(old, `[`, is.na(old$set_aside))
    known <- old$detected[match(signal_keys(found), signal_keys(old))]
    n_late <- n_late + sum(
      is.na(known) & is.na(found$set_aside) & found$status == "new" & found$since != label
    )
    stream$open[[position]]$signals$detected <- replace(known, is.na(known), label)
  }
  if (n_late > 0) {
    inform_latentblocks(c(
      "Late reports raised {n_late} new signal{?s} in earlier periods.",
      i = "In {.fn signals}, their {.field detected} is {.val {label}}."
    ), "late_signals")
  }
  stream
}

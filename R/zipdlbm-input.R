# What zipdlbm() checks before it starts.

# The switches that zipdlbm() and stream_zipdlbm() share.
count_model <- function(zero_inflated, degree_corrected, persistent, family) {
  list(
    zero_inflated = check_flag(zero_inflated),
    degree_corrected = check_flag(degree_corrected),
    persistent = check_flag(persistent),
    family = check_choice(family, count_families())
  )
}

# Whether the nodes that are empty in a period share one posterior there.
pools_empty_nodes <- function(model) {
  !model$degree_corrected && !model$persistent
}

# The most posteriors that the rows, and the columns, can need over all periods.
most_profiles <- function(x, model) {
  size <- as.numeric(dim(x))
  all <- size[1:2] * size[3]
  if (pools_empty_nodes(model)) pmin(all, length(x$count) + size[3]) else all
}

check_zipdlbm_size <- function(x, model, clusters, control) {
  size <- as.numeric(dim(x))
  cure <- "Use longer periods, or drop rare rows and columns in as_counts()."
  check_limit(size[3], 1e5, "periods", cure)
  check_limit(size[1] * size[3], 1e9, "rows x periods", cure)
  check_limit(size[2] * size[3], 1e9, "columns x periods", cure)

  # A search holds up to four states at once. Effects add a gradient, and sums at each knot.
  knots <- if (model$degree_corrected) 50 else 1
  state <- 8 * sum(most_profiles(x, model) * (clusters + 3 + 6 * model$degree_corrected)) +
    24 * knots * size[3] * prod(clusters)
  states <- 4 * min(control$searches, control$threads) + control$searches
  bytes <- 36 * length(x$count) + 8 * sum(size[1:2]) * size[3] + states * state
  check_memory(bytes, paste(cure, "Fewer clusters or `searches` also need less."))
}

# The period's number, or 0 to leave the choice to the engine.
find_start_period <- function(start_period, x) {
  if (is.null(start_period)) {
    return(0L)
  }
  index <- match_periods(start_period, x)
  if (is.na(index)) {
    abort_input(c(
      "{.arg start_period} is {.val {format(start_period)}}, which is not a period of the data.",
      i = "They run from {.val {x$periods[1]}} to {.val {x$periods[length(x$periods)]}}."
    ))
  }
  index
}

# What cocluster() does with a one-mode network.

# `x` has been through as_network().
cocluster_network <- function(x, clusters, max_clusters, control, start) {
  control <- check_control(control %||% dzipirm_control(), "dzipirm_control")
  check_has_ties(x)
  start <- check_network_start(start, x)
  request <- check_network_request(clusters, max_clusters, x, start)
  model <- dzipirm_model(x, "block", TRUE, TRUE, request$clusters)
  check_dzipirm_size(x, model, held_schedule(x, model, control), control)
  searches <- if (is.null(start)) {
    search_network(x, request, control)
  } else {
    list(refine_paths(x, start, tempered = TRUE))
  }
  reason <- reason_against_chains(x, start)
  fit <- if (is.null(reason)) fit_by_chains(x, model, searches[[1]], request, control)
  if (is.null(fit)) {
    fit <- fit_given_paths(x, model, searches[[1]], reason %||% "they did not settle on such clusters", control)
    fit <- with_reruns(fit, lapply(searches[-1], function(paths) on_both_sides(paths$cluster)))
  }
  fit$request <- request
  fit$choice <- if (is_degree_corrected(fit)) {
    "dzipirm() with degree correction, since the data are a network"
  } else {
    "dzipirm(), since the data are a network whose nodes are about equally busy"
  }
  warn_of_doubt(doubt_fewer_clusters(fit), "fewer_clusters")
  fit
}

check_has_ties <- function(x) {
  if (!has_ties(x)) {
    abort_input(c(
      "No two different nodes of {.arg x} have a count, so there is nothing to group them by.",
      i = "Check that the edges were read, and that they are not all loops, zero or missing."
    ))
  }
}

# NULL, or labels, nodes x periods. Those that are not known are dealt out evenly.
check_network_start <- function(start, x) {
  start <- check_start(start, x)
  if (length(start) > 1 && !identical(start$rows, start$cols)) {
    abort_input(c(
      "{.arg start} has different labels for the rows and the columns of a network.",
      i = "They are the same nodes, so give one label for each."
    ))
  }
  if (!is.null(start)) {
    labels <- array(start[[1]], dim(x)[c(1, 3)])
    unknown <- which(is.na(labels))
    replace(labels, unknown, row(labels)[unknown] %% max(labels, na.rm = TRUE) + 1L)
  }
}

# list(clusters, max_clusters), each one number. `clusters` is NULL to search.
check_network_request <- function(clusters, max_clusters, x, start) {
  if (is.atomic(max_clusters) && length(max_clusters) == 1) max_clusters <- rep(max_clusters, 2)
  request <- check_request(
    rep(check_network_clusters(clusters, x$source$network, dim(x)), 2),
    max_clusters %||% rep(most_clusters_allowed, 2), x, drop_null(list(rows = start))
  )
  list(
    clusters = if (!is.na(request$clusters[1])) request$clusters[1],
    max_clusters = min(request$max_clusters)
  )
}

# Why the chains are not left to move the labels, or NULL if they are.
reason_against_chains <- function(x, start) {
  if (!is.null(start)) {
    "`start` was given"
  } else if (nrow(x) * length(x$periods) > 2000 || length(x$count) > 5e4) {
    "they would be slow"
  } else if (length(x$periods) == 1) {
    "there is one period"
  }
}

# The fit of chains that start from the `paths`, or NULL if they are of no use. On counts that vary
# more than the model allows, each chain splinters the groups in its own way. A short pilot shows
# that, and whether the nodes differ in how busy they are.
fit_by_chains <- function(x, model, paths, request, control) {
  start <- if (max(paths$cluster) > 1) paths$cluster
  sample <- function(model, control, iterations, chains) {
    schedule <- dzipirm_schedule(control, iterations, chains, length(paths$cluster))
    sample_dzipirm(x, model, schedule, control, start)
  }
  drawn <- function(fit, variable) mean(trace_matrix(fit$trace, variable))
  most <- max(most_clusters_to_read, max(paths$cluster) + 3)
  splinters <- function(fit) drawn(fit, "n_clusters") > most
  pilot <- sample(model, replace(control, "warmup", NULL), 100, 2)
  if (splinters(pilot)) {
    return(NULL)
  }
  # Where the search saw nothing, the effects may be hiding clusters that differ mostly in volume.
  model$degree_corrected <- drawn(pilot, "effect_power") > if (is.null(start)) 0.75 else 0.5
  half <- if (length(paths$cluster) > 500) 150 else 400
  fit <- sample(model, control, half + (control$warmup %||% half), 4)
  found <- dzipirm_shape(fit)[1]
  suits <- found >= (request$clusters %||% 1) && found <= request$max_clusters
  trusted <- fit$estimate == "binder" || is.null(start)
  if (suits && trusted && !splinters(fit)) replace(fit, "search", list(list(held = FALSE)))
}

# Short chains, which only draw the blocks and the effects.
held_schedule <- function(x, model, control) {
  labels <- count_node_periods(x, model)
  iterations <- round(max(30, min(300, 1e7 / (length(x$count) + 20 * labels))))
  control$warmup <- NULL
  control$draws <- control$draws %||% max(5, min(100, 1e6 %/% labels))
  schedule <- dzipirm_schedule(control, iterations, 2, labels)
  utils::modifyList(schedule, list(move_paths = FALSE, split_merge = 0L))
}

# The fit whose clusters are the `paths`. `reason` is why the chains did not choose them.
fit_given_paths <- function(x, model, paths, reason, control, seed = draw_seed()) {
  fit <- sample_dzipirm(x, model, held_schedule(x, model, control), control, paths$cluster, seed)
  fit$members[[1]]$probability[] <- paths$probability
  fit$search <- c(list(held = TRUE, reason = reason), paths[c("pattern", "tempered")])
  fit
}

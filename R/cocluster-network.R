#' How cocluster() groups the nodes of a network
#'
#' Given a graph, or a table with `network` set, [cocluster()] finds one set of clusters for the
#' nodes and returns a [dzipirm()] fit. `print()` says whether the clusters come from the fast
#' search or from the chains, and why. `tidy(fit, "rows")` joins onto the graph's nodes by name, and
#' the plots `"graph"` and `"moves"` show the clusters and who left them.
#'
#' @section The fast search:
#' It fits a degree-corrected Poisson block model to the periods added up, so that clusters show who
#' goes with whom, and not how busy they are. Loops are left out, and an `NA` cell takes the mean
#' that its nodes suggest. Two patterns of blocks are tried.
#' * *Communities* each have a rate inside, and share one rate between them. They start from
#'   Louvain's groups.
#' * *Roles* have a rate for every block, and start from the leading directions of the graph. They
#'   also find groups that keep to others, such as nurses and patients. But they will cut a real
#'   group in two by any slight leaning, which is why communities are tried at all.
#'
#' Each start has too many clusters, and is merged down while single nodes move. If the result
#' explains the counts up to Poisson's noise, BIC chooses the pattern and the number of clusters.
#' Most real networks instead hold ever finer structure, and these rules then apply.
#' * The counts are *tempered*: \eqn{x} becomes \eqn{\log_2(1 + x)}, in units of the median cell if
#'   most pairs have a count, and all are divided by their variance over their mean.
#' * A further division has to be nearly as sharp as those before it. To add 4% to the entropy of
#'   the sizes, it must add 1% to what the blocks explain.
#' * Roles have to explain a third more than communities.
#' * Each community is searched as a graph of its own, and is divided if that is sharp enough. So
#'   two classes of one year are told apart, although they meet each other more than the rest.
#'
#' If `clusters` asks for more communities than there are, the extra ones hold a few stray nodes. A
#' node with no count is put in the largest cluster, with that cluster's share as its `probability`.
#'
#' @section Several periods:
#' Each node is then followed through the periods. It stays in its cluster with a probability that
#' is learnt, and only differences between its periods can move it. A period in which it has no
#' count says nothing. In the sum of the periods those who moved can form clusters of their own, so
#' clusters that now prove alike are merged.
#'
#' @section The chains:
#' With several periods, up to 2,000 nodes x periods and up to 50,000 non-zero cells, the search
#' starts the chains of [dzipirm()]. A short pilot drops degree correction if the nodes are about
#' equally busy. The chains' clusters are reported unless they splinter the groups, as they do on
#' real contact data, or miss the number asked for. Chains that disagree are used only if the search
#' found no structure, and `print()` then says that they disagree.
#'
#' In all other cases the clusters are those of the search, and short chains hold them fixed while
#' they draw the blocks and the effects. The intervals of [tidy()] and the R-hat of [glance()] are
#' then about those alone. Either way [coef()], [predict()] and [simulate()] speak of your own
#' counts. Weights are fitted in whole units, as [cocluster()] describes, and scaled back.
#'
#' @section Limits:
#' At most 100 clusters are found. A network that is a continuum, such as trips between the stations
#' of a city, has no one right division, and its [stability][latentblocks-stability] says so. In a
#' network too large for the chains, clusters can be missed or doubled if a tenth or more of the
#' nodes move in each period, and [dzipirm()] suits that better. In a period in which the groups
#' dissolve, such as a lunch hour, the labels show who is with whom, and a cluster's number may
#' then pass to other members.
#'
#' @examples
#' set.seed(1)
#' truth <- simulate_dzipirm(60, intensity = 0.2 + diag(3), n_periods = 1, network = "undirected")
#' fit <- cocluster(truth$data, network = "undirected")
#' fit
#' head(tidy(fit, "rows"))
#' plot(fit, "graph")
#' @name cocluster-networks
NULL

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
    reason <- reason %||% "they did not settle on a few clusters"
    fit <- fit_given_paths(x, model, searches[[1]], reason, control)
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

# Short chains, which only draw the blocks and the effects. Dearer steps make them shorter.
held_schedule <- function(x, model, control, n_clusters = 1) {
  labels <- count_node_periods(x, model)
  work <- length(x$count) + 20 * labels + 200 * n_clusters^2
  iterations <- round(max(30, min(300, 1e7 / work)))
  control$warmup <- NULL
  control$draws <- control$draws %||% max(5, min(100, 1e6 %/% labels))
  schedule <- dzipirm_schedule(control, iterations, 2, labels)
  utils::modifyList(schedule, list(move_paths = FALSE, split_merge = 0L))
}

# The fit whose clusters are the `paths`. `reason` is why the chains did not choose them.
fit_given_paths <- function(x, model, paths, reason, control, seed = draw_seed()) {
  schedule <- held_schedule(x, model, control, max(paths$cluster))
  fit <- sample_dzipirm(x, model, schedule, control, paths$cluster, seed)
  fit$members[[1]]$probability[] <- paths$probability
  fit$search <- c(list(held = TRUE, reason = reason), paths[c("pattern", "tempered")])
  fit
}

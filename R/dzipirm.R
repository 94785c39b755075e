#' Cluster a count network that changes over time
#'
#' Fits the dynamic zero-inflated Poisson infinite relational model of Goto, Takagishi and Yadohisa
#' by Markov chain Monte Carlo. Nodes fall into clusters and may move between them. The number of
#' clusters is learnt, and has no cap. On real networks it is often dozens; for the few groups that
#' people know, use [cocluster()] or [coarsen()].
#'
#' @section The model:
#' The clusters have overall weights \eqn{\beta \sim Stick(\gamma)}, from which each node draws its
#' first cluster. Every later period has a transition matrix of its own, whose row \eqn{k} is a
#' Dirichlet process with base measure \eqn{\alpha_0 \beta + \kappa \delta_k}: a sticky HDP-HMM. The
#' count between a node in cluster \eqn{k} and one in cluster \eqn{l} is Poisson with mean
#' \eqn{\lambda_{kl}} with probability \eqn{w}, and otherwise an excess zero. The intensity
#' \eqn{\lambda_{kl}} has a gamma prior and is the same in every period. \eqn{w} has a beta prior,
#' and the methods report \eqn{1 - w} as the sparsity. An `NA` cell is left out.
#'
#' `zero_inflated = FALSE` is the paper's dPIRM. With `dynamic = FALSE` too it is PIRM, which fits
#' each period on its own. The periods then share no cluster, so each has cluster numbers of its
#' own.
#'
#' @section Degree correction:
#' The plain model can tell a busy node from a quiet one only by giving them different clusters.
#' With `degree_corrected = TRUE`, a cell's Poisson mean is \eqn{u_i(t) v_j(t) \lambda_{kl}}, where
#' \eqn{u} and \eqn{v} are the nodes' effects in that period: one for sending and one for receiving,
#' or a single one in an undirected network. \eqn{\lambda} is then the intensity between two nodes
#' of average effect.
#'
#' An effect takes one of 24 levels, evenly spaced in its log over the range of the totals. That
#' lets the zeros be counted in groups, so the sampler stays exact and sparse, and takes about three
#' times as long. The prior is a gamma law on those levels. Its mean is what the totals of the node
#' and the period suggest, raised to a power. That power and the shape are learnt, as
#' `effect_power` (uniform from 0 to 1) and `effect_shape` (exponential with mean 50). Where nodes
#' have totals of many thousands in a period, the levels are too coarse to explain them fully.
#'
#' @section Kinds of network:
#' * `"directed"`: the nodes are the union of the row and column names, matched by name.
#' * `"undirected"`: the same nodes, with each pair counted once. A symmetric array is taken as it
#'   is. In an edge list, or an array that is not symmetric, the two directions are added.
#' * `"bipartite"`: rows and columns are different things, and have clusters of their own.
#'
#' The diagonal of a one-mode network is modelled only if it has counts.
#'
#' @section How it is computed:
#' Each iteration draws every node's whole path by beam sampling, proposes splits and merges, and
#' then draws the blocks and the hyperparameters. It departs from the paper in these ways.
#' * The excess zeros are summed out of the paths, so that an iteration visits only the non-zero and
#'   `NA` cells. The transition matrices are summed out too.
#' * The beam's slice is on the weights, not on the transition probabilities, where it would hide a
#'   rare move however strongly the counts spoke for it.
#' * Splits and merges move whole groups through all periods, which single paths cannot.
#' * Each chain starts from a different spectral clustering of the periods added up.
#' * The paper gives each cell its own \eqn{w} (`zero_rate = "cell"`). One cell says nothing about
#'   a rate, so the sparsity then stays at its prior mean. The default has a \eqn{w} for each block.
#' * The hyperparameters are learnt; [dzipirm_control()] can fix them.
#'
#' Labels switch between draws, so the reported clusters are the partition of all nodes and periods
#' that lies closest to the posterior similarity (Binder's loss). They are numbered from the largest
#' down. Each draw is aligned with them before the intensities are averaged.
#'
#' @section When the chains disagree:
#' A warning says so if R-hat exceeds 1.1 for the log-likelihood or the number of clusters. Look at
#' `plot(fit, "trace")`. Traces that still drift need more `iterations`. Flat traces at different
#' levels are chains in different modes, which is usual where the counts vary more than a Poisson
#' law allows. Each chain then cuts the large groups into small clusters in its own way, and the
#' reported clusters keep only the divisions that most chains make (see `estimate` in
#' [dzipirm_control()]). [summary()] says which of them the chains agree on. More `chains` steady
#' them, but the credible intervals and the posterior of the number of clusters remain rough. Degree
#' correction makes the clusters fewer, but does not make such chains agree.
#'
#' @section Limits:
#' 100,000 periods (1,000 with `dynamic = FALSE`), 100 million for nodes x periods, and 10 million
#' for iterations x chains. A fit that would need more memory than is free is refused before it
#' starts. The time of an iteration is linear in the non-zeros and in nodes x periods, and quadratic
#' in the number of clusters.
#'
#' @param x Counts: the result of [as_counts()] or [read_counts()], or anything that [as_counts()]
#'   takes without further arguments.
#' @param network A string: `"directed"`, `"undirected"` or `"bipartite"`. A graph is by default
#'   what it says it is.
#' @param zero_inflated `TRUE` or `FALSE`: whether there are excess zeros.
#' @param dynamic `TRUE` to link the periods, or `FALSE` to fit each on its own.
#' @param zero_rate A string: whether each `"block"`, `"period"` or `"cell"` has its own probability
#'   of an excess zero.
#' @param iterations A whole number: the length of each chain, warm-up included.
#' @param chains A whole number of chains. They run on threads, or on the workers of a
#'   [future::plan()]; see [latentblocks-jobs].
#' @param control Options from [dzipirm_control()].
#' @param clusters `NULL`, or a whole number: how many clusters to report. A bipartite network may
#'   have two, for the rows and the columns, and `NA` leaves that side as it is. The model and its
#'   draws are the same, with any number of clusters. Those that they support are then merged, each
#'   time the two whose union costs the least likelihood in a Poisson block model. If they support
#'   fewer than were asked for, the fit has those, with a warning. With `dynamic = FALSE` the number
#'   is for each period.
#' @param degree_corrected `TRUE` or `FALSE`: whether each node has an effect for how busy it is.
#' @return A fit of class `dzipirm`: plain data, which [saveRDS()] can store. Read it with
#'   [summary()][summary.dzipirm], [plot()][plot.dzipirm], [predict()][predict.dzipirm],
#'   [row_clusters()] and the other methods, and not through its fields.
#' @references Goto, S., Takagishi, M. and Yadohisa, H. (2018). Bi-clustering for time-varying
#'   relational count data analysis. Preprint.
#' @examples
#' set.seed(1)
#' truth <- simulate_dzipirm()
#' fit <- dzipirm(truth$data)
#' summary(fit)
#' table(row_clusters(fit), truth$row_clusters)
#' @export
dzipirm <- function(x, network = c("directed", "undirected", "bipartite"), zero_inflated = TRUE,
                    dynamic = TRUE, zero_rate = c("block", "period", "cell"), iterations = 1000,
                    chains = 4, control = dzipirm_control(), clusters = NULL,
                    degree_corrected = FALSE) {
  declared <- !missing(network)
  network <- check_choice(network, c("directed", "undirected", "bipartite"))
  zero_rate <- check_choice(zero_rate, c("block", "period", "cell"))
  if (!check_flag(zero_inflated)) zero_rate <- "none"
  dynamic <- check_flag(dynamic)
  degree_corrected <- check_flag(degree_corrected)
  iterations <- check_whole(iterations)
  chains <- check_whole(chains, max = 1000)
  control <- check_control(control, "dzipirm_control")
  x <- as_counts(x)
  check_has_counts(x)
  check_whole_counts(x)
  x <- as_network(x, if (declared) network else x$source$network %||% network)
  clusters <- check_network_clusters(clusters, x$source$network, dim(x))
  model <- dzipirm_model(x, zero_rate, dynamic, degree_corrected, clusters)
  schedule <- dzipirm_schedule(control, iterations, chains, count_node_periods(x, model))
  fit <- with_origin(sample_dzipirm(x, model, schedule, control))
  warn_of_doubt(doubt_fewer_clusters(fit), "fewer_clusters")
  warn_of_doubt(doubt_mixing(fit), "convergence")
  fit
}

# `x` has been through as_network(). The sampler takes weights in whole units, each of which stands
# for `unit`.
dzipirm_model <- function(x, zero_rate, dynamic, degree_corrected, clusters) {
  network <- x$source$network
  total <- function(x) sum(x$count, na.rm = TRUE)
  list(
    network = network, zero_rate = zero_rate, dynamic = dynamic, loops = has_loops(x, network),
    clusters = clusters, degree_corrected = degree_corrected,
    unit = if (has_weights(x)) total(x) / total(in_whole_units(x))
  )
}

count_unit <- function(model) {
  model[["unit"]] %||% 1
}

# Runs the chains, and gives the fit. `start` is NULL, or the labels of a one-mode network.
sample_dzipirm <- function(x, model, schedule, control, start = NULL, seed = draw_seed()) {
  check_dzipirm_size(x, model, schedule, control)
  counts <- in_whole_units(x)
  linked <- model$dynamic && length(x$periods) > 1
  effects <- if (model$degree_corrected) effect_prior(counts)
  priors <- dzipirm_priors(control, model$zero_rate, counts$count, linked, effects)
  networks <- lapply(sampler_networks(counts, model), function(network) {
    c(network, list(effects = effects_in_periods(effects, network$periods)))
  })
  n_tasks <- schedule$chains * length(networks)
  runs <- run_tasks(
    n_tasks, cpp_dzipirm_chains, networks, priors, schedule,
    if (!is.null(start)) list(labels = list(start)),
    control = control, label = "Sampling", total = as.numeric(n_tasks) * schedule$iterations,
    seed = seed
  )
  parts <- Map(
    function(network, runs) list(periods = network$periods, runs = runs),
    networks, unname(split(runs, rep_len(seq_along(networks), n_tasks)))
  )
  new_dzipirm(x, parts, networks, model, priors, schedule, control)
}

# NULL, or a number for each mode, with NA where there is none.
check_network_clusters <- function(clusters, network, shape) {
  if (is.atomic(clusters) && length(clusters) == 1) clusters <- c(clusters, clusters)
  pair <- check_clusters(clusters, c(1, 1), shape)$clusters
  if (all(is.na(pair))) {
    return(NULL)
  }
  if (network == "bipartite") {
    return(pair)
  }
  one <- unique(pair[!is.na(pair)])
  if (length(one) > 1) {
    abort_argument(
      "clusters", "one whole number", clusters,
      "The rows and the columns of this network are the same nodes, with the same clusters."
    )
  }
  one
}

count_node_periods <- function(x, model) {
  size <- as.numeric(dim(x))
  (size[1] + if (model$network == "bipartite") size[2] else 0) * size[3]
}

check_dzipirm_size <- function(x, model, schedule, control) {
  cure <- "Use longer periods, or drop rare rows and columns in as_counts()."
  periods <- length(x$periods)
  labels <- count_node_periods(x, model)
  steps <- as.numeric(schedule$iterations) * schedule$chains
  check_limit(periods, if (model$dynamic) 1e5 else 1e3, "periods", cure)
  check_limit(labels, 1e8, "nodes x periods", cure)
  check_limit(steps, 1e7, "iterations x chains", "Use fewer `iterations` or `chains`.")

  # Each running chain has its own copy of the network, and three states. A kept draw is held by
  # both C++ and R, and its blocks are counted as if there were 30 clusters.
  parts <- if (model$dynamic) 1 else periods
  sums <- if (model$degree_corrected) 2 * n_effect_levels - 1 else 1
  layers <- if (model$zero_rate == "period") periods else parts
  running <- min(schedule$chains * parts, control$threads) *
    (24 * length(x$count) + 50 * labels + 6000 * sums * periods + 1e5 * (sums - 1) * layers) / parts
  kept <- as.numeric(schedule$kept) * schedule$chains *
    (8 * labels * (1 + 2 * model$degree_corrected) + 3e4 * parts)
  check_memory(
    60 * length(x$count) + running + kept + 300 * steps * parts,
    paste(cure, "Fewer `chains`, or fewer `draws` in dzipirm_control(), also need less.")
  )
}

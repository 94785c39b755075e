# latentblocks beside other packages, on work that both sides can do. None of them is a dependency.
# With LATENTBLOCKS_INSTALL_PEERS=true the case `installed` puts those that are missing in a library
# of their own, which LATENTBLOCKS_PEERS may name. The other cases use the peers that they find.

source(file.path("inst", "bench", "peers-run.R"))

# Each fit takes dense data and `clusters` (NULL to search), and gives the labels `rows` and `cols`.

fit_ours <- function(x, clusters, ...) {
  fit <- if (max(x) > 1) {
    latentblocks::zipdlbm(x, clusters, control = latentblocks::zipdlbm_control(...))
  } else {
    latentblocks::lbm_mnar(x, clusters, control = latentblocks::lbm_mnar_control(...))
  }
  list(rows = latentblocks::row_clusters(fit), cols = latentblocks::col_clusters(fit))
}

# It counts the clusters of both sides together, and reaches a number only through those below it.
fit_blockmodels <- function(x, clusters) {
  law <- if (max(x) > 1) blockmodels::BM_poisson else blockmodels::BM_bernoulli
  limits <- if (is.null(clusters)) c(4, 20) else rep(sum(clusters), 2)
  model <- law("LBM", x,
    verbosity = 0, plotting = "", ncores = 1, explore_min = limits[1], explore_max = limits[2]
  )
  model$estimate()
  best <- model$memberships[[if (is.null(clusters)) which.max(model$ICL) else sum(clusters)]]
  list(rows = max.col(best$Z1, "first"), cols = max.col(best$Z2, "first"))
}

# It always searches, so a fixed number of clusters is only where it starts.
fit_greed <- function(x, clusters, ...) {
  start <- if (is.null(clusters)) 20 else sum(clusters)
  fit <- greed::greed(x, model = greed::DcLbm(), K = start, ...)
  list(rows = fit@clrow, cols = fit@clcol)
}

# It has no search, so it takes part only where the clusters are fixed.
fit_blockcluster <- function(x, clusters) {
  law <- if (max(x) > 1) blockcluster::coclusterContingency else blockcluster::coclusterBinary
  fit <- law(x, nbcocluster = clusters)
  list(rows = fit@rowclass, cols = fit@colclass)
}

# It always learns the number of clusters.
fit_dzipirm <- function(x, clusters, ...) {
  list(rows = latentblocks::row_clusters(latentblocks::dzipirm(x, ...)))
}

# It has no law for counts, and an ICL only for binary links.
fit_dynsbm <- function(x, clusters, nstart = 25) {
  select <- function(top, ...) {
    dynsbm::select.dynsbm(aperm(pmin(x, top), c(3, 1, 2)), ...,
      directed = TRUE, fixed.param = TRUE, nstart = nstart, nb.cores = 1, plot = FALSE
    )
  }
  if (!is.null(clusters)) {
    fit <- select(3, Qmin = clusters[1], Qmax = clusters[1], edge.type = "discrete", K = 3)[[1]]
    return(list(rows = fit$membership))
  }
  fits <- select(1, Qmin = 2, Qmax = 6, edge.type = "binary")
  list(rows = fits[[which.max(vapply(fits, dynsbm:::compute.icl, 0))]]$membership)
}

# `fit` with other settings. It is sent to another process, so it carries `fit` with it.
with_settings <- function(fit, settings) {
  rlang::new_function(formals(fit)[1:2], as.call(c(fit, quote(x), quote(clusters), settings)))
}

matrix_fits <- function(clusters) {
  fits <- list(
    latentblocks = fit_ours, blockmodels = fit_blockmodels, greed = fit_greed,
    blockcluster = fit_blockcluster,
    `latentblocks, one start` = with_settings(fit_ours, list(searches = 1, starts = 1, swaps = 0)),
    `greed, Seed()` = with_settings(fit_greed, list(alg = quote(greed::Seed())))
  )
  fits[names(fits) != "blockcluster" | !is.null(clusters)]
}

network_fits <- list(
  latentblocks = fit_dzipirm, dynsbm = fit_dynsbm,
  `latentblocks, one chain of 100` = with_settings(fit_dzipirm, list(iterations = 100, chains = 1)),
  `dynsbm, one start` = with_settings(fit_dynsbm, list(nstart = 1))
)

# Data sets. Each simulated one has the dense `data`, and the true `rows` and `cols`.

block_pattern <- rbind(c(3, 1, 1), c(1, 3, 1), c(1, 1, 3), c(2, 2, 0.5))

# A plain latent block model, drawn without this package. `draw(mean)` gives the cells.
draw_blocks <- function(size, means, draw) {
  rows <- sample(nrow(means), size[1], replace = TRUE)
  cols <- sample(ncol(means), size[2], replace = TRUE)
  list(data = matrix(draw(means[rows, cols]), size[1]), rows = rows, cols = cols)
}

draw_poisson <- function(size) {
  draw_blocks(size, block_pattern / 6, function(mean) stats::rpois(length(mean), mean))
}

draw_binary <- function(size) {
  draw_blocks(size, block_pattern / 10, function(mean) stats::rbinom(length(mean), 1, mean))
}

draw_zero_inflated <- function(size) {
  truth <- simulate_zipdlbm("constant", size[1], size[2], 1, block_pattern, sparsity = 0.7)
  list(
    data = unname(as.array(truth$data)[, , 1]), rows = truth$row_clusters, cols = truth$col_clusters
  )
}

draw_network <- function(size) {
  truth <- simulate_dzipirm(size[1],
    n_periods = size[2], intensity = 0.2 + diag(0.6, 4), loops = FALSE
  )
  list(data = unname(as.array(truth$data)), rows = truth$row_clusters)
}

draw_sets <- function(draw, size, n = 3) {
  lapply(seq_len(n), function(seed) withr::with_seed(seed, draw(size)))
}

tiny_set <- function(draw, size = c(20, 15)) draw_sets(draw, size, 1)[[1]]$data

# Real data have no true clusters, so partitions are scored by the Poisson block model, which
# blockmodels fits: its log-likelihood of counts and labels, less the usual penalty for parameters.
poisson_icl <- function(found, set) {
  x <- set$data
  sizes <- lapply(found[c("rows", "cols")], function(labels) c(table(labels)))
  totals <- t(rowsum(t(rowsum(x, c(found$rows))), c(found$cols)))
  means <- totals / outer(sizes$rows, sizes$cols)
  labels <- vapply(sizes, FUN.VALUE = 0, function(n) {
    sum(n * log(n / sum(n))) - (length(n) - 1) / 2 * log(sum(n))
  })
  counts <- sum((totals * log(means))[totals > 0]) - sum(x) - sum(lfactorial(x))
  round(counts + sum(labels) - length(totals) / 2 * log(length(x)))
}

# Cases

bench_case(
  "installed",
  "The version of each peer, or why it is absent. In every case below each package runs in its own
   process on one core, from the same dense data to the labels, with its default settings, after a
   tiny fit that loads its code. Times and scores are means over the data sets; memory is the peak
   above the process just before the fits. ARI is the mean of the rows' and the columns'. With fixed
   clusters, blockmodels is given their sum and climbs to it, and greed starts its search from it.
   greed fits its degree-corrected Poisson model, which is its one model for a rectangular matrix.
   The targets are for default settings. The quickest settings are also shown side by side: ours are
   `searches = 1, starts = 1, swaps = 0`, and greed's is `Seed()` in place of its genetic search.
   A package is stopped at the first fit that passes the cap, which then stands for its time.",
  for (name in peer_names) record(name, peer_status(name))
)

simulated <- list(
  poisson = list(draw = draw_poisson, what = "plain Poisson counts"),
  zero_inflated = list(draw = draw_zero_inflated, what = "counts, 70% zeroed"),
  binary = list(draw = draw_binary, what = "0 and 1, with none missing")
)
for (clusters in list(c(4, 3), NULL)) {
  mode <- if (is.null(clusters)) "searched" else "fixed"
  for (kind in names(simulated)) {
    setting <- simulated[[kind]]
    bench_case(
      paste(kind, mode, sep = "_"),
      sprintf("Three 300 x 200 matrices of %s, in 4 x 3 clusters, %s.", setting$what, mode),
      compare(
        matrix_fits(clusters), draw_sets(setting$draw, c(300, 200)),
        tiny_set(setting$draw), clusters,
        cap = 20
      )
    )
  }
}

for (clusters in list(c(6, 6), NULL)) {
  mode <- if (is.null(clusters)) "searched" else "fixed"
  bench_case(
    paste0("london_", mode),
    paste0(
      "London's trips from 8 to 9, with the clusters ", if (is.null(clusters)) mode else "6 x 6",
      ". One empty row and one empty column are left out, which gives 790 x 790. There are no true
       clusters, so each partition is scored by the ICL of a plain Poisson block model."
    ),
    {
      trips <- london_counts()
      hour <- unname(as.array(trips[, , "8"])[, , 1])
      hour <- list(data = hour[rowSums(hour) > 0, colSums(hour) > 0])
      compare(
        matrix_fits(clusters), list(hour), tiny_set(draw_poisson), clusters,
        cap = 20, score = poisson_icl, score_name = "ICL"
      )
    }
  )
}

for (clusters in list(4, NULL)) {
  bench_case(
    paste0("network_", if (is.null(clusters)) "searched" else "fixed"),
    paste(
      "A directed count network of 100 nodes in 4 clusters over 6 periods, where a tenth of the
       nodes move each period. dzipirm() learns the number of clusters. dynsbm has no law for
       counts:",
      if (is.null(clusters)) {
        "it is given the links, and chooses from 2 to 6 clusters by ICL."
      } else {
        "it is given the true number, and counts as the levels 0, 1, 2 and more."
      },
      "ARI is the mean over periods."
    ),
    compare(
      network_fits, draw_sets(draw_network, c(100, 6), 1), tiny_set(draw_network, c(16, 3)),
      clusters,
      cap = 70, score = period_ari
    )
  )
}

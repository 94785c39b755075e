# The sampler against the model: an enumerated posterior, Geweke's test, and the paper's Theorem 1.

fixed <- dzipirm_control(
  alpha = 1.5, kappa = 0.8, gamma = 1.2, intensity_prior = c(1.5, 0.6), zero_prior = c(2, 1.3)
)

enumerated_cases <- list(
  list(kind = "directed", shape = c(3, 3, 2), loops = TRUE, zero_rate = "block"),
  list(kind = "directed", shape = c(2, 2, 3), loops = FALSE, zero_rate = "none"),
  list(kind = "undirected", shape = c(3, 3, 2), loops = FALSE, zero_rate = "block"),
  list(kind = "undirected", shape = c(2, 2, 3), loops = TRUE, zero_rate = "cell"),
  list(kind = "bipartite", shape = c(2, 2, 2), loops = FALSE, zero_rate = "block"),
  list(kind = "directed", shape = c(2, 2, 2), loops = TRUE, zero_rate = "block", levels = 2L),
  list(kind = "directed", shape = c(3, 3, 1), loops = FALSE, zero_rate = "none", levels = 2L),
  list(kind = "undirected", shape = c(4, 4, 1), loops = FALSE, zero_rate = "block", levels = 3L),
  list(kind = "undirected", shape = c(2, 2, 2), loops = TRUE, zero_rate = "cell", levels = 3L),
  list(kind = "bipartite", shape = c(3, 3, 1), loops = FALSE, zero_rate = "block", levels = 2L)
)

case_name <- function(case) {
  paste(c(case$kind, case$zero_rate, if (!is.null(case$levels)) "with effects"), collapse = " ")
}

for (case in enumerated_cases) {
  test_that(paste("draws follow the enumerated posterior:", case_name(case)), {
    set.seed(1)
    cells <- modelled_cells(case$shape, case$kind, case$loops)
    counts <- rep_len(c(6, 0, 1, NA, 0, 4, 1, 0, 7, 2, 0), nrow(cells))
    effects <- tiny_effects(case$levels, case$shape, case$kind)
    exact <- enumerated_features(
      cells, counts, case$shape, case$kind, case$zero_rate, fixed, effects
    )
    network <- tiny_network(cells, counts, case$shape, case$kind, case$loops, effects)
    priors <- dzipirm_priors(fixed, case$zero_rate, counts, linked = TRUE)
    moves <- list(paths = list(0, TRUE), `split-merge` = list(4, FALSE), both = list(1, TRUE))
    for (name in names(moves)) {
      move <- moves[[name]]
      draws <- sample_network(network, priors, 20000, move[[1]], move[[2]], kept = 5000)
      features <- do.call(cbind, lapply(seq_along(draws[[1]]$modes), function(m) {
        partition_features(do.call(rbind, lapply(draws, function(draw) draw$modes[[m]]$labels)))
      }))
      features <- cbind(features, do.call(rbind, lapply(lapply(draws, drawn_sets), unlist)))
      batches <- rowsum(1 * features, rep(1:50, each = 100)) / 100
      error <- pmax(apply(batches, 2, stats::sd) / sqrt(50), 0.001)
      expect_lt(max(error), 0.02, label = name)
      expect_lt(max(abs(colMeans(features) - exact) / error), 4.5, label = name)
    }
  })
}

geweke_means <- c(alpha = 2, kappa = 3, gamma = 1, activity = 6, effect_prior = 3)

# The prior's paths, by stick breaking and a Polya urn for each row of each transition matrix.
draw_prior_mode <- function(n_nodes, n_periods, means) {
  mode <- as.list(stats::setNames(stats::rexp(3, 1 / means), c("alpha", "kappa", "gamma")))
  breaks <- stats::rbeta(150, 1, mode$gamma)
  weights <- breaks * cumprod(c(1, 1 - breaks[-150]))
  labels <- matrix(sample.int(150, n_nodes, TRUE, weights), n_nodes, n_periods)
  for (t in seq_len(n_periods)[-1]) {
    for (i in seq_len(n_nodes)) {
      from <- labels[i, t - 1]
      earlier <- which(labels[seq_len(i - 1), t - 1] == from)
      mass <- mode$alpha * weights + tabulate(labels[earlier, t], 150)
      mass[from] <- mass[from] + mode$kappa
      labels[i, t] <- sample.int(150, 1, prob = mass)
    }
  }
  used <- unique(as.vector(labels))
  c(mode, list(labels = match(labels, used), weights = weights[used]))
}

draw_prior_state <- function(shape, kind, zero_rate, effects) {
  modes <- lapply(seq_len(1 + (kind == "bipartite")), function(m) {
    draw_prior_mode(shape[m], shape[3], geweke_means[1:3])
  })
  n <- c(length(modes[[1]]$weights), length(modes[[length(modes)]]$weights))
  blocks <- function(values) {
    values <- matrix(values, n[1])
    if (kind == "undirected") values[lower.tri(values)] <- t(values)[lower.tri(values)]
    values
  }
  share <- stats::runif(1)
  prior <- fixed$zero_prior
  if (zero_rate == "block") prior <- 1 + c(share, 1 - share) * stats::rexp(1, 1 / geweke_means[4])
  w <- stats::rbeta(if (zero_rate == "block") prod(n) else shape[3], prior[1], prior[2])
  spread <- c(stats::rexp(1, 1 / geweke_means[["effect_prior"]]), stats::runif(1))
  modes[[1]]$levels <- lapply(expected_sets(effects, kind), function(expected) {
    chances <- level_prior(effects, spread[1], spread[2])
    vapply(expected, function(mean) sample.int(effects$n, 1, prob = chances[, mean]), 0L)
  })
  list(
    effect_prior = if (is.null(effects)) c(2, 0.9) else spread,
    modes = modes, intensity = blocks(stats::rgamma(prod(n), 1.5, 0.6)), activity_prior = prior,
    activity = stats::qlogis(if (zero_rate == "block") blocks(w) else matrix(w))
  )
}

# The intensity and the probability of being Poisson of each of `cells`.
cell_laws <- function(state, cells, shape, zero_rate, effects) {
  block <- cbind(
    matrix(state$modes[[1]]$labels, shape[1])[cells[, c(1, 3)]],
    matrix(state$modes[[length(state$modes)]]$labels, shape[2])[cells[, c(2, 3)]]
  )
  logit <- if (zero_rate == "block") state$activity[block] else state$activity[cells[, 3]]
  scale <- cell_scales(drawn_sets(state), effects, cells, shape)
  list(intensity = state$intensity[block] * scale, w = stats::plogis(logit))
}

draw_cell_counts <- function(laws) {
  counts <- stats::rpois(length(laws$w), laws$intensity) * (stats::runif(length(laws$w)) < laws$w)
  replace(counts, 2, NA)
}

geweke_features <- function(state, laws, counts, shape) {
  by_mode <- Map(function(mode, n) {
    z <- mode$labels
    c(
      max(z), z[1] == z[2], z[1] == z[n + 1], z[1] == z[length(z)], z[n + 1] == z[n + 2],
      mode$weights[z[1]], log1p(c(mode$alpha, mode$kappa, mode$gamma))
    )
  }, state$modes, shape[seq_along(state$modes)])
  c(
    unlist(by_mode), log1p(state$activity_prior), log(laws$intensity[1]), mean(laws$intensity),
    laws$w[1], mean(laws$w^2), mean(counts == 0, na.rm = TRUE),
    mean(abs(counts - laws$w * laws$intensity), na.rm = TRUE), log1p(state$effect_prior),
    unlist(lapply(drawn_sets(state), function(levels) c(levels[1:2], mean(levels^2))))
  )
}

geweke_cases <- list(
  list(kind = "directed", shape = c(3, 3, 3), loops = TRUE, zero_rate = "block"),
  list(kind = "undirected", shape = c(4, 4, 2), loops = FALSE, zero_rate = "period"),
  list(kind = "bipartite", shape = c(3, 2, 2), loops = FALSE, zero_rate = "block"),
  list(kind = "directed", shape = c(3, 3, 2), loops = FALSE, zero_rate = "period", levels = 3L),
  list(kind = "undirected", shape = c(3, 3, 2), loops = TRUE, zero_rate = "block", levels = 4L)
)

for (case in geweke_cases) {
  test_that(paste("sampling and redrawing the data in turn keeps the prior:", case_name(case)), {
    set.seed(2)
    steps <- 2000
    cells <- modelled_cells(case$shape, case$kind, case$loops)
    effects <- tiny_effects(case$levels, case$shape, case$kind)
    priors <- dzipirm_priors(
      dzipirm_control(
        intensity_prior = fixed$intensity_prior,
        zero_prior = if (case$zero_rate != "block") fixed$zero_prior
      ),
      case$zero_rate, 1,
      linked = TRUE, effects = effects
    )
    for (name in names(geweke_means)) priors[[name]]$prior_mean <- geweke_means[[name]]
    observe <- function(state) {
      laws <- cell_laws(state, cells, case$shape, case$zero_rate, effects)
      counts <- draw_cell_counts(laws)
      list(counts = counts, features = geweke_features(state, laws, counts, case$shape))
    }
    forward <- t(replicate(steps, {
      observe(draw_prior_state(case$shape, case$kind, case$zero_rate, effects))$features
    }))
    for (split_merge in c(0, 2)) {
      chained <- forward
      state <- NULL
      seen <- list(counts = rep(1, nrow(cells)))
      for (step in seq_len(steps)) {
        network <- tiny_network(cells, seen$counts, case$shape, case$kind, case$loops, effects)
        state <- sample_network(network, priors, 3, split_merge, TRUE, state, kept = 1)[[1]]
        seen <- observe(state)
        chained[step, ] <- seen$features
      }
      batches <- rowsum(chained, rep(1:20, each = steps / 20)) / (steps / 20)
      variance <- apply(batches, 2, stats::var) / 20 + apply(forward, 2, stats::var) / steps
      z <- (colMeans(chained) - colMeans(forward)) / sqrt(variance + 1e-12)
      expect_lt(max(abs(z)), 4.5, label = paste("split_merge =", split_merge))
    }
  })
}

test_that("the intensities of dPIRM and dZIPIRM are related as Theorem 1 says", {
  set.seed(3)
  shape <- c(5, 5, 2)
  cells <- modelled_cells(shape, "directed", TRUE)
  # At this intensity no zero is Poisson, so the sum of r is the number of non-zeros.
  counts <- stats::rpois(50, 40) * (stats::runif(50) < 0.4)
  network <- tiny_network(cells, counts, shape, "directed", TRUE)
  start <- list(
    modes = list(list(labels = rep(1L, 10), weights = 0.5, alpha = 1, kappa = 1, gamma = 1)),
    intensity = matrix(40), activity = matrix(0), activity_prior = c(1, 1)
  )
  intensity <- function(zero_rate) {
    priors <- dzipirm_priors(fixed, zero_rate, counts, linked = TRUE)
    vapply(sample_network(network, priors, 5000, 0, FALSE, start), `[[`, 0, "intensity")
  }
  plain <- intensity("none")
  expect_equal(mean(plain), (1.5 + sum(counts)) / (0.6 + 50), tolerance = 0.003)
  ratio <- (0.6 + sum(counts > 0)) / (0.6 + 50)
  for (zero_rate in c("cell", "block")) {
    inflated <- intensity(zero_rate)
    expect_equal(mean(plain), ratio * mean(inflated), tolerance = 0.003)
    expect_equal(stats::var(plain), ratio^2 * stats::var(inflated), tolerance = 0.1)
  }
})

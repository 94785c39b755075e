# Oracles for the sampler of dzipirm(), written from the model and sharing no code with it.

# A short fit, whose chains need not agree.
quick_dzipirm <- function(x, ..., iterations = 60, chains = 2) {
  withCallingHandlers(
    dzipirm(x, ..., iterations = iterations, chains = chains),
    latentblocks_warning_convergence = function(warning) invokeRestart("muffleWarning")
  )
}

# Which cells of a rows x columns x periods array the model covers, each once.
modelled_cells <- function(shape, kind, loops) {
  cells <- arrayInd(seq_len(prod(shape)), shape)
  kept <- kind == "bipartite" | (loops & cells[, 1] == cells[, 2]) | cells[, 1] < cells[, 2] |
    (kind == "directed" & cells[, 1] > cells[, 2])
  cells[kept, , drop = FALSE]
}

# The sampler's input, from `counts` at `cells`.
tiny_network <- function(cells, counts, shape, kind, loops, effects = NULL) {
  x <- array(0, shape)
  x[cells] <- counts
  if (kind == "undirected") x[cells[, c(2, 1, 3)]] <- counts
  listed <- which(is.na(x) | x > 0)
  at <- arrayInd(listed, shape)
  counts <- list(
    row = at[, 1], col = at[, 2], period = at[, 3], count = x[listed],
    row_names = as.character(seq_len(shape[1])), col_names = as.character(seq_len(shape[2])),
    periods = as.character(seq_len(shape[3]))
  )
  network <- sampler_network(structure(counts, class = "latentblocks_counts"), kind, loops)
  c(network, list(effects = effects))
}

# A prior of the effects with `n` levels, or NULL. Nodes differ in the level that is expected.
tiny_effects <- function(n, shape, kind) {
  if (!is.null(n)) {
    rows <- rep_len(c(1L, n, 2L), shape[1] * shape[3])
    cols <- if (kind == "undirected") rows else rep_len(c(n, 1L), shape[2] * shape[3])
    list(n = n, lowest = -0.6, step = 0.7, expected = list(rows = rows, cols = cols))
  }
}

# The sets of levels that a state has: those of the rows, and of the columns if they differ.
expected_sets <- function(effects, kind) {
  unname(effects$expected[if (kind == "undirected") 1 else 1:2])
}

# Levels x expected levels: a gamma density of the log of the effect, kept to the levels.
level_prior <- function(effects, shape, power) {
  value <- exp(effects$lowest + (seq_len(effects$n) - 1) * effects$step)
  proportions(outer(value, shape / value^power, function(x, rate) x * dgamma(x, shape, rate)), 2)
}

# The product of the effects of each of `cells`, from the `sets` of levels.
cell_scales <- function(sets, effects, cells, shape) {
  if (is.null(effects)) {
    return(rep(1, nrow(cells)))
  }
  rows <- matrix(sets[[1]], shape[1])[cells[, c(1, 3)]]
  cols <- matrix(sets[[length(sets)]], shape[2])[cells[, c(2, 3)]]
  exp(2 * effects$lowest + (rows + cols - 2) * effects$step)
}

drawn_sets <- function(draw) {
  unlist(lapply(draw$modes, `[[`, "levels"), recursive = FALSE)
}

# One chain's draws, all of them unless fewer are `kept`.
sample_network <- function(network, priors, iterations, split_merge, move_paths, start = NULL,
                           kept = iterations) {
  schedule <- list(
    iterations = iterations, warmup = 0, kept = kept, split_merge = split_merge,
    move_paths = move_paths
  )
  run <- list(threads = 1L, seed = draw_seed(), progress = NULL)
  cpp_dzipirm_chains(run, 1L, list(network), priors, schedule, start)[[1]]$draws
}

# Every partition of n items, one to a line.
all_partitions <- function(n) {
  partitions <- matrix(1L)
  for (item in seq_len(n - 1)) {
    choices <- apply(partitions, 1, max) + 1L
    repeated <- partitions[rep(seq_along(choices), choices), , drop = FALSE]
    partitions <- cbind(repeated, sequence(choices))
  }
  partitions
}

multiply_polynomials <- function(a, b) {
  as.vector(tapply(outer(a, b), outer(seq_along(a), seq_along(b), "+"), sum))
}

# The prior probability of a partition of nodes x periods. Given the weights it is a polynomial in
# them, and the mean of each monomial is Ewens's formula.
partition_prior <- function(labels, alpha, kappa, gamma) {
  n <- max(labels)
  steps <- lapply(seq_len(ncol(labels))[-1], function(t) {
    table(factor(labels[, t - 1], 1:n), factor(labels[, t], 1:n))
  })
  leaving <- unlist(lapply(steps, rowSums))
  joint <- prod(gamma(alpha + kappa) / gamma(alpha + kappa + leaving))
  for (to in 1:n) {
    terms <- c(rep(0, sum(labels[, 1] == to)), 1)
    for (step in steps) {
      for (constant in sequence(step[, to]) - 1 + kappa * (rep(1:n, step[, to]) == to)) {
        terms <- multiply_polynomials(terms, c(constant, alpha))
      }
    }
    joint <- multiply_polynomials(joint, c(0, gamma * terms[-1] * gamma(seq_along(terms[-1]))))
  }
  sum(joint * gamma(gamma) / gamma(gamma + seq_along(joint) - 1))
}

# The probability of one block's counts, up to their factorials, summed over which of its zeros are
# Poisson. Each count has the `scale` of its effects.
block_evidence <- function(counts, scale, zero_rate, intensity_prior, zero_prior) {
  scale <- scale[!is.na(counts)]
  counts <- counts[!is.na(counts)]
  off <- 0
  exposure <- sum(scale)
  for (own in scale[counts == 0]) {
    off <- c(off, off + 1)
    exposure <- c(exposure, exposure - own)
  }
  on <- length(counts) - off
  w <- zero_prior[1] / sum(zero_prior)
  chance <- switch(zero_rate,
    none = off == 0,
    cell = w^on * (1 - w)^off,
    block = beta(zero_prior[1] + on, zero_prior[2] + off) / beta(zero_prior[1], zero_prior[2])
  )
  a <- intensity_prior[1]
  b <- intensity_prior[2]
  shape <- a + sum(counts)
  prod(scale^counts) * sum(chance * b^a / gamma(a) * gamma(shape) / (b + exposure)^shape)
}

# For each partition of a mode: whether each two node-periods are together, and its size.
partition_features <- function(partitions) {
  pairs <- utils::combn(ncol(partitions), 2)
  cbind(
    partitions[, pairs[1, ]] == partitions[, pairs[2, ]],
    outer(do.call(pmax, as.data.frame(partitions)), seq_len(ncol(partitions)), "==")
  )
}

# The posterior means of partition_features(), for each mode in turn, and then of the levels of the
# `effects`, whose prior has its first values. `fixed` has the other priors.
enumerated_features <- function(cells, counts, shape, kind, zero_rate, fixed, effects = NULL) {
  modes <- seq_len(1 + (kind == "bipartite"))
  partitions <- lapply(modes, function(m) all_partitions(shape[m] * shape[3]))
  priors <- lapply(modes, function(m) {
    apply(partitions[[m]], 1, function(labels) {
      partition_prior(matrix(labels, shape[m]), fixed$alpha, fixed$kappa, fixed$gamma)
    })
  })
  for (prior in priors) testthat::expect_equal(sum(prior), 1)
  expected <- expected_sets(effects, kind)
  levels <- as.matrix(expand.grid(rep(list(seq_len(effects$n %||% 1)), sum(lengths(expected)))))
  choices <- if (is.null(effects)) list(NULL) else asplit(levels, 1)
  states <- as.matrix(expand.grid(lapply(priors, seq_along)))
  posterior <- vapply(choices, FUN.VALUE = numeric(nrow(states)), function(level) {
    sets <- if (!is.null(effects)) split(level, rep(seq_along(expected), lengths(expected)))
    scale <- cell_scales(sets, effects, cells, shape)
    prior <- if (!is.null(effects)) level_prior(effects, 2, 0.9)[cbind(level, unlist(expected))]
    apply(states, 1, function(state) {
      labels <- lapply(modes, function(m) matrix(partitions[[m]][state[m], ], shape[m]))
      k <- labels[[1]][cells[, c(1, 3)]]
      l <- labels[[length(modes)]][cells[, c(2, 3)]]
      block <- if (kind == "undirected") paste(pmin(k, l), pmax(k, l)) else paste(k, l)
      evidence <- vapply(split(seq_along(block), block), FUN.VALUE = 0, function(own) {
        block_evidence(counts[own], scale[own], zero_rate, fixed$intensity_prior, fixed$zero_prior)
      })
      prod(evidence, mapply(`[`, priors, state), prior)
    })
  })
  posterior <- proportions(posterior)
  c(
    unlist(lapply(modes, function(m) {
      colSums(partition_features(partitions[[m]])[states[, m], ] * rowSums(posterior))
    })),
    if (!is.null(effects)) colSums(levels * colSums(posterior))
  )
}

# The priors of the tests of the sampler.
fixed_priors <- dzipirm_control(
  alpha = 1.5, kappa = 0.8, gamma = 1.2, intensity_prior = c(1.5, 0.6), zero_prior = c(2, 1.3)
)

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
  prior <- fixed_priors$zero_prior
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

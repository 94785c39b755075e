# A fit put together from the truth of a simulation, so that the methods are tested apart from the
# engine. `doubt` is the share of each posterior that is spread at random.
fit_from_truth <- function(truth, doubt = 0) {
  corrected <- any(truth$row_effects != 1)
  side <- function(labels, shares, level, persistence) {
    noise <- matrix(stats::rexp(ncol(shares) * length(labels)), ncol(shares))
    list(
      posterior = (1 - doubt) * diag(ncol(shares))[, labels, drop = FALSE] +
        doubt * proportions(noise, 2),
      profile = array(seq_along(labels), dim(labels)), prior = shares, shares = shares,
      persistence = persistence, effect = if (corrected) array(level, dim(labels)),
      level = if (corrected) level, effect_shape = if (corrected) 50
    )
  }
  new_fit(list(
    data = truth$data,
    model = list(
      zero_inflated = TRUE, dynamics = "free", degree_corrected = corrected,
      persistent = any(truth$persistence > 0),
      family = if (is.finite(truth$dispersion)) "negbin" else "poisson"
    ),
    request = list(clusters = dim(truth$intensity), max_clusters = c(10L, 10L)),
    intensity = truth$intensity, sparsity = truth$sparsity, dispersion = truth$dispersion,
    elbo = -1, icl = -2, converged = TRUE, n_parameters = 1,
    rows = side(truth$row_clusters, truth$row_shares, truth$row_effects, truth$persistence[1]),
    cols = side(truth$col_clusters, truth$col_shares, truth$col_effects, truth$persistence[2])
  ), "zipdlbm")
}

all_cells <- function(fit) {
  data <- fit$data
  expand.grid(row = data$row_names, col = data$col_names, period = data$periods)
}

# The probability of each line's count, summed block by block from the definition.
cell_chances <- function(fit, cells) {
  mapply(function(i, j, t, count) {
    effect <- (fit$rows$effect[i, t] %||% 1) * (fit$cols$effect[j, t] %||% 1)
    weight <- outer(
      fit$rows$posterior[, fit$rows$profile[i, t]], fit$cols$posterior[, fit$cols$profile[j, t]]
    )
    chance <- if (is.finite(fit$dispersion)) {
      stats::dnbinom(count, size = fit$dispersion, mu = effect * fit$intensity)
    } else {
      stats::dpois(count, effect * fit$intensity)
    }
    fit$sparsity[t] * (count == 0) + (1 - fit$sparsity[t]) * sum(weight * chance)
  }, as.integer(cells$row), as.integer(cells$col), as.integer(cells$period), cells$count)
}

# `law` is 1 to 4: Poisson or negative binomial, without effects and then with them.
small_fit <- function(law, shape = c(7, 5, 3), doubt = 0.3) {
  truth <- simulate_zipdlbm(
    "smooth", shape[1], shape[2], shape[3],
    sparsity = seq(0, 0.6, length.out = shape[3]),
    dispersion = c(Inf, 0.7, Inf, 0.7)[law], effect_sd = c(0, 0, 0.6, 0.6)[law]
  )
  fit_from_truth(truth, doubt)
}

# The stored form of a zipdlbm() fit.

# `found` has the engine's `state`, `profiles`, `trace` (by stage), `icl`, `bic`, `converged` and
# `networks`.
new_zipdlbm <- function(x, found, model, request, control, search) {
  state <- found$state
  elbo <- unlist(found$trace, use.names = FALSE)
  new_fit(list(
    data = x, model = model, request = request, control = control,
    intensity = state$intensity, sparsity = state$sparsity, dispersion = state$dispersion,
    rows = new_zipdlbm_side(state$rows, found$profiles$rows, model),
    cols = new_zipdlbm_side(state$cols, found$profiles$cols, model),
    networks = found$networks,
    elbo = elbo[length(elbo)], icl = found$icl, bic = found$bic, converged = found$converged,
    n_parameters = count_zipdlbm_parameters(dim(state$intensity), length(x$periods), model),
    trace = data.frame(
      iteration = seq_along(elbo), stage = rep(names(found$trace), lengths(found$trace)),
      elbo = elbo
    ),
    search = search
  ), "zipdlbm")
}

# `profile` gives, for each name and period, its column of `posterior`.
new_zipdlbm_side <- function(side, profile, model) {
  periods <- nrow(side$prior)
  # With one cluster or one period, the data say nothing of persistence.
  persistence <- if (min(dim(side$prior)) > 1) side$persistence else 0
  list(
    posterior = side$posterior,
    profile = matrix(profile, ncol = periods),
    prior = side$prior,
    shares = marginal_shares(side$prior, persistence),
    persistence = persistence,
    effect = if (model$degree_corrected) matrix(side$effect, ncol = periods),
    level = if (model$degree_corrected) side$level,
    effect_shape = if (model$degree_corrected) side$effect_shape
  )
}

# The share of each cluster, when a part of the labels is kept and the rest is drawn from `prior`.
marginal_shares <- function(prior, persistence) {
  for (t in seq_len(nrow(prior))[-1]) {
    prior[t, ] <- persistence * prior[t - 1, ] + (1 - persistence) * prior[t, ]
  }
  prior
}

# As ICL counts them, with free shares and sparsity.
count_zipdlbm_parameters <- function(clusters, periods, model) {
  periods * (sum(clusters - 1) + model$zero_inflated) + prod(clusters) +
    2 * (model$persistent + model$degree_corrected) + (model$family == "negbin")
}

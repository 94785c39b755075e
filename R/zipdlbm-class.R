# The stored form of a zipdlbm() fit.

# `found` has the engine's `state`, `profiles`, `trace` (by stage), `icl`, `bic`, `converged`,
# `networks` and `feedback` or else `splines`, the labels of its `reruns`, and whether its own are
# `tempered`. `request` has `clusters`, `max_clusters` and `control` as the user gave them.
new_zipdlbm <- function(x, found, model, request, control, search) {
  state <- found$state
  elbo <- unlist(found$trace, use.names = FALSE)
  fit <- new_fit(list(
    data = x, model = model, request = request, control = control,
    intensity = state$intensity, sparsity = state$sparsity, law = state$law,
    rows = new_zipdlbm_side(state$rows, found$profiles$rows),
    cols = new_zipdlbm_side(state$cols, found$profiles$cols),
    networks = found$networks,
    elbo = elbo[length(elbo)], icl = found$icl, bic = found$bic, converged = found$converged,
    trace = data.frame(
      iteration = seq_along(elbo), stage = rep(names(found$trace), lengths(found$trace)),
      elbo = elbo
    ),
    search = search
  ), "zipdlbm")
  fit$splines <- found[["splines"]]
  fit$feedback <- found[["feedback"]]
  fit$tempered <- found[["tempered"]]
  with_reruns(fit, found$reruns)
}

# `profile` gives, for each node and period, its column of `posterior`.
new_zipdlbm_side <- function(side, profile) {
  periods <- nrow(side$prior)
  # With one cluster or one period, the data say nothing of persistence.
  persistence <- if (min(dim(side$prior)) > 1) side$persistence else 0
  effects <- if (length(side$effect) > 0) {
    c(list(effect = matrix(side$effect, ncol = periods)), side[c("level", "effect_shape")])
  }
  c(list(
    posterior = side$posterior, profile = matrix(profile, ncol = periods), prior = side$prior,
    shares = cpp_marginal_shares(side$prior, persistence), persistence = persistence
  ), effects)
}

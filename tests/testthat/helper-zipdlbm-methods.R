# A fit put together from the truth of a simulation, so that the methods are tested apart from the
# engine. `doubt` is the share of each posterior that is spread at random.
fit_from_truth <- function(truth, doubt = 0) {
  corrected <- any(truth$row_effects != 1)
  law <- law_with_dispersion(truth$dispersion)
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
      family = law$family
    ),
    request = list(clusters = dim(truth$intensity), max_clusters = c(10L, 10L)),
    intensity = truth$intensity, sparsity = truth$sparsity, law = law,
    elbo = -1, icl = -2, converged = TRUE,
    rows = side(truth$row_clusters, truth$row_shares, truth$row_effects, truth$persistence[1]),
    cols = side(truth$col_clusters, truth$col_shares, truth$col_effects, truth$persistence[2])
  ), "zipdlbm")
}

all_cells <- function(fit) {
  data <- fit$data
  expand.grid(row = data$row_names, col = data$col_names, period = data$periods)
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

frequencies_of <- function(fit) {
  count_frequencies(count_estimates(fit), count_histogram(fit))
}

misfit_of <- function(fit) {
  totals <- lapply(both_sides, node_totals, fit = fit)
  cpp_misfit(count_estimates(fit), count_histogram(fit), totals)
}

hinted_switches <- function(fit) {
  switches <- c("degree_corrected", "persistent", "negbin")
  hints <- summary(fit)$sections$`A switch may help`
  switches[vapply(switches, function(switch) any(grepl(switch, hints)), TRUE)]
}

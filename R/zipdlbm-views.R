# What the methods read off a Zip-dLBM fit. `side` is "rows" or "cols".
#
# A stream passes a list of the same shape that lacks most cells. In their place it has `total` on
# each side, a `histogram`, and for each period `nonzeros` and `unobserved`. Its profile is NA for a
# name that had not yet joined.

side_names <- function(fit, side) {
  fit$data[[if (side == "rows") "row_names" else "col_names"]]
}

has_all_cells <- function(fit) {
  is.null(fit$rows[["total"]])
}

# Spreads one value for each profile over names x periods.
by_name_and_period <- function(fit, side, values) {
  profile <- fit[[side]]$profile
  array(values[as.vector(profile)], dim(profile), list(side_names(fit, side), fit$data$periods))
}

likeliest_clusters <- function(posterior) {
  max.col(t(posterior), ties.method = "first")
}

zipdlbm_labels <- function(fit, side) {
  by_name_and_period(fit, side, likeliest_clusters(fit[[side]]$posterior))
}

# The sum of each name's counts in each period.
zipdlbm_totals <- function(fit, side) {
  fit[[side]][["total"]] %||% as.matrix(Matrix::sparseMatrix(
    fit$data[[if (side == "rows") "row" else "col"]], fit$data$period,
    x = replace(fit$data$count, is.na(fit$data$count), 0), dims = dim(fit[[side]]$profile)
  ))
}

# How many cells have each count above zero.
zipdlbm_histogram <- function(fit) {
  if (!is.null(fit[["histogram"]])) {
    return(fit[["histogram"]])
  }
  count <- sort(unique(fit$data$count))
  data.frame(count = count, cells = tabulate(match(fit$data$count, count), length(count)))
}

# The number of cells in each period, and how many of them were observed.
period_cells <- function(fit) {
  all <- colSums(!is.na(fit$rows$profile)) * colSums(!is.na(fit$cols$profile))
  unobserved <- fit[["unobserved"]] %||%
    tabulate(as.integer(fit$data[["period"]][is.na(fit$data[["count"]])]), length(all))
  list(all = all, observed = all - unobserved)
}

# The posteriors (clusters x names) and effects of the names that are present in period `t`.
period_members <- function(side, t) {
  present <- which(!is.na(side$profile[, t]))
  list(
    posterior = side$posterior[, side$profile[present, t], drop = FALSE],
    effect = if (is.null(side[["effect"]])) rep(1, length(present)) else side$effect[present, t]
  )
}

# Periods x clusters: the expected sum over a cluster's members of their effects to the `power`.
# A power of 0 gives the expected sizes.
cluster_mass <- function(side, power) {
  do.call(rbind, lapply(seq_len(ncol(side$profile)), function(t) {
    members <- period_members(side, t)
    as.vector(members$posterior %*% members$effect^power)
  }))
}

# The share of each period's cells that are observed and escape zero inflation.
period_exposure <- function(fit) {
  cells <- period_cells(fit)
  (1 - fit$sparsity) * cells$observed / pmax(1, cells$all)
}

# For each block, the expected sum of rate^power over those cells. A power of 1 is its volume.
block_moments <- function(fit, power, exposure = period_exposure(fit)) {
  mass <- crossprod(exposure * cluster_mass(fit$rows, power), cluster_mass(fit$cols, power))
  mass * fit$intensity^power
}

# Each block's expected `volume`, what it would be if within each period row clusters and column
# clusters met `at_random`, and the ratio of the two, its `affinity`.
block_volumes <- function(fit) {
  rows <- period_exposure(fit) * cluster_mass(fit$rows, 1)
  cols <- cluster_mass(fit$cols, 1)
  row_volume <- rows * tcrossprod(cols, fit$intensity)
  col_volume <- cols * (rows %*% fit$intensity)
  at_random <- crossprod(row_volume / pmax(rowSums(row_volume), 1e-300), col_volume)
  volume <- crossprod(rows, cols) * fit$intensity
  affinity <- ifelse(at_random > 0, volume / at_random, 1)
  list(volume = volume, at_random = at_random, affinity = affinity)
}

# The column of the search table that chose the fit. Candidates of one size compete by their bounds.
zipdlbm_criterion <- function(fit) {
  if (anyNA(fit$request$clusters)) fit$control[["criterion"]] %||% "icl" else "elbo"
}

# The fit's BIC, if that is the criterion of its control.
criterion_bic <- function(fit) {
  if (identical(fit$control[["criterion"]], "bic")) fit[["bic"]]
}

zipdlbm_table <- function(fit, what) {
  switch(what,
    blocks = {
      blocks <- block_volumes(fit)
      tidy_blocks(intensity = fit$intensity, volume = blocks$volume, affinity = blocks$affinity)
    },
    shares = tidy_shares(fit$rows$shares, fit$cols$shares, fit$data$periods),
    sparsity = tidy_sparsity(fit$sparsity, fit$data$periods),
    rows = ,
    cols = {
      posterior <- fit[[what]]$posterior
      highest <- posterior[cbind(likeliest_clusters(posterior), seq_len(ncol(posterior)))]
      tidy_members(
        zipdlbm_labels(fit, what), by_name_and_period(fit, what, highest),
        effect = fit[[what]][["effect"]]
      )
    },
    search = cbind(fit$search, criterion = zipdlbm_criterion(fit)),
    fit[[what]]
  )
}

zipdlbm_glance <- function(fit) {
  glance_row(
    n_row_clusters = nrow(fit$intensity), n_col_clusters = ncol(fit$intensity),
    converged = fit$converged, elbo = fit[["elbo"]], icl = fit[["icl"]], bic = criterion_bic(fit),
    row_persistence = if (fit$model$persistent) fit$rows$persistence,
    col_persistence = if (fit$model$persistent) fit$cols$persistence,
    dispersion = if (fit$model$family == "negbin") fit$dispersion
  )
}

# What a stream keeps of each period, and those records put in the shape of a batch fit.
#
# A record has the period's `shape`, `signals`, `volume`, numbers of `nonzeros` and `unobserved`
# cells, the `forecast` that was made of it, and once frozen the detectors' `runs`. Unless it is
# blank it has `intensity`, `sparsity`, `dispersion`, and `rows` and `cols`, each with `posterior`
# (clusters x profiles), `prior`, `persistence`, and each line's `profile`, `total` and `effect`.

window_record <- function(stream, position, cells = delivered_cells(stream$open[[position]])) {
  period <- stream$open[[position]]
  record <- list(
    shape = period$shape, signals = period$signals, volume = sum(cells$count, na.rm = TRUE),
    nonzeros = sum(!is.na(cells$count)), unobserved = sum(is.na(cells$count)),
    forecast = period$expected$forecast
  )
  if (is_blank_period(period)) {
    return(record)
  }
  state <- stream$estimates$window$state
  t <- position - sum(vapply(stream$open, is_blank_period, TRUE))
  side_record <- function(side, lines) {
    own <- state[[side]]
    profile <- stream$estimates$profiles[[side]][[t]]
    columns <- sum(own$n_profiles[seq_len(t - 1)]) + seq_len(own$n_profiles[t])
    sums <- rowsum(cells$count, lines, na.rm = TRUE)
    list(
      posterior = own$posterior[, columns, drop = FALSE], prior = own$prior[t, ],
      persistence = own$persistence, profile = profile,
      total = replace(numeric(length(profile)), as.integer(rownames(sums)), sums),
      effect = if (stream$model$degree_corrected) own$effect[columns][profile]
    )
  }
  c(record, list(
    intensity = state$intensity, sparsity = state$sparsity[t], dispersion = state$dispersion,
    rows = side_record("rows", cells$row), cols = side_record("cols", cells$col)
  ))
}

stream_records <- function(stream) {
  c(stream$history, lapply(seq_along(stream$open), window_record, stream = stream))
}

# `histogram` has each `count` above zero, and how many `cells` have it.
add_to_histogram <- function(histogram, counts) {
  values <- sort(union(histogram$count, counts))
  cells <- as.numeric(tabulate(match(counts, values), length(values)))
  known <- match(histogram$count, values)
  cells[known] <- cells[known] + histogram$cells
  list(count = values, cells = cells)
}

# The stream as the helpers of a zipdlbm fit take it, with names in dictionary order, and the cells
# of the window alone. The intensity and the dispersion are the latest; `records` has each period's.
stream_view <- function(stream) {
  records <- stream_records(stream)
  state <- stream$estimates$window$state
  data <- stream_labels(stream)
  data$row_names <- data$row_names[order_labels(data$row_names)]
  data$col_names <- data$col_names[order_labels(data$col_names)]
  rows <- match(stream$joined$row, data$row_names)
  cols <- match(stream$joined$col, data$col_names)
  cells <- window_cells(stream$open)
  each <- function(field) vapply(records, function(record) record[[field]] %||% 1, 0)
  list(
    data = c(data, list(
      row = rows[cells$row], col = cols[cells$col],
      period = cells$period + length(stream$history), count = cells$count
    )),
    model = stream$model, request = stream$request, records = records,
    intensity = state$intensity, dispersion = state$dispersion,
    sparsity = each("sparsity") * stream$model$zero_inflated,
    rows = view_side(records, "rows", state$rows, rows, length(data$row_names)),
    cols = view_side(records, "cols", state$cols, cols, length(data$col_names)),
    volume = each("volume"), nonzeros = each("nonzeros"), unobserved = each("unobserved"),
    histogram = list2DF(add_to_histogram(stream$frozen, cells$count)),
    elbo = stream$frozen$elbo + stream$estimates$elbo, converged = stream$estimates$converged,
    trace = data.frame(
      iteration = seq_along(stream$estimates$trace), stage = "free", elbo = stream$estimates$trace
    ),
    search = stream$search
  )
}

# `latest` is the side of the engine's state, and `place` each joined name's position among `n`.
view_side <- function(records, side, latest, place, n) {
  n_clusters <- nrow(latest$posterior)
  parts <- lapply(records, `[[`, side)
  posteriors <- lapply(parts, function(part) resize_shares(part$posterior, n_clusters))
  first_profile <- cumsum(c(0L, vapply(posteriors, ncol, 0L)))
  by_name <- function(field, absent) {
    values <- matrix(absent, n, length(parts))
    for (t in which(lengths(parts) > 0)) {
      values[place[seq_along(parts[[t]]$profile)], t] <- parts[[t]][[field]]
    }
    values
  }
  corrected <- length(latest$level) > 0
  view <- list(
    posterior = do.call(cbind, posteriors),
    profile = by_name("profile", NA_integer_) + rep(first_profile[seq_along(parts)], each = n),
    prior = do.call(rbind, lapply(parts, function(part) {
      t(resize_shares(cbind(part$prior %||% rep(1, n_clusters)), n_clusters))
    })),
    persistence = if (n_clusters > 1 && sum(lengths(parts) > 0) > 1) latest$persistence else 0,
    total = by_name("total", 0),
    effect = if (corrected) by_name("effect", NA_real_),
    level = if (corrected) replace(rep(NA_real_, n), place, latest$level),
    effect_shape = if (corrected) latest$effect_shape
  )
  view$shares <- expected_shares(view$prior, view, parts)
  view
}

# Columns of probabilities for `n` clusters. One that was born later gets 0, and the trace of one
# that was withdrawn is dropped.
resize_shares <- function(shares, n) {
  shares <- shares %||% matrix(0, n, 0)
  kept <- shares[seq_len(min(n, nrow(shares))), , drop = FALSE]
  kept <- kept / rep(colSums(kept), each = nrow(kept))
  rbind(kept, matrix(0, n - nrow(kept), ncol(kept)))
}

# Each period's shares, when some labels of the period before are kept and the rest are `drawn`.
expected_shares <- function(drawn, side, parts) {
  persistence <- vapply(parts, function(part) part$persistence %||% 0, 0)
  if (all(persistence == 0)) {
    return(drawn)
  }
  sizes <- cluster_mass(side, 0)
  kept <- persistence * rbind(0, sizes[-nrow(sizes), , drop = FALSE]) / pmax(1, rowSums(sizes))
  kept + (1 - rowSums(kept)) * drawn
}

# From the results of the C++ searches to a fit of lbm_mnar().

# The propensities that each side has under a mechanism.
mnar_effects <- function(mechanism) {
  switch(mechanism,
    mnar = c("presence", "leaning"),
    mar = "presence",
    character()
  )
}

# One side of a fit, with its clusters renumbered. `order` gives their former numbers.
# `effects` is NULL where none were fitted, and they are then zero.
mnar_side <- function(posterior, effects, names, mechanism) {
  cluster <- max.col(posterior, ties.method = "first")
  labels <- seq_len(ncol(posterior))
  order <- order(-tabulate(cluster, ncol(posterior)), match(labels, cluster))
  side <- list(
    cluster = stats::setNames(match(cluster, order), names),
    posterior = posterior[, order, drop = FALSE], order = order
  )
  used <- c("presence", "leaning") %in% mnar_effects(mechanism)
  by_effect <- function(values) {
    table <- matrix(0, length(names), 2, dimnames = list(NULL, c("presence", "leaning")))
    if (any(used) && !is.null(effects)) table[, used] <- values[, used]
    table
  }
  c(side, list(
    mean = by_effect(effects$mean), variance = by_effect(effects$variance),
    prior_variance = c(presence = 1, leaning = 1) * used * (effects$prior_variance %||% 0)
  ))
}

# `results` has an element for each task of the `plan`. `request` has the user's `clusters`,
# `max_clusters`, `mechanism` and `control`.
new_mnar_fit <- function(x, results, plan, mechanisms, options, request) {
  cells <- list(all = observable_cells(x), observed = observed_cells(x), ones = sum(x$value))
  compared <- with_engine_errors(
    cpp_mnar_compare(mechanisms, lapply(results, `[[`, "visits"), plan$missingness, cells, options)
  )
  search <- do.call(rbind, unname(Map(function(mechanism, own) {
    cbind(mechanism, search_table(own$searches, c("elbo", "icl", "icl_published"), own$best_visit))
  }, mechanisms, compared$fits)))
  finalists <- search[search$chosen, ]
  winner <- compared$winner
  mechanism <- mechanisms[winner]
  search$chosen <- search$chosen & search$mechanism == mechanism

  model <- compared$fits[[winner]]
  blocks <- results[[model$task]]$state
  mask <- list(intercept = model$plain_intercept)
  if (!is.na(model$mask_task)) mask <- results[[model$mask_task]]$state
  used <- results[stats::na.omit(c(model$task, model$mask_task))]
  rows <- mnar_side(blocks$rows$posterior, mask$rows, x$row_names, mechanism)
  cols <- mnar_side(blocks$cols$posterior, mask$cols, x$col_names, mechanism)
  renumbered <- function(blocks) blocks[rows$order, cols$order, drop = FALSE]
  missing_rate <- blocks$missing_rate
  if (length(missing_rate) == 0) missing_rate <- 0 * blocks$probability
  fit <- new_fit(list(
    data = x, request = request, mechanism = mechanism,
    probability = renumbered(blocks$probability),
    missing_rate = if (mechanism == "categorical") renumbered(missing_rate),
    intercept = mask$intercept,
    rows = rows[names(rows) != "order"], cols = cols[names(cols) != "order"],
    elbo = finalists$elbo[winner], icl = finalists$icl[winner],
    converged = all(vapply(used, `[[`, NA, "converged")),
    trace = blocks$trace + model$mask_bound, search = search,
    mechanisms = data.frame(
      finalists[c("mechanism", "n_row_clusters", "n_col_clusters", "elbo", "icl")],
      row.names = NULL
    )
  ), "lbm_mnar")
  others <- setdiff(which(plan$missingness == plan$missingness[model$task]), model$task)
  with_reruns(fit, lapply(results[others], function(other) {
    lapply(other$state[both_sides], function(side) as.matrix(likeliest_clusters(t(side$posterior))))
  }))
}

# From the results of the C++ searches to a fit of lbm_mnar().

# The propensities that each side has under a mechanism.
mnar_effects <- function(mechanism) {
  switch(mechanism,
    mnar = c("presence", "leaning"),
    mar = "presence",
    character()
  )
}

bernoulli_log_likelihood <- function(successes, trials) {
  counts <- c(successes, trials - successes)
  sum(counts[counts > 0] * log(counts[counts > 0] / trials))
}

# What a mechanism adds to searches that ignore missing cells: the `bound` of the mask, the
# `entropy` of its propensities, and the `state` that holds them.
mask_model <- function(mechanism, x, results) {
  if (mechanism == "mar" && !is.null(results[["mar"]])) {
    result <- results[["mar"]][[1]]
    single_block <- bernoulli_log_likelihood(sum(x$value), length(x$value))
    return(list(
      bound = result$visits$elbo - single_block, entropy = result$visits$extra[[1]],
      state = result$state, converged = result$converged
    ))
  }
  no_effects <- function(n) {
    list(mean = matrix(0, n, 2), variance = matrix(0, n, 2), prior_variance = c(0, 0))
  }
  rate <- min(length(x$value) / prod(dim(x)), 1 - .Machine$double.eps)
  list(
    bound = bernoulli_log_likelihood(length(x$value), prod(dim(x))), entropy = 0, converged = TRUE,
    state = list(
      intercept = stats::qlogis(rate), rows = no_effects(nrow(x)), cols = no_effects(ncol(x))
    )
  )
}

# The best model of one mechanism, and the table of all that were visited. `results` holds the
# searches by their kind of missingness.
mechanism_model <- function(mechanism, x, results, options) {
  joint <- mechanism %in% c("mnar", "categorical") && missing_cells(x) > 0
  searches <- results[[if (joint) mechanism else "ignored"]]
  visits <- lapply(searches, `[[`, "visits")
  table <- join_searches(visits, options)
  best <- searches[[table$search[table$chosen]]]
  mask <- if (joint) {
    list(bound = 0, entropy = unlist(lapply(visits, `[[`, "extra")), state = best$state)
  } else {
    mask_model(mechanism, x, results)
  }
  # Half of log(cells) for the intercept, and for each pair of variances (log rows + log columns).
  terms <- (mechanism != "categorical") + length(mnar_effects(mechanism))
  table$elbo <- table$elbo + mask$bound
  table$icl <- table$icl + mask$bound - terms * log(prod(dim(x))) / 2
  table$icl_published <- table$icl - mask$entropy
  best$state$trace <- best$state$trace + mask$bound
  list(
    mechanism = mechanism, blocks = best$state, mask = mask$state,
    converged = best$converged && !isFALSE(mask$converged), search = cbind(mechanism, table)
  )
}

# One side of a fit, with its clusters renumbered. `order` gives their former numbers.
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
    if (any(used)) table[, used] <- values[, used]
    table
  }
  c(side, list(
    mean = by_effect(effects$mean), variance = by_effect(effects$variance),
    prior_variance = c(presence = 1, leaning = 1) * used * effects$prior_variance
  ))
}

# The model with the best ICL becomes the fit, but one that has all the clusters asked for first.
new_mnar_fit <- function(x, models, request) {
  search <- do.call(rbind, lapply(models, `[[`, "search"))
  names(search)[names(search) == "chosen"] <- "best_of_mechanism"
  finalists <- search[search$best_of_mechanism, ]
  lacking <- cbind(
    request$clusters[1] - finalists$n_row_clusters, request$clusters[2] - finalists$n_col_clusters
  )
  winner <- order(rowSums(lacking, na.rm = TRUE), -finalists$icl)[1]
  model <- models[[winner]]
  search$chosen <- search$best_of_mechanism & search$mechanism == model$mechanism
  search$best_of_mechanism <- NULL

  rows <- mnar_side(model$blocks$rows$posterior, model$mask$rows, x$row_names, model$mechanism)
  cols <- mnar_side(model$blocks$cols$posterior, model$mask$cols, x$col_names, model$mechanism)
  renumbered <- function(blocks) blocks[rows$order, cols$order, drop = FALSE]
  missing_rate <- model$blocks$missing_rate
  if (length(missing_rate) == 0) missing_rate <- 0 * model$blocks$probability
  new_fit(list(
    data = x, request = request, mechanism = model$mechanism,
    probability = renumbered(model$blocks$probability),
    missing_rate = if (model$mechanism == "categorical") renumbered(missing_rate),
    intercept = model$mask$intercept,
    rows = rows[names(rows) != "order"], cols = cols[names(cols) != "order"],
    elbo = finalists$elbo[winner], icl = finalists$icl[winner], converged = model$converged,
    trace = model$blocks$trace, search = search,
    mechanisms = data.frame(
      finalists[c("mechanism", "n_row_clusters", "n_col_clusters", "elbo", "icl")],
      row.names = NULL
    )
  ), "lbm_mnar")
}

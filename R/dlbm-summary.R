# The words of the summary of a dynamic latent block model, batch or stream.

dlbm_title <- function(name, n_clusters) {
  clusters <- count_of(n_clusters, c("row cluster", "column cluster"))
  paste(name, "with", clusters[1], "and", clusters[2])
}

describe_counts <- function(labels) {
  periods <- shorten(labels$periods)
  nodes <- function(side, noun) {
    column <- labels$source[[side_field(side)]]
    named <- if (names_a_column(column)) paste0(" (", shorten(column), ")")
    paste0(count_of(length(side_names(labels, side)), noun), named)
  }
  span <- if (length(periods) > 1) sprintf(" (%s to %s)", periods[1], periods[length(periods)])
  paste0(
    "Data: ", nodes("rows", "row"), " x ", nodes("cols", "column"), " x ",
    count_of(length(periods), "period"), span
  )
}

# Whether the data's source has a word of the user's own for a side.
names_a_column <- function(column) {
  rlang::is_string(column) && !column %in% c("", "row", "col", "(row names)")
}

# `smoothers` names what gives the shares, if anything does.
describe_model <- function(estimates, smoothers) {
  model <- estimates$model
  law <- if (has_weights(estimates$labels)) "means of weights" else about_family(model$family)$title
  paste("Model:", toString(c(
    paste0(if (model$zero_inflated) "zero-inflated ", law),
    if (has_effects(estimates)) "degree corrected",
    if (model$persistent) "persistent",
    if (!is.null(smoothers)) paste("shares from", smoothers)
  )))
}

describe_estimates <- function(estimates, sparsity = estimates$sparsity) {
  parameters <- estimates$law$parameters
  phrases <- c(
    if (estimates$model$zero_inflated) {
      ends <- unique(format_percent(range(sparsity)))
      paste("sparsity (excess zeros)", paste(ends, collapse = " to "))
    },
    if (estimates$model$persistent) {
      sprintf(
        "persistence %.2f (rows) and %.2f (columns)", estimates$rows$persistence,
        estimates$cols$persistence
      )
    },
    paste(names(parameters), format_values(parameters))
  )
  if (length(phrases) > 0) paste("Estimates:", paste(phrases, collapse = "; "))
}

describe_scores <- function(scores) {
  paste0("Fit: ", paste(names(scores), format_number(round(scores)), collapse = "; "))
}

dlbm_doubts <- function(estimates, request, converged) {
  shape <- c(nrow(estimates$rows$profile), nrow(estimates$cols$profile))
  c(
    list(doubt_convergence(converged)),
    doubts_about_clusters(request, dim(estimates$intensity), shape)
  )
}

dlbm_summary_parts <- function(fit, estimates, outline) {
  nodes <- outline$nodes
  clusters <- Map(function(side, table) {
    table$counts <- colSums(cluster_counts(side, nrow(table)))
    table
  }, nodes, outline$clusters)
  hints <- if (is.null(fit[["choice"]])) switch_hints(estimates, nodes, count_histogram(fit))
  blocks <- block_table(estimates)
  c(clusters, list(
    blocks = strongest_blocks(blocks, clusters, has_effects(estimates)),
    doubts = list(doubt_totals(blocks, clusters)),
    movers = stats::setNames(outline$movers, c("Rows", "Columns")),
    sections = list(`A switch may help` = hints)
  ))
}

# Names the cluster whose members the model credits with most beyond their real total, if that is
# over twice as much and the excess is a twentieth of all the counts.
doubt_totals <- function(blocks, clusters) {
  sides <- do.call(rbind, Map(function(own, side) {
    expected <- rowsum(blocks$volume, blocks[[paste0(side_field(side), "_cluster")]])[, 1]
    data.frame(noun = side_noun(side), own[c("cluster", "counts")], expected)
  }, clusters, both_sides))
  excess <- (sides$expected - sides$counts) * (sides$expected > 2 * sides$counts + 20)
  if (isTRUE(max(excess) > sum(clusters$rows$counts) / 20)) {
    worst <- sides[which.max(excess), ]
    new_doubt(
      sprintf(
        "The model expects a total of %s in %s cluster %d, where the data have %s.",
        format_number(round(worst$expected)), worst$noun, worst$cluster,
        format_number(round(worst$counts))
      ),
      paste(
        "Do not rely on its volumes or expected counts. For those, fit again with",
        "`update(fit, family = \"poisson\", zero_inflated = FALSE)`."
      )
    )
  }
}

strongest_blocks <- function(table, clusters, corrected) {
  if (corrected) {
    # No block holds more than either of its clusters, whatever the model expects.
    volume <- pmin(
      table$volume, clusters$rows$counts[table$row_cluster], clusters$cols$counts[table$col_cluster]
    )
    surprise <- excess_deviance(volume, volume / table$affinity)
    score <- ifelse(table$affinity > 1 + 1e-6, surprise, NA)
    table$intensity <- NULL
  } else {
    score <- ifelse(table$volume > 0, table$intensity, NA)
    table$affinity <- NULL
  }
  table$volume <- round(table$volume)
  summarise_blocks(table, score, clusters$rows, clusters$cols)
}

# The words of a Zip-dLBM summary.

zipdlbm_title <- function(fit) {
  sprintf(
    "Zip-dLBM with %s and %s", count_of(nrow(fit$intensity), "row cluster"),
    count_of(ncol(fit$intensity), "column cluster")
  )
}

zipdlbm_facts <- function(fit) {
  c(describe_counts(fit), describe_zipdlbm(fit), describe_estimates(fit))
}

describe_counts <- function(fit) {
  periods <- shorten(fit$data$periods)
  source <- fit$data$source
  lines <- function(side, noun, column) {
    named <- if (names_a_column(column)) paste0(" (", shorten(column), ")")
    paste0(count_of(length(side_names(fit, side)), noun), named)
  }
  span <- if (length(periods) > 1) sprintf(" (%s to %s)", periods[1], periods[length(periods)])
  paste0(
    "Data: ", lines("rows", "row", source[["row"]]), " x ",
    lines("cols", "column", source[["col"]]), " x ", count_of(length(periods), "period"), span
  )
}

# Whether the data's source has a word of the user's own for a side.
names_a_column <- function(column) {
  rlang::is_string(column) && !column %in% c("row", "col", "(row names)")
}

describe_zipdlbm <- function(fit) {
  model <- fit$model
  law <- if (model$family == "negbin") "negative binomial" else "Poisson"
  paste("Model:", toString(c(
    paste0(if (model$zero_inflated) "zero-inflated ", law),
    if (model$degree_corrected) "degree corrected",
    if (model$persistent) "persistent",
    if (!is.null(fit[["networks"]])) "shares from neural ODEs"
  )))
}

describe_estimates <- function(fit) {
  model <- fit$model
  estimates <- c(
    if (model$zero_inflated) {
      ends <- unique(format_percent(range(fit$sparsity)))
      paste("sparsity (excess zeros)", paste(ends, collapse = " to "))
    },
    if (model$persistent) {
      sprintf(
        "persistence %.2f (rows) and %.2f (columns)", fit$rows$persistence, fit$cols$persistence
      )
    },
    if (model$family == "negbin") paste("dispersion", format_values(fit$dispersion))
  )
  scores <- c(bound = fit[["elbo"]], c(BIC = criterion_bic(fit)) %||% c(ICL = fit[["icl"]]))
  chooser <- if (length(scores) > 1 && anyNA(fit$request$clusters)) ", which chose the clusters"
  c(
    if (length(estimates) > 0) paste("Estimates:", paste(estimates, collapse = "; ")),
    if (length(scores) > 0) {
      paste0("Fit: ", paste(names(scores), format_number(round(scores)), collapse = "; "), chooser)
    }
  )
}

# An ODE takes a fresh initial state wherever a series jumps, and so may hardly smooth it at all.
describe_rough_series <- function(fit) {
  nouns <- c(rows = "row shares", cols = "column shares", sparsity = "sparsity")
  periods <- shorten(fit$data$periods)
  unlist(lapply(names(nouns), function(series) {
    restarts <- fit$networks[[series]]$restarts
    if (length(restarts) == 0) {
      return(NULL)
    }
    where <- if (length(restarts) > 6) {
      sprintf("%s of %s periods", format_number(length(restarts)), format_number(length(periods)))
    } else {
      paste(if (length(restarts) == 1) "period" else "periods", toString(periods[restarts]))
    }
    rough <- length(restarts) > length(periods) / 4
    paste0(
      "No single smooth curve follows the ", nouns[[series]], ": it starts afresh in ", where, ".",
      if (rough) {
        " So the fit keeps close to each period's own estimate, and a forecast says little more than
          the latest level."
      }
    )
  }))
}

zipdlbm_doubts <- function(fit) {
  shape <- c(nrow(fit$rows$profile), nrow(fit$cols$profile))
  Filter(Negate(is.null), c(
    list(doubt_convergence(fit$converged)),
    doubts_about_clusters(fit$request, dim(fit$intensity), shape)
  ))
}

zipdlbm_summary <- function(fit, title, facts, sections = list(), doubts = list()) {
  sides <- lapply(c(rows = "rows", cols = "cols"), function(side) {
    labels <- zipdlbm_labels(fit, side)
    totals <- zipdlbm_totals(fit, side)
    clusters <- summarise_clusters(labels, totals, nrow(fit[[side]]$posterior))
    clusters$counts <- vapply(clusters$cluster, function(q) sum(totals[which(labels == q)]), 0)
    movers <- summarise_movers(labels, totals)
    list(labels = labels, totals = totals, clusters = clusters, movers = movers)
  })
  new_summary(
    title, facts, sides$rows$clusters, sides$cols$clusters, strongest_blocks(fit, sides),
    list(Rows = sides$rows$movers, Columns = sides$cols$movers), sections, doubts
  )
}

strongest_blocks <- function(fit, sides) {
  table <- zipdlbm_table(fit, "blocks")
  if (fit$model$degree_corrected) {
    surprise <- excess_deviance(table$volume, table$volume / table$affinity)
    score <- ifelse(table$affinity > 1 + 1e-6, surprise, NA)
    table$intensity <- NULL
  } else {
    score <- ifelse(table$volume > 0, table$intensity, NA)
    table$affinity <- NULL
  }
  table$volume <- round(table$volume)
  blocks <- summarise_blocks(table, score, sides$rows$clusters, sides$cols$clusters)
  if (has_all_cells(fit)) name_block_leaders(blocks, fit, sides) else blocks
}

# Puts the names that make each block strong in place of those that lead its two clusters.
name_block_leaders <- function(blocks, fit, sides) {
  data <- fit$data
  label <- function(side, name) side$labels[name + nrow(side$labels) * (data$period - 1L)]
  block <- label(sides$rows, data$row) + nrow(fit$intensity) * (label(sides$cols, data$col) - 1L)
  for (k in seq_len(nrow(blocks))) {
    q <- blocks$row_cluster[k]
    l <- blocks$col_cluster[k]
    inside <- which(block == q + nrow(fit$intensity) * (l - 1L) & !is.na(data$count))
    leaders <- function(name, side, cluster, other, other_cluster) {
      held <- rowsum(data$count[inside], name[inside])
      members <- as.integer(rownames(held))
      if (fit$model$degree_corrected) {
        held <- held - counts_at_random(side, cluster, other, other_cluster)[members]
      }
      rownames(side$labels)[members[utils::head(order(-held), 3)]]
    }
    if (length(inside) == 0) next
    blocks$rows[[k]] <- leaders(data$row, sides$rows, q, sides$cols, l)
    blocks$cols[[k]] <- leaders(data$col, sides$cols, l, sides$rows, q)
  }
  blocks
}

# What each name, while in `cluster`, would send to the other side's cluster if it had no
# preference.
counts_at_random <- function(side, cluster, other, other_cluster) {
  share <- colSums(other$totals * (other$labels == other_cluster)) / pmax(1, colSums(other$totals))
  as.vector((side$totals * (side$labels == cluster)) %*% share)
}

# How a fit of lbm_mnar() answers the questions about its tree and new nodes.

#' @export
block_tables.lbm_mnar <- function(fit, labellings, ...) {
  lapply(labellings, function(labels) {
    votes <- block_votes(fit$data, labels$rows, labels$cols)
    table <- function(yes, no) list(count = cbind(yes, no), exposure = cbind(yes + no, yes + no))
    list(rows = table(votes$yes, votes$no), cols = table(t(votes$yes), t(votes$no)))
  })
}

#' @export
refit_merged.lbm_mnar <- function(fit, targets, held) {
  start <- Map(function(side, target) {
    t(unname(rowsum(t(side$posterior), target)))
  }, fit[both_sides], targets)
  request <- fit$request
  request$clusters <- unname(vapply(targets, max, 0L))
  request$mechanism <- fit$mechanism
  control <- check_control(request$control %||% lbm_mnar_control(), "lbm_mnar_control")
  fit_binary(fit$data, request, control, start, held, seed = 0L)
}

# By the observed values alone, since nothing is known yet of a new node's propensities.
#' @export
classify_nodes.lbm_mnar <- function(fit, new, side, periods) {
  other <- setdiff(both_sides, side)
  chance <- if (side == "rows") t(fit$probability) else fit$probability
  evidence <- function(value, chance) {
    cells <- which(new$value == value)
    seen <- Matrix::sparseMatrix(
      new[[side_field(side)]][cells], new[[side_field(other)]][cells],
      x = 1, dims = c(length(side_names(new, side)), length(side_names(new, other)))
    )
    as.matrix(seen %*% fit[[other]]$posterior %*% log(pmax(chance, 1e-10)))
  }
  score <- t(evidence(1, chance) + evidence(0, 1 - chance)) + log(colMeans(fit[[side]]$posterior))
  as.matrix(likeliest_clusters(score))
}

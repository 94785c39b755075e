# Predictions and draws of a fit of lbm_mnar().

#' @export
cell_law.lbm_mnar <- function(fit, cells, options) {
  terms <- if (options$level == "ballot") fit[["ballot_terms"]] %||% fit_ballot_terms(fit)
  given <- c(data = -1L, observed = cell_states[["yes"]], cell_states["missing"])[[options$given]]
  chance <- run_quietly(cpp_mnar_predict, fit, as.list(terms), cells[c("row", "col")], given)
  list(
    mean = chance, variance = chance * (1 - chance),
    log_density = stats::dbinom(cells$count, 1, chance, log = TRUE)
  )
}

# It takes no random number from R, so that predict() is repeatable. Leanings that were not
# trusted with the labels are not trusted with predictions.
fit_ballot_terms <- function(fit, control = lbm_mnar_control(verbose = FALSE)) {
  run_alone(
    cpp_mnar_ballot_terms, fit, is.null(fit[["labels_from"]]),
    control = control, label = "Fitting each ballot", seed = 0L
  )
}

#' @export
data_sampler.lbm_mnar <- function(fit, options) {
  check_limit(
    prod(dim(fit$data)), most_modelled_cells, "cells (rows x columns) to simulate",
    "Fit a part of the data, and simulate from that."
  )
  check_memory(40 * observed_cells(fit$data), "Fit a part of the data, and simulate from that.")
  unobservable <- count_cells_by_state(fit$data)[["unobservable"]] > 0
  if (unobservable) unobservable <- state_matrix(fit$data) == cell_states[["unobservable"]]
  function() {
    for (side in c("rows", "cols")) {
      posterior <- fit[[side]]$posterior
      below <- posterior %*% upper.tri(diag(ncol(posterior)))
      fit[[side]]$cluster <- rowSums(below < stats::runif(nrow(below)))
    }
    draw_binary(fit, dimnames(fit$data), unobservable = if (any(unobservable)) unobservable)$data
  }
}

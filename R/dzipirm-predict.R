# Predictions and draws of a dzipirm() fit.

#' @export
cell_law.dzipirm <- function(fit, cells, options) {
  periods <- lapply(fit$parts, `[[`, "periods")
  diagonal <- fit$model$network == "bipartite" || fit$model$loops
  predict_in_parts(cells, rep(seq_along(periods), lengths(periods)), function(k, cells) {
    cells$period <- cells$period - periods[[k]][1] + 1L
    law <- run_quietly(
      cpp_dzipirm_predict, fit$parts[[k]]$draws, fit$model$zero_rate, fit$priors[["effects"]],
      dim(fit$data), diagonal, cells
    )
    replace(law, "mean", list(law$mean * count_unit(fit$model)))
  })
}

#' @export
data_sampler.dzipirm <- function(fit, options) {
  function() {
    cells <- lapply(fit$parts, function(part) {
      draw <- part$draws[[sample.int(length(part$draws), 1)]]
      sides <- lapply(both_sides, function(side) {
        own <- list(
          cluster = draw$modes[[mode_of(side, draw$modes)]]$labels,
          effect = drawn_effects(draw, side, fit$priors[["effects"]])
        )
        lapply(drop_null(own), matrix, ncol = length(part$periods))
      })
      sparsity <- stats::plogis(-draw$activity)
      if (fit$model$zero_rate != "block") sparsity <- rep_len(sparsity, length(part$periods))
      cells <- draw_network_cells(sides, draw$intensity, sparsity, fit$model)
      replace(cells, "period", list(part$periods[cells$period]))
    })
    with_cells(fit$data, do.call(Map, c(list(c), cells)))
  }
}

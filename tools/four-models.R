# Runs all four models from the library named as the argument, and checks what they find.
# tools/test-install calls this.

library(latentblocks, lib.loc = commandArgs(TRUE))
set.seed(1)
counts <- simulate_zipdlbm(n_rows = 150, n_cols = 150, n_periods = 8)$data
fits <- list(
  zipdlbm = zipdlbm(counts, c(3, 2)),
  stream_zipdlbm = stream_zipdlbm(counts, c(3, 2)),
  dzipirm = dzipirm(simulate_dzipirm()$data),
  lbm_mnar = lbm_mnar(simulate_lbm_mnar()$data, c(3, 3))
)
for (model in names(fits)) {
  fit <- fits[[model]]
  stopifnot(inherits(fit, model), glance(fit)$n_row_clusters > 1, all(is.finite(coef(fit))))
  print(fit)
}

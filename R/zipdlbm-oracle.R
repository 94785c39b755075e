# The model with free shares, started from given labels (nodes x periods, from 1) and swept until it
# converges. From the true labels of a simulation, it is the best that a search can hope to find.
zipdlbm_from_labels <- function(x, rows, cols, zero_inflated = TRUE, degree_corrected = FALSE,
                                persistent = FALSE, family = "poisson",
                                control = zipdlbm_control()) {
  model <- count_model(zero_inflated, degree_corrected, persistent, family)
  model$dynamics <- "free"
  problem <- list(counts = x, model = model, tolerance = control$tolerance %||% 1e-7)
  clusters <- c(max(rows), max(cols))
  found <- run_alone(
    cpp_zipdlbm_from_labels, problem, rows, cols, clusters, control$max_iterations,
    control = control, label = "Sweeping", seed = 0L
  )
  search <- data.frame(
    search = 1L, move = "start", n_row_clusters = clusters[1], n_col_clusters = clusters[2],
    elbo = found$trace[length(found$trace)], icl = found$icl, bic = found$bic, chosen = TRUE
  )
  found$trace <- list(free = found$trace)
  request <- list(clusters = clusters, max_clusters = clusters, control = control)
  new_zipdlbm(x, found, model, request, control, search)
}

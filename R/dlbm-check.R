# Checking the counts of a dynamic latent block model against those that it expects.

# The observed and expected numbers of cells in each class of counts.
count_frequencies <- function(estimates, histogram) {
  from <- count_classes(max(0, histogram$count))
  class <- findInterval(histogram$count, from)
  observed <- vapply(seq_along(from), function(k) sum(histogram$cells[class == k]), 0)
  cells <- sum(period_cells(estimates)$observed)
  observed[1] <- cells - sum(observed)
  at_least <- with_engine_errors(cpp_expected_at_least(estimates, from[-1]))
  data.frame(from = from, observed = observed, expected = -diff(c(cells, at_least, 0)))
}

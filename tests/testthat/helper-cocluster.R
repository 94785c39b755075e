# Data whose clusters are known, for the tests of cocluster() and of the tree.

# Documents by words, with `x` and the `topic` of each row. Each topic raises its own words by
# `lift`. `burst` is the shape of a Gamma factor for each cell, and `word_sd` sets the words of one
# topic apart, as in real text.
topic_data <- function(n_rows = 150, n_cols = 240, topics = 3, lift = 4, words = 60, burst = Inf,
                       word_sd = 0) {
  topic <- rep_len(seq_len(topics), n_rows)
  rates <- 1 + (lift - 1) * outer(seq_len(topics), rep_len(seq_len(topics), n_cols), `==`)
  rates <- rates * stats::rlnorm(length(rates), 0, word_sd)
  rates <- proportions(t(t(rates) * stats::rlnorm(n_cols, 0, 0.7)), 1)
  means <- rates[topic, ] * words * stats::rlnorm(n_rows, 0, 0.5)
  if (is.finite(burst)) means <- means * stats::rgamma(length(means), burst, burst)
  labels <- list(paste0("d", seq_len(n_rows)), paste0("w", seq_len(n_cols)))
  list(x = matrix(stats::rpois(length(means), means), n_rows, dimnames = labels), topic = topic)
}

# What an object prints, on one line.
printed <- function(x) {
  gsub("\\s+", " ", paste(utils::capture.output(print(x)), collapse = " "))
}

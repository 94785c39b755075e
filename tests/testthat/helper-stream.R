stream_blocks <- rbind(c(8, 3), c(1, 2), c(3, 8))

small_stream_truth <- function(n_periods = 10, ..., seed = 1) {
  set.seed(seed)
  simulate_zipdlbm("steady", 45, 40, n_periods, intensity = stream_blocks, ...)
}

# Monthly reports from January 2020. Drugs and reactions keep arriving during the first year.
stream_reports <- function(n_periods = 12, seed = 1) {
  counts <- small_stream_truth(n_periods, seed = seed)$data
  months <- format(seq(as.Date("2020-01-01"), by = "month", length.out = n_periods), "%Y-%m")
  reports <- data.frame(
    drug = sprintf("drug %02d", counts$row), reaction = sprintf("reaction %02d", counts$col),
    month = months[counts$period], n = counts$count
  )
  reports[counts$row <= 33 + counts$period & counts$col <= 28 + counts$period, ]
}

start_reports <- function(reports, ..., seed = 1) {
  set.seed(seed)
  stream_zipdlbm(as_counts(reports, "drug", "reaction", "month", "n", period = "month"), ...)
}

one_report <- function(month, n = 1, drug = "drug 01", reaction = "reaction 01") {
  data.frame(drug = drug, reaction = reaction, month = month, n = n)
}

stream_switches <- list(
  list(degree_corrected = TRUE), list(persistent = TRUE), list(family = "negbin"),
  list(zero_inflated = FALSE, dynamics = "free"),
  list(degree_corrected = TRUE, persistent = TRUE, family = "negbin")
)

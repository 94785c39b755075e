# The networks and the scores that networks.R and dzipirm.R share.

movers_settings <- expand.grid(s = c(0.3, 0.5, 0.7), m = c(0.1, 0.2, 0.3))

movers_data <- function(replicate, k) {
  set.seed(1000 * k + replicate)
  simulate_dzipirm(movement = movers_settings$m[k], sparsity = movers_settings$s[k])
}

mean_rand_index <- function(found, true) {
  mean(vapply(seq_len(ncol(true)), function(t) {
    mean((stats::dist(found[, t]) == 0) == (stats::dist(true[, t]) == 0))
  }, 0))
}

# For each `period`, the number of `slot`s in which two people had contact. Both are in seconds.
contact_counts <- function(contacts, period, slot) {
  slots <- unique(data.frame(
    row = pmin(contacts$i, contacts$j), col = pmax(contacts$i, contacts$j),
    period = contacts$t %/% period, slot = contacts$t %/% slot
  ))
  as_counts(slots, "row", "col", "period")
}

as_undirected <- function(x) {
  latentblocks:::as_network(x, "undirected")
}

# The counts `x`, and the `label` of each node.
labelled_network <- function(name, period = 1e9) {
  network <- readRDS(data_file("labelled", paste0(name, ".rds")))
  x <- as_undirected(contact_counts(network$events, period, 600))
  list(x = x, label = network$label[rownames(x)])
}

school_counts <- function(slot) {
  contact_counts(utils::read.csv(data_file("primary-school", "contacts.csv.gz")), 3600, slot)
}

median_school_ari <- function(fit, x) {
  people <- utils::read.csv(data_file("primary-school", "nodes.csv"))
  pupils <- people[people$group != "T0", ]
  cells <- as.data.frame(x)
  stats::median(vapply(split(cells, cells$period), function(hour) {
    present <- pupils[pupils$id %in% c(as.character(hour$row), as.character(hour$col)), ]
    found <- row_clusters(fit)[as.character(present$id), as.character(hour$period[1])]
    pooled_ari(found, present$group)
  }, 0))
}

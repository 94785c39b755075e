# What cocluster() does with votes.

# `reason` is why the data were taken as votes, if they could have been counts.
cocluster_votes <- function(x, clusters, max_clusters, control, start, reason) {
  fit <- lbm_mnar(
    x, clusters, max_clusters %||% eval(formals(lbm_mnar)$max_clusters),
    control = control %||% lbm_mnar_control(), start = start
  )
  choice <- paste("lbm_mnar(), since", reason %||% "the data are yes, no and missing")
  replace(fit, "choice", choice)
}

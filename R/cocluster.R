#' Co-cluster data in one call
#'
#' Groups the rows and the columns of counts, weights or votes, or the nodes of a network. It reads
#' the data, picks a model and the numbers of clusters, and measures how far a second run agrees.
#' Start here, unless you want the model of one of the papers just as it was published.
#'
#' The result is an ordinary fit of [zipdlbm()], [dzipirm()] or [lbm_mnar()]. `print()` says which
#' model was chosen and why, and [summary()] describes the clusters. For fewer and broader clusters,
#' use [coarsen()].
#'
#' @section Counts, votes or a network:
#' The first of these rules that applies decides, and `type` overrules them all.
#' 1. The result of [as_binary()], a `rollcall`, and data given with `value`, `yes`, `no`,
#'    `missing`, `unobservable` or `unlisted` are votes. The result of [as_counts()], a graph, and
#'    data given with `time`, `count`, `period` or `network` are counts.
#' 2. Yes and no in words are votes, and so is a table of `row`, `col` and a 0/1 `value`.
#' 3. A matrix or wide table of zeros and ones is votes if a cell is `NA`, or if a quarter or more
#'    are ones. A sparser one is counts, in which a one marks a presence.
#' 4. All else is counts, or weights if a value is not a whole number.
#'
#' Counts are a network if they come from a graph that is not bipartite, or if `network` says so.
#' [cocluster-networks] and [cocluster-votes] describe what is done with those. The rest of this
#' page is about other counts.
#'
#' @section The model:
#' Counts always get degree correction, so that clusters show which rows go with which columns, and
#' not how busy they are. The negative binomial law and zero inflation are each used if they pay for
#' their parameters by BIC and add 0.2% to the log-likelihood. Persistence is used if either side's
#' is 0.05 or more.
#'
#' @section How the clusters are found:
#' 1. The periods are added up, and the counts are *tempered*, so that a few bursts and a few long
#'    rows do not decide everything. In one period, a count \eqn{x} for which the rest of its row
#'    and column suggest \eqn{m} becomes \eqn{(1 + m) \log_2(1 + x / (1 + m))}. A row above the
#'    median total is then scaled by the square root of the median over its own total. A sum over
#'    periods is damped only beyond \eqn{R (1 + m)}, where \eqn{R} is the mean number of periods in
#'    which a pair with any count has one, and its rows keep their lengths. It is divided by a
#'    typical period's variance over its mean, so that noise does not pass for clusters.
#' 2. A degree-corrected Poisson block model is fitted to that one matrix. Each start has too many
#'    clusters, from k-means on singular directions, and is merged down. Results are crossed by
#'    starting again from the groups on which they agree. A cluster has to pay for its parameters
#'    and, unless all the clusters stand far clear of noise, to add 1% of what the blocks explain.
#' 3. With one period, the rows may be labelled a last time from each column's own counts, with the
#'    row itself left out. That is done if the columns of a cluster differ by more than noise, or if
#'    tempering took away two thirds of the total. These labels are final, and `print()` then says
#'    that they come from tempered counts.
#' 4. Otherwise the model itself takes over, on the counts as they are. Labels may now change from
#'    period to period, and further splits find clusters that exist only for a while. If the sum
#'    over the periods showed no structure, the starts of [zipdlbm()] are tried too, which is slow
#'    on large data. On small data they are also tried if many counts leave the clusters of the sum.
#'    A period in which a row or column has no count says nothing of its cluster.
#'    A count that is thousands of times too large can take a cluster for itself here, so correct
#'    such errors first. If both rows and columns draw new clusters in almost every period, one
#'    group can get other numbers in other periods, and the fit then has too many clusters.
#'
#' Either way, [coef()], [predict()], [simulate()] and [logLik()] speak of your own counts: the
#' intensities, the effects and the law are fitted to them, given the labels.
#'
#' @section Weights:
#' Values such as tf-idf scores or amounts have no unit of their own, so multiplying them all by a
#' number changes no cluster. To find the clusters they are rounded to whole multiples, one or more,
#' of their median or of their variance over their mean, whichever is less. The block means are then
#' fitted to the weights themselves. Weights have no law, so [logLik()], [simulate()], log
#' densities, Pearson residuals and the plot `"check"` are errors, and the scores in [glance()] are
#' `NA`.
#'
#' @inheritSection zipdlbm A start from your own labels
#' @param x The data: the paths of files or folders, a data frame, a table in a database, a matrix,
#'   a graph, or anything else that [as_counts()] or [as_binary()] takes.
#' @inheritParams as_counts
#' @param ... Further arguments of the reader: [as_counts()], [as_binary()], or for a file
#'   [read_counts()] or [read_binary()]. The arguments after it need their full names.
#' @inheritParams zipdlbm
#' @param type A string: `"auto"`, `"counts"` (which includes weights) or `"votes"`.
#' @param clusters `NULL` to search, or two whole numbers, of row and of column clusters. `NA`
#'   searches that side. One number serves a network.
#' @param max_clusters Two whole numbers (one for a network), or `NULL`: the most that a search may
#'   choose. The default is 100, which is all that a fit can hold.
#' @param dynamics A string: `"free"`, or `"spline"` or `"ode"` to smooth the shares of the clusters
#'   and forecast them; see [latentblocks-dynamics]. [Forecasts of counts][latentblocks-forecasts]
#'   need neither. Votes and networks ignore it, and `season` too.
#' @param control `NULL`, or options from [zipdlbm_control()] for counts, [dzipirm_control()] for a
#'   network or [lbm_mnar_control()] for votes.
#' @param network Whether the rows and the columns are the same nodes. `"directed"` and
#'   `"undirected"` say that they are, as in [dzipirm()]. `TRUE` is undirected if the counts are
#'   symmetric, and otherwise directed. `FALSE` and `"bipartite"` give each side its own clusters.
#'   `NULL` leaves a graph as it is, and takes nothing else for a network.
#' @return A fit of class `zipdlbm`, `dzipirm` or `lbm_mnar`. See [latentblocks_fit] for how to read
#'   it.
#' @seealso [coarsen()], [row_clusters()] for new rows, and [latentblocks-stability].
#' @examples
#' set.seed(1)
#' sales <- simulate_zipdlbm("uneven", n_rows = 80, n_cols = 60, n_periods = 4)$data
#' fit <- cocluster(sales)
#' fit
#' tidy(fit, "clusters")
#'
#' # Made-up votes, straight from a file
#' file <- system.file("extdata", "votes.csv", package = "latentblocks")
#' cocluster(file, yes = "for", no = "against", missing = "absent")
#' @export
cocluster <- function(x, row = NULL, col = NULL, time = NULL, count = NULL, period = NULL, ...,
                      clusters = NULL, start = NULL, type = c("auto", "counts", "votes"),
                      max_clusters = NULL, dynamics = c("free", "ode", "spline"), control = NULL,
                      network = NULL, season = NULL) {
  columns <- column_arguments(c("row", "col", "time", "count"), several_columns)
  type <- check_choice(type, c("auto", "counts", "votes"))
  dynamics <- check_choice(dynamics, c("free", "ode", "spline"))
  season <- check_season(season)
  arguments <- c(drop_null(c(columns, list(period = period))), list(...))
  network <- check_network_kind(network, type)
  input <- read_any(x, arguments, if (is.null(network) || isFALSE(network)) type else "counts")
  if (!is_counts(input$data)) {
    return(with_origin(
      cocluster_votes(input$data, clusters, max_clusters, control, start, input$reason), start
    ))
  }
  x <- declare_network(input$data, network %||% if (type == "counts") FALSE)
  if (is_one_mode(x$source$network)) {
    return(with_origin(cocluster_network(x, clusters, max_clusters, control, start), start))
  }
  max_clusters <- max_clusters %||% rep(most_clusters_allowed, 2)
  fit <- with_origin(
    cocluster_counts(x, clusters, max_clusters, dynamics, season, control, start), start
  )
  replace(fit, "choice", describe_count_choice(fit, input$reason))
}

cocluster_counts <- function(x, clusters, max_clusters, dynamics, season, control, start) {
  control <- check_control(control %||% zipdlbm_control(), "zipdlbm_control")
  # The search starts from these switches, and keeps those that the data call for.
  model <- count_model(FALSE, TRUE, length(x$periods) > 1, "negbin")
  model$dynamics <- check_dynamics(dynamics, dynamics, length(x$periods))
  model$season <- season
  fit_counts(x, model, clusters, max_clusters, control, start, automatic = TRUE)
}

describe_count_choice <- function(fit, reason) {
  model <- fit$model
  signs <- c(
    if (model$persistent) "clusters persist",
    if (model$family == "negbin") "counts are overdispersed",
    if (model$zero_inflated) "zeros are in excess"
  )
  paste0(
    "zipdlbm() with degree correction, since ",
    reason %||% if (has_weights(fit$data)) "the data are weights" else "the data are counts",
    if (length(signs) > 0) paste0("; ", toString(signs)),
    if (is_tempered(fit)) "; labels come from tempered counts"
  )
}

# The call that makes a fit again as cocluster() made it.
cocluster_call <- function(fit) {
  request <- fit$request[names(fit$request) != "mechanism"]
  arguments <- c(list(x = fit$data), request, drop_null(fit$model[c("dynamics", "season")]))
  list(fun = cocluster, arguments = arguments)
}

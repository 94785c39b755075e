#' Give an older stream the counts that it forgot
#'
#' @description
#' `add_history()` supplies the past counts to a stream that was stored by the first release of the
#' package. You need it only for such a stream, and the stream tells you if it is one.
#'
#' ```r
#' stream <- readRDS("stream.rds")
#' stream <- add_history(stream, all_counts)
#' saveRDS(stream, "stream.rds")
#' ```
#'
#' @section Why it is needed:
#' The first release stored streams in format 1, which keeps only the counts of the window, the few
#' latest periods. Such a stream still opens, shows its past signals as they were raised, and takes
#' new data. But its further [signals()] and its [disproportionality()] rest only on the periods
#' that it holds, until you supply the rest.
#'
#' Adding the history changes neither the clusters nor the signals so far.
#'
#' @section What to supply:
#' Give the counts as they were when the stream received them. The stream still knows the total of
#' each row and each column in each period, and it refuses data that do not match those totals. It
#' skips the periods that it already holds, so `x` may be your whole database.
#'
#' Only the counts are taken. To use report IDs, strata or groups of columns, start a new stream.
#'
#' @inheritParams signals
#' @param x The counts of the forgotten periods, in any form that
#'   [update()][update.stream_zipdlbm()] takes. Data with no times of their own are taken to start
#'   at the stream's first period.
#' @return The stream with its history. If it had forgotten nothing, it is returned unchanged.
#' @examples
#' # A monthly job can always call it, since a stream that has all its counts stays as it is.
#' set.seed(1)
#' counts <- simulate_zipdlbm("steady", n_rows = 60, n_cols = 40, n_periods = 8)$data
#' stream <- stream_zipdlbm(counts)
#' identical(add_history(stream, counts), stream)
#' @export
add_history <- function(stream, x) {
  stream <- open_stream(stream)
  if (missing(x)) abort_input(c("{.arg x} is missing.", i = "Give the counts of the past periods."))
  batch <- as_counts_like(x, stream_labels(stream))
  batch$reports <- NULL
  if (batch$source$time_kind == "none") batch$time <- stream$time[seq_along(batch$time)]
  forgotten <- forgotten_periods(stream)
  if (length(forgotten) == 0) {
    return(stream)
  }
  slice <- batch_slicer(batch)
  for (number in forgotten) {
    k <- match(stream$time[number], batch$time)
    record <- stream$history[[number]]
    cells <- if (is.na(k)) bind_cells(list()) else joined_cells(stream, slice(k), record$shape)
    check_history(stream, number, cells, if (is.na(k)) 0 else sum(slice(k)$count, na.rm = TRUE))
    stream$history[[number]]$tally <- tally_counts(stream, cells)
  }
  stream$monitor <- restart_totals(stream$monitor)
  stream$monitor$untold <- NULL
  stream
}

forgotten_periods <- function(stream) {
  which(vapply(stream$history, function(record) record$volume > 0 && is.null(record$tally), TRUE))
}

describe_forgotten <- function(stream) {
  last <- max(forgotten_periods(stream))
  c(
    cli_literal(sprintf(
      "This stream comes from an earlier release, which kept no counts of the periods up to %s. %s",
      stream$periods[last], "Signals and measures rest on the later ones alone."
    )),
    i = "Supply those counts with {.code add_history(stream, x)}."
  )
}

# Only at the first update after the stream was opened.
mention_forgotten <- function(stream) {
  if (isTRUE(stream$monitor$untold)) inform_latentblocks(describe_forgotten(stream), "history")
  stream$monitor$untold <- NULL
  stream
}

check_history <- function(stream, number, cells, volume) {
  record <- stream$history[[number]]
  matches <- function(side) {
    identical(cell_totals(cells, side, length(record[[side]]$total)), record[[side]]$total)
  }
  if (volume != record$volume || !matches("rows") || !matches("cols")) {
    abort_input(c(
      "{.arg x} does not have the counts that the stream was given for
       {.val {stream$periods[number]}}. Nothing was added.",
      i = "Their total is {format_number(volume)}, and was {format_number(record$volume)}. The total
           of each row and column must match too.",
      i = "Give the data as they were then, or start a new stream from today's."
    ))
  }
}

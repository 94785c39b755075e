#' Tables in a database or on Spark
#'
#' [as_counts()], [cocluster()] and the `update()` of a stream take a lazy table of dbplyr. The
#' engine puts the lines in periods, adds them up and applies the minimum totals. Only the cells
#' come to R, in chunks, so the table itself may be of any size.
#'
#' @section From a cluster to a fit:
#' Connect, and filter the table with dplyr as usual. Nothing is fetched yet.
#'
#' ```r
#' spark <- sparklyr::spark_connect("yarn")
#' trips <- dplyr::tbl(spark, "trips") |> dplyr::filter(duration > 60)
#' ```
#'
#' Have the engine count, and keep the counts, which are small. A longer `period` and higher
#' minimum totals make them smaller.
#'
#' ```r
#' counts <- as_counts(
#'   trips, "from", "to", time = "started", period = "week", tz = "Europe/London",
#'   min_row_total = 50, min_col_total = 50
#' )
#' saveRDS(counts, "counts.rds")
#' sparklyr::spark_disconnect(spark)
#' ```
#'
#' The fit runs in R, and not on Spark. Under a [future::plan()] its independent searches are spread
#' over the workers, each of which needs latentblocks installed. See [latentblocks-jobs].
#'
#' ```r
#' future::plan(future::cluster, workers = c("node1", "node2", "node3", "node4"))
#' set.seed(1)
#' fit <- cocluster(counts, control = zipdlbm_control(searches = 4))
#' ```
#'
#' @section What bounds the size:
#' The bound is the number of non-zero cells, and not of lines. The counts take 20 bytes for each,
#' and the peak of a fit grows by about 45. A fit also keeps the memberships of every row and column
#' in every period, which doubles or triples that when there are 100,000 rows. Fetching a million
#' cells brings the whole R process to about 330 MB for a moment.
#'
#' Every worker holds all the counts and runs a whole search, so more workers give more searches in
#' the same time, and no more room.
#'
#' @section The result:
#' The counts are those that `as_counts(dplyr::collect(x))` would give. Time zones and summer time
#' follow R's tables, and weeks begin on Monday, whatever the engine's settings. Labels are grouped
#' by their bytes, whatever the column's collation, and R then merges their spellings. Sums are
#' exact up to 2^53. No column's name and no label is ever pasted into a query.
#'
#' The lines of a database have no order, and that has three effects. Errors and warnings say how
#' many lines are unusable, and not which. Periods that are mere labels are sorted. And sums of
#' weights may differ in their last digits.
#'
#' If the connection is lost, the error names the table, and no part of the result is kept.
#'
#' @section Engines:
#' PostgreSQL (through RPostgres or RPostgreSQL), SQLite and Spark (3.1 or later, through sparklyr)
#' bin dates, timestamps, Unix times, and days from an `origin`. SQLite also bins ISO 8601 text, if
#' all of it is valid. For other times the engine groups by each distinct value and R bins those,
#' which gives the same counts but fetches more. A message says so if that is much.
#'
#' Minimum totals are left to R with `split`, `report` or several columns of labels. Wide tables and
#' votes are fetched whole.
#'
#' Other engines are not tested. They only group, and under their own collation, which may merge
#' labels that differ in case or accents.
#'
#' @examplesIf rlang::is_installed(c("dbplyr", "RSQLite"))
#' database <- DBI::dbConnect(RSQLite::SQLite())
#' DBI::dbWriteTable(database, "trips", data.frame(
#'   origin = c("Dock A", "dock a", "Dock B"), destination = c("Dock B", "Dock B", "Dock A"),
#'   started = c("2024-03-31T21:30:00Z", "2024-03-31T22:30:00Z", "2024-04-02T08:00:00Z")
#' ))
#' trips <- dplyr::tbl(database, "trips")
#' as_counts(trips, "origin", "destination", "started", period = "month", tz = "Europe/Paris")
#' DBI::dbDisconnect(database)
#' @name latentblocks-databases
NULL

# Fetching from a lazy dbplyr table. read-database-cells.R has the queries that add it up.

sample_lines <- 1000
chunk_lines <- 1e5

lazy_sample <- function(x) {
  check_suggested("dbplyr", "read a table in a database")
  x <- dplyr::ungroup(x)
  query <- as.character(dbplyr::sql_render(x))
  name <- stringi::stri_match_last_regex(query, "FROM ((?:`[^`]*`|\"[^\"]*\"|[\\w.])+)")[, 2]
  remote <- if (is.na(name)) "the query" else paste("the table", shorten(name, 60))
  table <- remote_table(from_engine(remote, dplyr::collect(utils::head(x, sample_lines))), remote)
  table$lazy <- x
  table
}

from_engine <- function(remote, code) {
  withCallingHandlers(code, error = function(error) {
    cause <- conditionMessage(error$parent %||% error) # nolint: object_usage_linter.
    abort_latentblocks(c(
      "Could not read {remote}: {shorten(cause, 400)}",
      i = "Nothing of it was kept. See that the connection is open, and try again."
    ), c("database", "input"))
  })
}

# The lines of the columns `names`, which dbplyr quotes and renames to `ids`. `fetch(sql)` gives the
# result of any query, and `peek(sql)` that of a short one.
lazy_query <- function(table, names) {
  ids <- stats::setNames(paste0("k", seq_along(names)), names)
  places <- stats::setNames(match(names, names(table$columns)), ids)
  connection <- dbplyr::remote_con(table$lazy)
  list(
    lines = as.character(dbplyr::sql_render(dplyr::select(table$lazy, !!!places))), ids = ids,
    is_text = vapply(table$columns[places], is.character, NA),
    connection = connection, engine = engine_of(connection),
    fetch = function(sql) from_engine(table$remote, fetch_chunks(connection, sql)),
    peek = function(sql) from_engine(table$remote, DBI::dbGetQuery(connection, sql))
  )
}

fetch_chunks <- function(connection, sql) {
  fetch <- if (inherits(connection, "spark_connection")) fetch_from_spark else fetch_by_dbi
  fetch(connection, sql)
}

fetch_by_dbi <- function(connection, sql) {
  result <- DBI::dbSendQuery(connection, sql)
  on.exit(try(DBI::dbClearResult(result), silent = TRUE))
  cli::cli_progress_bar("Fetching cells")
  chunks <- list()
  repeat {
    chunk <- DBI::dbFetch(result, chunk_lines)
    if (length(chunks) == 0 || nrow(chunk) > 0) chunks <- c(chunks, list(chunk))
    cli::cli_progress_update(nrow(chunk))
    if (nrow(chunk) < chunk_lines) break
  }
  if (!DBI::dbHasCompleted(result)) stop("the result stopped short.")
  as.list(data.table::rbindlist(chunks))
}

# sparklyr's own dbFetch() runs the query again for each chunk, in no fixed order. So Spark keeps
# the result, and gives it by the remainders of a hash.
fetch_from_spark <- function(connection, sql) {
  view <- basename(tempfile("latentblocks_"))
  DBI::dbExecute(connection, paste("CACHE LAZY TABLE", view, "AS", sql))
  on.exit(try(DBI::dbExecute(connection, paste("DROP VIEW", view)), silent = TRUE))
  n <- DBI::dbGetQuery(connection, paste("SELECT COUNT(*) AS n FROM", view))$n
  n_chunks <- max(1, ceiling(n / (2 * chunk_lines)))
  chunks <- lapply(cli::cli_progress_along(seq_len(n_chunks), "Fetching cells"), function(k) {
    where <- sprintf("pmod(hash(*), %.0f) = %.0f", n_chunks, k - 1)
    DBI::dbGetQuery(connection, paste("SELECT * FROM", view, "WHERE", where))
  })
  sizes <- vapply(chunks, nrow, 0L)
  if (sum(sizes) != n) stop("the result changed while it was fetched.")
  as.list(data.table::rbindlist(chunks[sizes > 0 | n == 0]))
}

# Every line, for a table that is wide or holds votes.
lazy_lines <- function(table, source) {
  names <- needed_columns(table, source)
  query <- lazy_query(table, names)
  remote_table(stats::setNames(query$fetch(query$lines), names), table$remote)
}

# sparklyr gives text that has a collation as a list.
remote_table <- function(columns, remote) {
  columns <- lapply(columns, function(x) if (rlang::is_bare_list(x)) as_column(x) else x)
  table <- as_table(list2DF(columns))
  table$remote <- remote
  table
}

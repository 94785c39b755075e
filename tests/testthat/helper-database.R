# Runs a test on each engine that is there: SQLite, and those that tools/with-engine starts. In
# `code`, `connection` is open, and `engine` is its name.
test_each_engine <- function(description, code, only = NULL) {
  code <- substitute(code)
  caller <- parent.frame()
  for (engine in only %||% c("SQLite", "RPostgreSQL", "RPostgres", "Spark")) {
    testthat::test_that(paste0(description, " (", engine, ")"), {
      eval(code, list(engine = engine, connection = local_engine(engine)), caller)
    })
  }
}

engine_state <- new.env()

local_engine <- function(engine, frame = parent.frame()) {
  testthat::skip_if_not_installed("dbplyr")
  sys.source(system.file("bench", "engines.R", package = "latentblocks"), engine_state)
  connection <- if (engine == "SQLite") {
    testthat::skip_if_not_installed("RSQLite")
    DBI::dbConnect(RSQLite::SQLite(), extended_types = TRUE)
  } else if (engine == "Spark") { # which is slow to start, and so is kept
    engine_state$spark <- engine_state$spark %||% engine_state$connect_spark()
  } else {
    engine_state$connect_postgres(engine)
  }
  testthat::skip_if(is.null(connection), paste(engine, "is not there"))
  if (engine != "Spark") withr::defer(suppressWarnings(DBI::dbDisconnect(connection)), frame)
  connection
}

stored <- function(connection, data) {
  name <- basename(tempfile("log_"))
  if (inherits(connection, "spark_connection")) {
    return(dplyr::copy_to(connection, data, name))
  }
  DBI::dbWriteTable(connection, name, data, row.names = FALSE)
  dplyr::tbl(connection, name)
}

# The number of lines in the longest result that `code` fetches.
lines_fetched <- function(code) {
  engine_state$fetched <- 0
  note <- function(found) engine_state$fetched <- max(engine_state$fetched, length(found[["n"]]))
  home <- asNamespace("latentblocks")
  suppressMessages(
    trace(
      "fetch_chunks", exit = bquote(do.call(.(note), list(returnValue()))), where = home,
      print = FALSE
    )
  )
  on.exit(suppressMessages(untrace("fetch_chunks", where = home)))
  suppressWarnings(suppressMessages(code))
  testthat::expect_gt(engine_state$fetched, 0)
  engine_state$fetched
}

expect_as_collected <- function(lazy, ...) {
  read <- function(x) suppressWarnings(suppressMessages(as_counts(x, ...)))
  testthat::expect_identical(read(lazy), read(dplyr::collect(lazy)))
}

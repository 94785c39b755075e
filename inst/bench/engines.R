# Connections to the engines that tools/with-engine starts, for the benchmarks and the tests. Each
# is NULL if its engine is not there.

connect_postgres <- function(driver = "RPostgreSQL", ...) {
  server <- strsplit(Sys.getenv("LATENTBLOCKS_POSTGRES"), ":", fixed = TRUE)[[1]]
  if (length(server) == 2 && requireNamespace(driver, quietly = TRUE)) {
    DBI::dbConnect(
      getExportedValue(driver, if (driver == "RPostgres") "Postgres" else "PostgreSQL")(),
      host = "127.0.0.1", port = as.integer(server[1]), user = "latentblocks", password = server[2],
      dbname = "postgres", ...
    )
  }
}

connect_spark <- function() {
  home <- Sys.getenv("LATENTBLOCKS_SPARK_HOME")
  if (nzchar(home)) {
    config <- c(sparklyr::spark_config(), list(
      spark.ui.enabled = "false", spark.sql.warehouse.dir = tempfile(),
      spark.sql.catalogImplementation = "in-memory", sparklyr.connect.enablehivesupport = FALSE,
      `sparklyr.shell.driver-memory` = "4g"
    ))
    sparklyr::spark_connect("local[2]", spark_home = home, config = config)
  }
}

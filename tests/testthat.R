library(testthat)
library(latentblocks)

filter <- Sys.getenv("FILTER")
test_check("latentblocks", filter = if (nzchar(filter)) filter)

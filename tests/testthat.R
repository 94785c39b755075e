library(testthat)
library(latentblocks)

test_check("latentblocks")

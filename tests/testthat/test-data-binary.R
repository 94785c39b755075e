votes <- rbind(Ann = c(a = 1L, b = 0L, c = NA), Bob = NA, Cy = c(0L, 1L, NA))

test_that("every form and coding of the same votes gives the same data", {
  x <- as_binary(votes)
  expect_identical(as.matrix(x), votes)
  signed <- replace(2 * votes - 1, is.na(votes), 0)
  words <- array(c("No ", "absent", "YES")[signed + 2], dim(votes), dimnames(votes))
  expect_same_data(as_binary(votes == 1), x)
  expect_same_data(as_binary(signed, yes = 1, no = -1, missing = 0), x)
  expect_same_data(as_binary(Matrix::Matrix(signed, sparse = TRUE), no = -1, missing = 0), x)
  expect_same_data(as_binary(Matrix::Matrix(votes, sparse = TRUE)), x)
  expect_same_data(as_binary(words, missing = "absent"), x)
  expect_same_data(as_binary(as.data.frame(votes)), x)
  expect_same_data(as_binary(data.frame(who = rownames(votes), votes, row.names = NULL)), x)
  expect_same_data(as_binary(as.data.frame(x)), x)
  expect_identical(as_binary(x), x)
  expect_identical(as.matrix(x[c("Cy", "Ann"), -1]), votes[c("Cy", "Ann"), -1])
  expect_output(print(x), "2 yes .* 2 no .* 5 missing")
})

test_that("a rollcall brings its codes", {
  skip_if_not_installed("pscl")
  coded <- replace(5 - 4 * votes, is.na(votes), c(9, 9, 0, 0, 9))
  rollcall <- pscl::rollcall(coded,
    yea = 1:3, nay = 4:6, missing = 7:9, notInLegis = 0,
    legis.names = rownames(votes), vote.names = colnames(votes)
  )
  expect_identical(as.matrix(as_binary(rollcall)), votes)
})

test_that("in a long table an absent pair is missing, and votes may repeat but not differ", {
  long <- data.frame(who = c("b", "a", "b"), bill = c(2, 1, 2), vote = c("y", "n", "y"))
  convert <- function(x) as_binary(x, "who", "bill", "vote", yes = "y", no = "n")
  expect_identical(as.matrix(convert(long)), rbind(a = c(`1` = 0L, `2` = NA), b = c(NA, 1L)))
  long$vote[3] <- "n"
  expect_input_error(convert(long), "\"b\" has two different votes on \"2\".*rows 1 and 3")
  long$vote[3] <- "maybe"
  expect_input_error(convert(long), "row 3: vote is \"maybe\", which fits no code")
  expect_input_error(as_binary(long, "who", "bill"), "needs `value`")
})

test_that("what 0 means beside 1 and -1 is never guessed", {
  signed <- rbind(c(1, -1), c(0, 1))
  expect_input_error(as_binary(signed), "x\\[1, 2\\]` is -1.*missing = 0")
  expect_input_error(as_binary(signed, yes = 1, no = -1), "x\\[2, 1\\]` is 0")
  expect_input_error(as_binary(as.data.frame(signed)), "-1")
  expect_input_error(as_binary(signed, yes = 1, no = c(1, -1)), "more than one meaning")
})

test_that("data with nothing observed, or too large, are refused", {
  expect_input_error(as_binary(matrix(NA, 2, 2)), "no observed cell")
  expect_input_error(as_binary(data.frame()), "no observed cell")
  expect_input_error(as_binary(1:3), "must be a matrix")
  huge <- Matrix::sparseMatrix(1e5, 1e5, x = 1)
  expect_error(as_binary(huge, yes = 0, no = 1), "stays sparse", class = "latentblocks_error_limit")
  expect_identical(as_binary(huge, missing = 0)$row, 100000L)
})

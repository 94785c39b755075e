states <- rbind(Ann = c(a = 1L, b = 0L, c = 3L), Bob = c(3L, 3L, 2L), Cy = c(0L, 2L, 1L))
words <- array(c("no", "yes", "absent", "gone")[states + 1], dim(states), dimnames(states))
long <- as.data.frame(as.table(words), responseName = "value")
names(long)[1:2] <- c("row", "col")

test_that("every form can say which cells were unobservable", {
  expect_states <- function(x) expect_identical(state_matrix(x), states)
  x <- as_binary(words, missing = "absent", unobservable = "gone")
  expect_states(x)
  expect_states(as_binary(states, missing = 2, unobservable = 3))
  expect_states(as_binary(replace(states, states == 3, NA), missing = 2, unobservable = NA))
  signed <- Matrix::Matrix(array(c(-1, 1, NA, 0)[states + 1], dim(states), dimnames(states)))
  expect_states(as_binary(methods::as(signed, "CsparseMatrix"), no = -1, unobservable = 0))
  expect_states(as_binary(as.data.frame(words), missing = "absent", unobservable = "gone"))
  expect_states(as_binary(long, missing = "absent", unobservable = "gone"))
  expect_states(as_binary(long[states != 2, ], unobservable = "gone"))
  expect_states(as_binary(long[states != 3, ], missing = "absent", unlisted = "unobservable"))
  expect_states(as_binary(long[states != 0, ], NULL, NULL, NULL, "yes", NULL, "absent",
    unobservable = "gone", unlisted = "no"
  ))
  expect_states(as_binary(as_binary(x, yes = 0, no = 1), yes = 0, no = 1))
  file <- saved(c("who,a,b,c", "Ann,1,0,-", "Bob,-,-,", "Cy,0,,1"))
  expect_states(read_binary(file, unobservable = "-"))
  file <- saved(c("row,col,value", "Ann,a,1", "Ann,b,0", "Bob,c,", "Cy,a,0", "Cy,b,NA", "Cy,c,1"))
  expect_states(read_binary(file, unlisted = "unobservable"))

  expect_identical(as.matrix(x), replace(states, states > 1, NA))
  expect_identical(state_matrix(x[3:2, -1]), states[3:2, -1])
  expect_output(print(x), "2 missing .* 3 unobservable")
})

test_that("a rollcall's members are unobservable while not in the legislature", {
  skip_if_not_installed("pscl")
  rollcall <- pscl::rollcall(
    array(c(6, 1, 9, 0)[states + 1], dim(states)),
    yea = 1:3, nay = 4:6, missing = 7:9, notInLegis = 0,
    legis.names = rownames(states), vote.names = colnames(states)
  )
  expect_identical(state_matrix(as_binary(rollcall)), states)
  expect_identical(state_matrix(as_binary(rollcall, missing = c(0, 9))), pmin(states, 2L))
})

test_that("a vote overrules a line that has none for the same cell", {
  lines <- data.frame(row = "a", col = "x", value = c("gone", "yes"))
  expect_identical(as_binary(lines, unobservable = "gone")$value, 1L)
})

test_that("the new arguments are checked", {
  expect_input_error(as_binary(states, missing = 2:3, unobservable = 3), "more than one meaning")
  expect_input_error(as_binary(states, unobservable = list(3)), "`unobservable`")
  expect_input_error(as_binary(diag(2), unlisted = "no"), "`unlisted` is for a long table")
  expect_input_error(as_binary(data.frame(a = 0:1), unlisted = "no"), "`unlisted` is for a long")
  expect_input_error(as_binary(long, unlisted = "yes"), "`unlisted`")
  expect_input_error(as_binary(matrix(3, 2, 2), unobservable = 3), "no observed cell")
})

test_that("noes are not stored where they are nearly everything, and behave as if they were", {
  set.seed(1)
  dense <- matrix(0L, 1500, 1400, dimnames = list(1:1500, 1:1400))
  dense[sample(length(dense), 2e4)] <- c(1L, 1L, 1L, NA)
  x <- as_binary(Matrix::Matrix(dense, sparse = TRUE))
  expect_length(x$value, 15000)
  expect_same_data(as_binary(dense), x)
  expect_identical(as.matrix(x), dense)
  expect_same_data(x[1:40, 9:1], as_binary(dense[1:40, 9:1]))
  expect_equal(nrow(as.data.frame(x)), sum(!is.na(dense)))
  expect_equal(observed_by_node(x, "cols"), unname(colSums(!is.na(dense))))

  huge <- as_binary(data.frame(row = 1:1e5, col = 1:1e5), unlisted = "no")
  expect_equal(count_cells_by_state(huge)[1:3], c(no = 1e10 - 1e5, yes = 1e5, missing = 0))
  expect_error(as.data.frame(huge), "Take a part", class = "latentblocks_error_limit")
})

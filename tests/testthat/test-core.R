test_that("the vector exp and log agree with R's, on both instruction sets", {
  x <- c(seq(-700, 700, length.out = 4001), 1 + 10^(-15:-1), 1 - 10^(-15:-1))
  positive <- c(x[x > 0], 10^seq(-300, 300, by = 7))
  check <- function() {
    expect_lt(max(abs(cpp_pack_functions(x)[, 1] / exp(x) - 1)), 2e-14)
    expect_lt(max(abs(cpp_pack_functions(positive)[, 2] / log(positive) - 1)), 2e-14)
  }
  check()
  without_avx2(check())
  expect_equal(cpp_pack_functions(-Inf)[, 1] / exp(-700), 1)
})

test_that("the truncated SVD agrees with svd(), and k-means recovers planted groups", {
  set.seed(1)
  for (n in c(12, 120)) {
    group <- rep_len(1:3, n)
    x <- diag(c(9, 7, 5))[group, rep_len(1:3, n + 30)] + rnorm(n * (n + 30))
    start <- cpp_spectral_start(x, 3, 1)
    expect_equal(start$singular_values, svd(x)$d[1:3], tolerance = 1e-4)
    expect_equal(match(start$labels, unique(start$labels)), group)
  }
})

test_that("a matrix of low rank gives a finite embedding", {
  for (x in list(matrix(0, 80, 80), matrix(1, 80, 80), matrix(2, 1, 1))) {
    values <- cpp_spectral_start(x, 4, 1)$singular_values
    expect_equal(values, svd(x)$d[seq_along(values)], tolerance = 1e-6)
  }
})

test_that("numbers in messages do not depend on the user's decimal mark", {
  withr::local_options(OutDec = ",")
  expect_equal(expect_silent(format_number(1234.5)), "1,234.5")
})

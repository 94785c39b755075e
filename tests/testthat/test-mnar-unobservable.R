set.seed(1)
truth <- simulate_lbm_mnar(50, 40, epsilon = 0.1)
out <- outer(1:50 <= 15, 1:40 <= 20, `&`) | outer(1:50 > 45, 1:40 > 10, `&`)
votes <- replace(as.matrix(truth$data), out, NA)
x <- as_binary(replace(votes, out, 9), unobservable = 9)

test_that("unobservable cells are no part of any mechanism's bound, however they are stored", {
  unlisted <- as_binary(replace(votes, is.na(votes) & !out, 9), missing = 9, unobservable = NA)
  for (mechanism in mnar_mechanisms) {
    fits <- lapply(list(x, unlisted), function(data) {
      withr::with_seed(2, lbm_mnar(data, c(3, 3), mechanism = mechanism))
    })
    fit <- fits[[1]]
    expect_equal(fit$elbo, mnar_dense_bound(votes, fit, counted = !out), tolerance = 1e-6)
    expect_equal(fits[[2]]$elbo, fit$elbo, tolerance = 1e-6)
    expect_equal(nobs(fit), sum(!out))
    expect_sound_mnar(fit)
  }
})

test_that("time out of office, once declared, is not taken for an opinion", {
  set.seed(3)
  planted <- simulate_lbm_mnar(150, 150, 0.1, intercept = 2, presence_sd = 0.5, leaning_sd = 0)
  coded <- replace(as.matrix(planted$data), outer(1:150 <= 70, 1:150 <= 75, `&`), 9)
  declared <- lbm_mnar(as_binary(coded, unobservable = 9))
  expect_equal(mnar_loss(declared, planted), 0)
  expect_equal(declared$mechanism, "mar")
  expect_gt(mnar_loss(lbm_mnar(as_binary(coded, missing = 9)), planted), 0.1)
})

test_that("the methods keep unobservable cells apart from missing ones", {
  set.seed(4)
  fit <- lbm_mnar(x, c(3, 3), mechanism = "mnar")
  expect_equal(colSums(tidy(fit)[6:7]), c(missing = sum(is.na(votes[!out])), unobservable = 450))
  expect_equal(tidy(fit, "rows")$unobservable, rowSums(out))
  expect_output(print(fit), "Left out as unobservable: 450 cells")
  by_blocks <- fit$rows$posterior %*% fit$probability %*% t(fit$cols$posterior)
  expect_equal(fitted(fit, "all")[out], by_blocks[out])
  expect_gt(max(abs(fitted(fit, "all") - by_blocks)[is.na(votes) & !out]), 0.1)
  expect_equal(unname(state_matrix(simulate(fit)[[1]]) == 3), out)
  expect_equal(nobs(coarsen(fit, c(2, 2))), sum(!out))
  expect_equal(row_clusters(fit, x[16:45, ]), row_clusters(fit, votes[16:45, ]))
  pixels <- ggplot2::layer_data(plot(fit))
  expect_equal(sum(pixels$fill == "grey75"), sum(out))
})

test_that("rows and columns that could never be observed give a sound fit", {
  set.seed(5)
  coded <- replace(votes, row(votes) == 1 | col(votes) == 2, 9)
  data <- as_binary(coded, unobservable = 9)
  for (mechanism in mnar_mechanisms) expect_sound_mnar(lbm_mnar(data, mechanism = mechanism))
  expect_sound_mnar(cocluster(data))
})

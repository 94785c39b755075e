test_that("the search finds the clusters and the mechanism", {
  spreads <- list(mcar = c(0, 0), mar = c(1, 0), mnar = c(1, 1))
  for (mechanism in names(spreads)) {
    set.seed(1)
    sd <- spreads[[mechanism]]
    truth <- simulate_lbm_mnar(120, 100, 0.2, presence_sd = sd[1], leaning_sd = sd[2])
    fit <- lbm_mnar(truth$data)
    expect_equal(fit$mechanism, mechanism)
    expect_equal(dim(coef(fit)), c(3, 3))
    expect_lt(mnar_loss(fit, truth), 0.03)
    expect_equal(fit$icl, max(tidy(fit, "search")$icl))
  }
})

test_that("the parameters and the propensities are recovered", {
  set.seed(2)
  probability <- rbind(c(0.9, 0.2), c(0.5, 0.7), c(0.1, 0.4))
  truth <- simulate_lbm_mnar(
    300, 200,
    probability = probability, row_shares = c(5, 3, 2), col_shares = c(2, 1),
    presence_sd = c(1.5, 0.5), leaning_sd = c(0.5, 1)
  )
  fit <- lbm_mnar(truth$data, c(3, 2), mechanism = "mnar")
  expect_lt(max(abs(coef(fit) - probability)), 0.03)
  spreads <- sqrt(c(fit$rows$prior_variance, fit$cols$prior_variance))
  expect_equal(unname(spreads), c(1.5, 0.5, 0.5, 1), tolerance = 0.1)
  effects <- tidy(fit, "propensities")
  centred <- c(scale(truth$row_propensities, scale = FALSE), truth$col_propensities)
  expect_gt(stats::cor(effects$estimate, centred), 0.95)
  expect_gt(mean(effects$lower < centred & centred < effects$upper), 0.8)
})

test_that("MNAR holds where ignoring the mechanism fails", {
  set.seed(3)
  truth <- simulate_lbm_mnar(leaning_sd = 2)
  expect_lt(mnar_loss(lbm_mnar(truth$data, c(3, 3), mechanism = "mnar"), truth), 0.05)
  expect_gt(mnar_loss(lbm_mnar(truth$data, c(3, 3), mechanism = "mar"), truth), 0.2)
})

test_that("the categorical model finds clusters that differ only in what is missing", {
  set.seed(4)
  x <- matrix(stats::rbinom(3600, 1, 0.5), 60)
  x[outer(1:60 > 20, 1:60 > 35, "==") & stats::runif(3600) < 0.7] <- NA
  fit <- lbm_mnar(x, mechanism = "categorical")
  expect_equal(unname(row_clusters(fit)), rep(2:1, c(20, 40)))
  expect_equal(unname(col_clusters(fit)), rep(1:2, c(35, 25)))
})

test_that("one side can be fixed while the other is searched", {
  set.seed(5)
  x <- simulate_lbm_mnar(epsilon = 0.1)$data
  expect_equal(dim(coef(lbm_mnar(x, c(NA, 3)))), c(3, 3))
  expect_equal(nrow(coef(lbm_mnar(x, c(2, NA)))), 2)
  expect_output(print(lbm_mnar(x, max_clusters = c(2, 2))), "reached its limit")
})

test_that("a seed fixes the result, whatever the threads", {
  set.seed(6)
  x <- simulate_lbm_mnar(350, 300)$data
  fit <- function(threads, ...) {
    set.seed(1)
    lbm_mnar(x, c(3, 3), ..., control = lbm_mnar_control(searches = 1, threads = threads))
  }
  expect_identical(fit(1), fit(2))
  expect_identical(fit(1, mechanism = "mnar"), fit(2, mechanism = "mnar"))
})

test_that("a task gives the same result alone as among others", {
  set.seed(7)
  x <- simulate_lbm_mnar(40, 40)$data
  plan <- mnar_plan(x, c("mcar", "mar", "mnar"), 2)
  options <- search_options(check_clusters(NULL, c(5, 5), dim(x)), dim(x), lbm_mnar_control())
  options <- c(options, mnar_strategy())
  run <- function(tasks) {
    context <- list(threads = 2, seed = 1L, progress = NULL)
    start <- list(rows = NULL, cols = NULL, held = c(FALSE, FALSE))
    mnar_tasks(context, tasks, x, plan, options, 1e-6, start)
  }
  expect_identical(lapply(seq_len(nrow(plan)), function(k) run(k)[[1]]), run(seq_len(nrow(plan))))
})

test_that("a fit that is cut short says so", {
  set.seed(8)
  x <- simulate_lbm_mnar(60, 60, epsilon = 0.35)$data
  control <- lbm_mnar_control(max_iterations = 1, tolerance = 0, starts = 1)
  expect_warning(
    fit <- lbm_mnar(x, c(3, 3), control = control),
    class = "latentblocks_warning_not_converged"
  )
  expect_false(glance(fit)$converged)
})

test_that("left, right and majority part in the French Assembly", {
  skip_if_not_installed("jsonlite")
  votes <- utils::read.table(real_data("french-assembly", "votes.txt"), sep = ";")
  party <- jsonlite::fromJSON(real_data("french-assembly", "deputes.json"))$groupe
  bloc <- c(FI = 1, GDR = 1, SOC = 1, LR = 2, LaREM = 3, MODEM = 3)[party]
  set.seed(1)
  x <- as_binary(as.matrix(votes), yes = 1, no = -1, missing = 0)
  fit <- lbm_mnar(x, c(3, 5), mechanism = "mnar", control = lbm_mnar_control(starts = 2, swaps = 2))
  known <- !is.na(bloc) & rowSums(votes != 0) >= 30
  expect_gt(best_agreement(row_clusters(fit)[known], bloc[known]), 0.98)
})

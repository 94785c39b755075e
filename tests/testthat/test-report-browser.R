# The page of a fit, in Chromium.

skip_without_browser()
moving <- fit_moving()
page <- local_report(moving, title = awkward_names[["script"]], frame = environment())
browser <- local_browser(environment())
keys <- webdriver_keys
cluster_of <- function(name, period = 1) row_clusters(moving)[name, period]
found_names <- function() browser$texts("#search-results li > p > strong")
focused <- function() browser$run("document.activeElement.id || document.activeElement.innerText")

test_that("the page asks for nothing, logs nothing, and shows its pictures", {
  browser$requests()
  browser$open(page)
  browser$press("/r0")
  requests <- browser$requests()
  expect_identical(basename(requests[!startsWith(requests, "data:")]), basename(page))
  expect_identical(browser$console(), character())
  widths <- browser$run("[...document.images].map(image => image.naturalWidth)")
  expect_true(length(widths) == 6 && all(widths > 500))
  # The log does show a fault, and the policy refuses code that is not the page's own.
  browser$run("document.body.setAttribute('onkeydown', 'document.title = 1')")
  browser$press("1")
  logged <- browser$console()
  expect_match(logged, "Content Security Policy")
})

test_that("the search shows a row's cluster over time", {
  browser$open(page)
  browser$press("/MOVER")
  expect_match(browser$texts("#search-results li"), sprintf(
    "mover is a row.*Cluster %d from p1 to p3; %d from p4 to <b>6</b>\\.$",
    cluster_of("r01"), cluster_of("r02")
  ))
  colours <- browser$run(
    "[...document.querySelectorAll('.strip span')].map(e => getComputedStyle(e).backgroundColor)"
  )
  wanted <- grDevices::col2rgb(cluster_colours(cluster_of(c("r01", "r02"))))
  expect_identical(colours, sprintf("rgb(%s)", apply(wanted, 2, toString)))
  browser$press(keys$escape, "r03")
  expect_match(browser$texts("#search-results li"), "no count in 1 of the 6 periods")
  browser$press(keys$escape, "c02")
  column <- sprintf("c02 is a column, mostly in cluster %d", col_clusters(moving)["c02", 1])
  expect_match(browser$texts("#search-results li"), column)
  browser$press(keys$escape, "creme")
  expect_identical(found_names(), awkward_names[["accented"]])
  browser$press(keys$escape, "(.*")
  expect_identical(browser$texts("#search-status"), "No name matches.")
})

test_that("the keyboard reaches the search, its results and their clusters", {
  browser$open(page)
  browser$press(rep(keys$tab, length(browser$texts("nav a, .story a")) + 1))
  expect_identical(focused(), "search-box")
  browser$press("c")
  names <- found_names()
  expect_length(names, 10)
  browser$press(keys$down, keys$down)
  expect_match(focused(), paste0("^", names[2]))
  browser$press(keys$up, keys$up)
  expect_identical(focused(), "search-box")
  browser$press(rep(keys$down, 10), keys$tab, keys$tab, keys$tab, keys$enter)
  expect_length(found_names(), 20)
  browser$press(keys$escape, "r01", keys$enter, keys$tab, keys$enter)
  expect_identical(focused(), paste0("rows-", cluster_of("r01")))
  browser$press(keys$tab, keys$enter)
  expect_match(browser$texts(".members[open] p"), "r01")
})

test_that("names stay text, and one that runs from right to left moves nothing else", {
  browser$open(page)
  for (name in awkward_names) {
    browser$press("/", keys$escape, substr(name, 1, 12))
    expect_identical(found_names(), name)
    order <- browser$run("(() => {
      const [name, link] = document.querySelectorAll('#search-results :is(strong, a)');
      const [a, b] = [name.getBoundingClientRect(), link.getBoundingClientRect()];
      return a.right < b.left || a.bottom < b.bottom || a.height > 2 * b.height;
    })()")
    expect_true(order, info = name)
    browser$press(keys$escape, keys$tab)
  }
  expect_identical(browser$run("document.title"), awkward_names[["script"]])
  expect_identical(browser$run("document.querySelectorAll('script, b, img:not([alt])').length"), 1L)
  directions <- browser$run(
    "[...document.querySelectorAll('.members bdi')].map(e => getComputedStyle(e).direction)"
  )
  expect_identical(sum(directions == "rtl"), 1L)
  expect_identical(browser$console(), character())
})

expect_fits_phone <- function() {
  browser$run("document.querySelectorAll('details').forEach(e => e.open = true)")
  widths <- browser$run("[document.documentElement.scrollWidth, innerWidth]")
  testthat::expect_equal(widths, c(360, 360))
}

test_that("nothing makes the page wider than a phone", {
  browser$open(page, width = 360)
  browser$press("/www")
  expect_length(found_names(), 1)
  expect_fits_phone()
})

test_that("a stream's page fits a phone too, and can be searched", {
  stream <- withr::with_seed(1, stream_zipdlbm(moving_counts(), c(3, 2), dynamics = "free"))
  browser$open(local_report(stream), width = 360)
  browser$press("/mover")
  expect_identical(found_names(), "mover")
  expect_fits_phone()
  expect_identical(browser$console(), character())
})

test_that("without JavaScript all but the search can be read", {
  browser$open(page, scripts = FALSE)
  expect_length(browser$texts("#search-box"), 0)
  expect_match(browser$texts("#search-off"), "needs JavaScript")
  expect_match(browser$texts(".story"), "^This report sorts")
  expect_length(browser$texts(".card"), 5)
  expect_length(browser$texts("h2"), 8)
})

test_that("on paper the controls go, and the pictures fit the width", {
  browser$open(page, width = 600)
  browser$devtools("Emulation.setEmulatedMedia", media = "print")
  withr::defer(browser$devtools("Emulation.setEmulatedMedia", media = ""))
  expect_length(browser$texts("nav, #search, summary"), 0)
  expect_length(browser$texts(".card"), 5)
  expect_lte(browser$run("Math.max(...[...document.images].map(e => e.width))"), 600)
})

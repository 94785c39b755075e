for (package in c("igraph", "tidygraph", "network", "dplyr")) skip_if_not_installed(package)

# Two parallel edges, one that runs back, a self-loop, and the isolated node "m".
nodes <- c("z", "a", "A ", "m")
edges <- data.frame(
  from = c(1, 1, 2, 3, 3), to = c(2, 2, 1, 3, 1), weight = c(1, 2, 4, 8, 16), calls = 5:1,
  day = c("2024-01-05", "2024-01-09", "2024-03-01", "2024-03-02", "2024-01-31")
)
by_weight <- matrix(0, 4, 4, dimnames = list(nodes, nodes))
by_weight[cbind(c(1, 2, 3, 3), c(2, 1, 3, 1))] <- c(3, 4, 8, 16)
both_ways <- by_weight + t(by_weight) - diag(diag(by_weight))

igraph_of <- function(edges, directed = TRUE, names = nodes) {
  graph <- igraph::make_graph(rbind(edges$from, edges$to), n = 4, directed = directed)
  igraph::edge_attr(graph) <- as.list(edges[-(1:2)])
  if (is.null(names)) graph else igraph::set_vertex_attr(graph, "name", value = names)
}

statnet_of <- function(edges, directed = TRUE, names = nodes, ...) {
  graph <- network::network.initialize(4, directed, loops = TRUE, multiple = TRUE, ...)
  graph <- network::add.edges(graph, edges$from, edges$to)
  for (key in names(edges)[-(1:2)]) {
    graph <- network::set.edge.attribute(graph, key, as.list(edges[[key]]))
  }
  if (is.null(names)) graph else network::set.vertex.attribute(graph, "vertex.names", names)
}

builders <- list(
  igraph = igraph_of, network = statnet_of,
  tidygraph = function(...) tidygraph::as_tbl_graph(igraph_of(...))
)

for (package in names(builders)) {
  build <- builders[[package]]

  test_that(paste("a graph keeps its nodes, direction and weights:", package), {
    expect_true(is_graph(build(edges)))
    expect_silent(directed <- as_counts(build(edges)))
    expect_identical(as.matrix(directed), by_weight)
    expect_identical(directed$source$network, "directed")
    expect_silent(undirected <- as_counts(build(edges, FALSE)))
    expect_identical(as.matrix(undirected), both_ways)
    expect_identical(expect_silent(as_network(undirected, "undirected")), undirected)
    expect_identical(rownames(as_counts(build(edges, names = NULL))), c("1", "2", "3", "4"))
    expect_identical(as_counts(build(edges[1:2]))$count, c(1, 1, 2, 1))
  })

  test_that(paste("edge attributes are read as the columns of a table:", package), {
    table <- transform(edges, from = factor(nodes[from], nodes), to = factor(nodes[to], nodes))
    x <- as_counts(build(edges), time = "Day", count = "calls", period = "month")
    expect_identical(x$periods, c("2024-01", "2024-02", "2024-03"))
    expect_same_data(x, as_counts(table, "from", "to", "day", "calls", "month"))
    expect_input_error(as_counts(build(edges), time = "when"), "no edge attribute .*\"calls\"")
    expect_input_error(as_counts(build(edges[1:2]), count = "n"), "are no edge attributes")
    expect_input_error(as_counts(build(edges), period = "day"), "no times")
    expect_message(as_counts(build(cbind(edges[1:2], n = 2))), "each edge as one event")
  })

  test_that(paste("faulty weights are named by their edges:", package), {
    weighted <- function(...) build(transform(edges, weight = c(...)))
    negative <- weighted(1, -2, 4, 8, -1)
    expect_input_error(as_counts(negative), "edges 2 \\(z -> a\\) and 5 .* -2, which is negative")
    expect_warning(x <- as_counts(negative, unusable = "drop"), "Left out edges 2")
    expect_identical(x$count, c(4, 1, 8))
    expect_input_error(as_counts(weighted(1, 2, 0.5, 8, 1)), "edge 3 \\(a -> z\\).*fractional")
    expect_true(has_weights(as_counts(weighted(1, 2, 0.5, 8, 1), weights = TRUE)))
    expect_identical(as_counts(weighted(1, NA, 4, 8, 0))$count, c(4, NA, 8))
  })

  test_that(paste("faulty graphs and arguments are refused:", package), {
    named <- function(...) as_counts(build(edges, names = c(...)))
    expect_input_error(named("a", "{b}", "{b}", "a"), "2 node names .*\"\\{b\\}\" and \"a\"")
    expect_input_error(named("a", NA, "c", ""), "no name for nodes 2 and 4")
    expect_input_error(as_counts(build(edges[0, 1:2])), "4 nodes and no edges")
    expect_input_error(as_counts(build(edges), "from", "to"), "`row` and `col` .* is a graph")
    expect_input_error(as_counts(build(edges), col = "to"), "Leave `col` out")
    expect_input_error(as_counts(build(edges), count = c("calls", "weight")), "one edge attribute")
    expect_input_error(as_counts(build(edges), count = calls), "Put it in quotes")
  })
}

test_that("graphs with no nodes are refused, and other data are no graphs", {
  expect_input_error(as_counts(igraph::make_empty_graph()), "0 nodes")
  expect_input_error(as_counts(network::network.initialize(0)), "0 nodes")
  expect_false(is_graph(edges))
  expect_null(as_counts(by_weight)$source$network)
})

test_that("a two-mode graph gives rows by columns, whichever way its edges point", {
  crossing <- data.frame(from = c(1, 4, 2), to = c(4, 1, 3), weight = c(1, 2, 4))
  typed <- function(type, ...) {
    as_counts(igraph::set_vertex_attr(igraph_of(crossing, ...), "type", value = type))
  }
  x <- typed(c(FALSE, FALSE, TRUE, TRUE))
  expect_identical(as.matrix(x), matrix(c(0, 4, 3, 0), 2, dimnames = list(nodes[1:2], nodes[3:4])))
  expect_identical(t(x)[1, , ]$source$network, "bipartite")
  expect_identical(as_counts(statnet_of(crossing, FALSE, bipartite = 2)), x)
  expect_identical(
    as.matrix(typed(c(TRUE, FALSE, TRUE, FALSE), names = NULL)),
    matrix(c(0, 3, 4, 0), 2, dimnames = list(c("2", "4"), c("1", "3")))
  )
  expect_identical(typed(c(TRUE, FALSE, TRUE, TRUE), directed = TRUE)$source$network, "directed")
  expect_identical(typed(c("x", "x", "y", "y"))$source$network, "directed")
})

test_that("a network object's missing, deleted, dated and hyper edges are understood", {
  graph <- statnet_of(transform(edges, day = as.Date(day)), FALSE)
  graph <- network::set.edge.attribute(graph, "na", TRUE, e = 5)
  graph <- network::delete.edges(graph, 1)
  expected <- replace(both_ways, c(2, 5, 3, 9), c(6, 6, NA, NA))
  expect_identical(as.matrix(as_counts(graph)), expected)
  expect_identical(as_counts(graph, time = "day", period = "quarter")$periods, "2024-Q1")
  partial <- network::set.edge.attribute(statnet_of(edges[1:2]), "weight", 7, e = 4)
  expect_identical(as_counts(partial)$count, c(NA, NA, NA, 7))
  expect_input_error(as_counts(network::network.initialize(3, hyper = TRUE)), "hypergraph")
})

test_that("dates that have lost their class are days since 1970", {
  graph <- igraph_of(transform(edges, day = as.numeric(as.Date(day))))
  expect_message(x <- as_counts(graph, time = "day", period = "month"), "19727 is 2024-01-05")
  expect_identical(x$periods, c("2024-01", "2024-02", "2024-03"))
  expect_identical(as_counts(graph, time = "day")$periods[1], "19727")
  years <- igraph_of(transform(edges, day = 2020))
  expect_identical(as_counts(years, time = "day", period = "year")$periods, "2020")
})

test_that("a tbl_graph's names may be numbers or a factor", {
  named <- function(name) rownames(as_counts(tidygraph::tbl_graph(data.frame(name), edges[1:2])))
  expect_identical(named(c(1e5, 3, 2)), c("100000", "3", "2"))
  expect_identical(named(factor(c("c", "a", "b"))), c("c", "a", "b"))
})

test_that("counts are a network for as long as that is true", {
  x <- as_counts(igraph_of(edges, FALSE), time = "day")
  kind <- function(x) x$source$network
  expect_output(print(x), "Network: undirected")
  expect_identical(kind(x[c(3, 1), c(3, 1), 1:9]), "undirected")
  expect_identical(kind(t(x)), "undirected")
  expect_identical(kind(as_counts(x, period = "month")), "undirected")
  expect_null(kind(x[1:3, , ]))
  expect_null(kind(x[4:1, , ]))
  expect_null(kind(with_cells(x, cells_of(x, x$row < x$col))))
  expect_null(kind(as_counts_like(transform(edges, from = "z", to = "a"), x)))
  expect_identical(as_network(x[1:3, , ], "directed")$count, x$count)
  expect_message(busy <- as_counts(igraph_of(edges), min_row_total = 4), "2 rare rows and 2")
  expect_identical(as.matrix(busy), by_weight[2:3, 2:3])
  expect_identical(kind(busy), "directed")
})

test_that("weights that are summed in different orders stay undirected", {
  set.seed(1)
  many <- data.frame(from = 1:3, to = c(2, 3, 1), weight = runif(300), t = rep(1:100, each = 3))
  x <- as_counts(igraph_of(many, FALSE), time = "t", weights = TRUE)
  expect_identical(as_counts(x, period = 1000)$source$network, "undirected")
})

test_that("as_network() records the kind, and changes one kind into another", {
  directed <- as_counts(igraph_of(edges))
  undirected <- expect_silent(as_network(directed, "undirected"))
  expect_identical(undirected, as_counts(igraph_of(edges, FALSE)))
  expect_same_data(as_network(as_network(undirected, "directed"), "undirected"), undirected)
  for (kind in c("directed", "undirected", "bipartite")) {
    expect_identical(as_network(as_counts(both_ways), kind)$source$network, kind)
  }
})

test_that("later graphs are read as the first was, and may have no edges", {
  first <- as_counts(igraph_of(edges), time = "day", count = "calls", period = "month")
  expect_same_data(as_counts_like(igraph_of(edges[3:4, ]), first), first[, , 3])
  plain <- as_counts(igraph_of(edges[1:2]))
  expect_length(as_counts_like(igraph_of(edges[0, 1:2]), plain)$count, 0)
})

test_that("the clusters of a graph join onto its nodes by name", {
  set.seed(1)
  group <- sample(rep(1:2, 8))
  unnamed <- igraph::graph_from_adjacency_matrix(
    4 * outer(group, group, "=="), "undirected",
    diag = FALSE
  )
  named <- igraph::set_vertex_attr(unnamed, "name", value = c("a", "A", letters[15:2]))
  for (graph in list(named, unnamed)) {
    rows <- tidy(quick_dzipirm(graph, "undirected"), "rows")
    names <- igraph::V(graph)$name %||% as.character(1:16)
    expect_identical(rows$name, names)
    joined <- tidygraph::as_tbl_graph(graph) |>
      dplyr::mutate(name = names) |>
      dplyr::left_join(rows[16:1, ], by = "name")
    expect_identical(igraph::V(joined)$cluster == igraph::V(joined)$cluster[1], group == group[1])
  }
})

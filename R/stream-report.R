#' Write a stream's report
#'
#' Writes one HTML page that needs no other file and no network, so that it can be sent by e-mail.
#' It leads with the alerts of the latest period: its [signals()], and any change point or new
#' cluster that it brought. Then come the history, the plots and the clusters.
#'
#' It needs the packages htmltools and base64enc. An existing `file` is replaced only once the new
#' page is complete.
#'
#' @param stream A stream from [stream_zipdlbm()].
#' @param file A string: the path of the page to write.
#' @param title A string for the head of the page.
#' @return `file`, invisibly.
#' @examplesIf requireNamespace("htmltools") && requireNamespace("base64enc") && interactive()
#' set.seed(1)
#' truth <- simulate_zipdlbm("steady", n_rows = 60, n_cols = 40, n_periods = 8)
#' file <- write_report(stream_zipdlbm(truth$data), tempfile(fileext = ".html"))
#' browseURL(file)
#' @export
write_report <- function(stream, file, title = "Monitoring report") {
  stream <- open_stream(stream)
  title <- as_utf8(check_string(title))
  path <- path.expand(check_string(file))
  if (!nzchar(path) || dir.exists(path) || file.access(dirname(path), 2) != 0) {
    abort_input(c(
      "{.arg file} cannot be written: {.path {file}}.",
      i = "Give the name of a file, in a folder that exists and that you may write to."
    ))
  }
  check_suggested("htmltools", "write a report")
  check_suggested("base64enc", "write a report")
  page <- report_page(stream, title)
  draft <- tempfile("report", dirname(path))
  on.exit(unlink(draft))
  writeLines(enc2utf8(page), draft, useBytes = TRUE)
  if (!file.rename(draft, path)) {
    abort_input(c("{.arg file} cannot be replaced: {.path {file}}.", i = "Is it open elsewhere?"))
  }
  invisible(file)
}

# htmltools escapes every string that is not marked as HTML, and only the style sheet is.
report_page <- function(stream, title) {
  tags <- htmltools::tags
  summary <- summary(stream)
  found <- signals(stream)
  heading <- paste0(title, ": ", arriving_period(stream))
  style <- readLines(system.file("report", "style.css", package = "latentblocks"))
  head <- htmltools::tagList(
    tags$meta(charset = "utf-8"),
    tags$meta(name = "viewport", content = "width=device-width, initial-scale=1"),
    tags$title(heading), tags$style(htmltools::HTML(paste(style, collapse = "\n")))
  )
  body <- tags$body(
    tags$h1(heading),
    report_alerts(stream, summary, found), report_history(stream, summary, found),
    report_plots(stream), report_model(summary)
  )
  c(
    "<!DOCTYPE html>", "<html lang=\"en\">", "<head>", as.character(head), "</head>",
    as.character(body), "</html>"
  )
}

report_alerts <- function(stream, summary, found, top = 15) {
  tags <- htmltools::tags
  latest <- arriving_period(stream)
  found <- found[found$period == latest, ]
  changes <- summary$changes[summary$changes$detected == latest, ]
  births <- lapply(stream$births, `[`, stream$births$period == latest)
  volumes <- rev(utils::tail(stream_volumes(stream), 2))
  table <- function(shown) signal_table(found[shown, ], stream, "rank")
  shown <- seq_len(nrow(found)) <= top
  htmltools::tagList(
    tags$p(class = "lead", sprintf(
      "%s, %s and %s. The total count is %s%s.", count_of(nrow(found), "signal"),
      count_of(nrow(changes), "new change point"), count_of(length(births$side), "new cluster"),
      format_number(volumes[1]),
      if (length(volumes) > 1) paste(", after", format_number(volumes[2]), "in the period before")
      else ""
    )),
    tags$p(
      class = "caution", tags$strong("A signal is a reason to look, not proof of cause."),
      "It says only that a pair was counted far more often than earlier periods led us to expect.",
      "Publicity, a backlog or a change in coding can do that too."
    ),
    tags$h2(paste("Alerts of", latest)),
    if (volumes[1] == 0) tags$p("This period has no counts. Check that its data were delivered."),
    if (nrow(found) == 0) tags$p("No cell was far above what was expected."),
    table(shown),
    if (!all(shown)) tags$details(tags$summary(paste(sum(!shown), "more")), table(!shown)),
    lapply(describe_busy_nodes(stream, found), tags$p),
    if (nrow(found) > 0) {
      tags$p(class = "note", "A score of 6 is a count with one chance in a million, 7 one in ten",
        "million, and so on. Expected counts and scores rest on earlier periods alone."
      )
    },
    if (nrow(changes) > 0) list(tags$h3("Change points raised now"), change_table(changes)),
    if (length(births$side) > 0) {
      list(tags$h3("New clusters"), tags$ul(lapply(sprintf(
        "The %s cluster %d has split from cluster %d.", side_nouns[births$side], births$cluster,
        births$parent
      ), tags$li)))
    }
  )
}

report_history <- function(stream, summary, found, periods = 12, top = 3) {
  tags <- htmltools::tags
  earlier <- utils::tail(utils::head(stream$periods, -1), periods)
  found <- found[found$period %in% earlier & found$rank <= top, ]
  found <- found[order(-match(found$period, earlier), found$rank), ]
  changes <- summary$changes[rev(seq_len(nrow(summary$changes))), ]
  recent <- seq_len(nrow(changes)) <= 5
  htmltools::tagList(
    tags$h2("History"),
    tags$h3(paste("The strongest signals of the", count_of(length(earlier), "period"), "before")),
    if (nrow(found) == 0) tags$p("None."),
    signal_table(found, stream, "period"),
    tags$h3("Change points"),
    tags$p(class = "note", sprintf(
      "A change point is a lasting shift. It is raised at least %d periods after it began.",
      stream$window + 2L
    )),
    if (nrow(changes) == 0) tags$p("None so far."),
    change_table(changes[recent, ]),
    if (!all(recent)) {
      tags$details(tags$summary(paste(sum(!recent), "earlier")), change_table(changes[!recent, ]))
    }
  )
}

report_plots <- function(stream) {
  captions <- c(
    volume = "The total count of each period.",
    shares = "The share of the rows, and of the columns, in each cluster.",
    sparsity = if (stream$model$zero_inflated) "How many cells are zero.",
    run_length = if (nrow(run_length_table(stream)) > 0) {
      "How long each detector thinks the present regime has lasted. A fall to zero is a change."
    },
    blocks = "How strongly each row cluster goes with each column cluster."
  )
  heights <- c(volume = 2.8, shares = 4.8, sparsity = 3, run_length = 5, blocks = 4)
  figures <- lapply(names(captions), function(type) {
    htmltools::tags$figure(
      htmltools::tags$img(
        src = plot_as_data_uri(plot(stream, type), heights[[type]]),
        alt = captions[[type]]
      ),
      htmltools::tags$figcaption(captions[[type]])
    )
  })
  htmltools::tagList(htmltools::tags$h2("Plots"), figures)
}

plot_as_data_uri <- function(plot, height) {
  file <- tempfile(fileext = ".png")
  on.exit(unlink(file))
  ggplot2::ggsave(file, plot, width = 9, height = height, dpi = 130)
  base64enc::dataURI(file = file, mime = "image/png")
}

report_model <- function(summary) {
  tags <- htmltools::tags
  clusters <- function(table) {
    html_table(list(
      Cluster = table$cluster, `Mean size` = signif(table$size, 2), `Total count` = table$counts,
      `Leading members` = vapply(table$leading, paste, "", collapse = "; ")
    ))
  }
  doubts <- vapply(summary$doubts, function(doubt) paste(doubt$problem, doubt$cure), "")
  htmltools::tagList(
    tags$h2("Clusters"), tags$h3("Rows"), clusters(summary$rows),
    tags$h3("Columns"), clusters(summary$cols),
    tags$h2("About the model"), tags$ul(lapply(c(summary$title, summary$facts, doubts), tags$li)),
    tags$p(class = "note", paste0(
      "Made with the R package latentblocks ", utils::packageVersion("latentblocks"), "."
    ))
  )
}

# `key` is the first column: "rank" or "period".
signal_table <- function(found, stream, key) {
  heading <- function(column, default) if (names_a_column(column)) column else default
  source <- stream$source
  html_table(stats::setNames(
    c(found[c(key, "row", "col", "count")], list(signif(found$expected, 2), round(found$score, 1))),
    c(
      tools::toTitleCase(key), heading(source[["row"]], "Row"), heading(source[["col"]], "Column"),
      "Count", "Expected", "Score"
    )
  ))
}

change_table <- function(changes) {
  html_table(list(
    Period = changes$period, Raised = changes$detected,
    Probability = round(changes$probability, 2), `What changed` = paste(changes$what, changes$moved)
  ))
}

# From a named list of columns. NULL if they are empty.
html_table <- function(columns) {
  tags <- htmltools::tags
  numeric <- vapply(columns, is.numeric, TRUE)
  is_period <- names(columns) %in% c("Period", "Raised")
  classes <- ifelse(numeric, "number", ifelse(is_period, "period", ""))
  columns[numeric] <- lapply(columns[numeric], vapply, format_number, "")
  line <- function(tag, values) {
    tags$tr(unname(Map(function(value, class) {
      tag(value, class = if (nzchar(class)) class)
    }, values, classes)))
  }
  lines <- lapply(seq_along(columns[[1]]), function(k) line(tags$td, lapply(columns, `[[`, k)))
  if (length(lines) > 0) {
    header <- tags$thead(line(tags$th, names(columns)))
    tags$div(class = "scroll", tags$table(header, tags$tbody(lines)))
  }
}

# Fails if a page of the built site has a local link or image that leads nowhere, or if it loads
# anything from outside the site. Links to other sites are not followed.
#
#   Rscript tools/site-links.R SITE

setwd(commandArgs(trailingOnly = TRUE))
files <- list.files(recursive = TRUE)
pages <- sapply(grep("\\.html$", files, value = TRUE), xml2::read_html, simplify = FALSE)
stopifnot("index.html" %in% names(pages))

values <- function(page, path) xml2::xml_text(xml2::xml_find_all(page, path))
anchors <- lapply(pages, values, "//@id | //a/@name")
is_remote <- function(address) grepl("^([a-z]+:|//)", address) & !startsWith(address, "data:")

resolves <- function(address, from) {
  path <- utils::URLdecode(sub("[?#].*", "", address))
  anchor <- utils::URLdecode(sub("^[^#]*#?", "", address))
  file <- if (nzchar(path)) as.character(fs::path_norm(file.path(dirname(from), path))) else from
  file %in% files && (!nzchar(anchor) || anchor %in% anchors[[file]])
}

# `loaded` are the addresses that a browser fetches to show the file, and `linked` the others.
faults_of <- function(file, loaded, linked = character()) {
  local <- unique(c(loaded, linked))
  local <- local[!is_remote(local) & !startsWith(local, "data:")]
  c(
    sprintf("%s loads %s from outside the site", file, loaded[is_remote(loaded)]),
    sprintf("%s refers to %s, which is not there", file, local[!vapply(local, resolves, NA, file)])
  )
}

page_faults <- lapply(names(pages), function(file) {
  page <- pages[[file]]
  faults_of(file, values(page, "//@src | //link/@href"), values(page, "//a/@href"))
})
style_faults <- lapply(grep("\\.css$", files, value = TRUE), function(file) {
  style <- readLines(file, warn = FALSE)
  found <- gregexpr("(url\\([\"']?|@import +[\"'])\\K[^\"')]+", style, perl = TRUE)
  faults_of(file, as.character(unlist(regmatches(style, found))))
})

faults <- unlist(c(page_faults, style_faults))
writeLines(faults)
cat(length(faults), "faulty links in", length(pages), "pages\n")
quit(status = as.integer(length(faults) > 0))

# The stored figures: a CSV for each suite, with a line for each call of record().

figures_file <- function(suite) file.path("docs", "figures", paste0(suite, ".csv"))

read_figures <- function(suite) {
  file <- figures_file(suite)
  if (file.exists(file)) utils::read.csv(file, colClasses = "character", encoding = "UTF-8")
}

hardware <- function() {
  model <- grep("^model name", readLines("/proc/cpuinfo"), value = TRUE)
  sprintf(
    "%s, %d cores, %.0f GB; %s; R %s", sub(".*: ", "", model[1]), length(model),
    ps::ps_system_memory()$total / 2^30, utils::osVersion, getRversion()
  )
}

# Replaces the stored figures of one case, and keeps the cases in their order.
save_case <- function(suite, figures) {
  figures$hardware <- hardware()
  old <- read_figures(suite)
  all <- rbind(old[old$case != figures$case[1], ], figures)
  all <- all[order(match(all$case, c(old$case, figures$case))), ]
  dir.create(dirname(figures_file(suite)), recursive = TRUE, showWarnings = FALSE)
  utils::write.csv(all, figures_file(suite), row.names = FALSE, fileEncoding = "UTF-8")
}

# The stored lines of a case, which is named as on the command line: "SUITE CASE".
case_figures <- function(case) {
  name <- strsplit(case, " ")[[1]]
  figures <- read_figures(name[1])
  if (!name[2] %in% figures$case) stop("`", case, "` has no stored figures.", call. = FALSE)
  figures[figures$case == name[2], ]
}

# The text of figures, as it was recorded. Either argument may be a vector.
figure_text <- function(case, what) {
  mapply(case, what, USE.NAMES = FALSE, FUN = function(case, what) {
    figures <- case_figures(case)
    text <- figures$measured[figures$what == what]
    if (length(text) != 1) stop("`", case, "` has no single figure \"", what, "\".", call. = FALSE)
    text
  })
}

# The numbers of figures, without their units. A figure may list several values between commas, and
# `item` picks among those.
figure <- function(case, what, item = TRUE) {
  values <- unlist(lapply(strsplit(figure_text(case, what), ", "), `[`, item))
  numbers <- regmatches(values, regexpr("-?[0-9][0-9,.]*", values))
  if (length(numbers) < length(values)) {
    stop("`", toString(case), "` lacks a number in \"", toString(what), "\".", call. = FALSE)
  }
  as.numeric(gsub(",", "", numbers))
}

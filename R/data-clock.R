# The time of day and the time zone in a date that is written as text.

time_of_day_pattern <- paste0(
  "(?:(?<=[0-9])T|(?<=[0-9]{4}):|(?<![0-9:+]))",
  "([0-9]{1,2})",
  "(?:[:h]([0-9]{2})(?::([0-9]{2})(?:[.,:][0-9]+)?)?|h\\b|(?=\\s*[AaPp]\\.?[Mm]\\b))",
  "\\s*(?:([AaPp])\\.?\\s?[Mm]\\b\\.?)?",
  "\\s*((?:UTC|GMT)?\\s?[+-][0-9]{1,2}(?::?[0-9]{2})?|[A-Z][a-z]+/[A-Za-z0-9_/+-]+|",
  "[A-Z]{2,4}T\\b|UTC|MES?Z|MSK|[Zz]\\b)?(?:\\s*\\[.*\\]|\\s*\\(.*\\)|\\s[A-Z]{3,5}$)?"
)

# Times of day that are written without colons, and how to write them with.
clock_spellings <- local({
  date <- "^\\s*((?:\\d{4}[-/.]\\d\\d?[-/.]\\d\\d?|\\d\\d?[-/.]\\d\\d?[-/.]\\d{2,4}))"
  list(
    c("^\\s*(\\d{8})[T _]?(\\d\\d)(\\d\\d)(\\d\\d)?(?!\\d)", "$1 $2:$3"),
    c(paste0(date, "[T _-](\\d\\d?)(?:\\.(\\d\\d)(?:\\.\\d+)*|-(\\d\\d)-\\d\\d)"), "$1 $2:$3$4"),
    c(paste0(date, "[T ](\\d\\d?)(?=Z?\\s*$)"), "$1 $2:00"),
    c("(?:\u4e0a\u5348|\u5348\u524d|\uc624\uc804)\\s*([0-9:]+)", " $1 AM"),
    c("(?:\u4e0b\u5348|\u5348\u5f8c|\uc624\ud6c4)\\s*([0-9:]+)", " $1 PM")
  )
})

# The `date` that is left of each text, the `seconds` since midnight (NA if there is no such time),
# the `zone` as written, and whether `any` text has a time.
split_time_of_day <- function(text) {
  # A log has millions of different moments, but few days and few minutes of the day. So where both
  # are plain digits, they are cut apart and each is read once.
  plain <- stringi::stri_match_first_regex(
    text, "^([-0-9/.]{6,10})[T ](\\d\\d?:\\d\\d)(?::[0-5]\\d(?:\\.\\d+)?)?+([-+ Z].*)?$"
  )
  cut <- which(!is.na(plain[, 1]))
  tails <- stringi::stri_join(plain[cut, 3], data.table::fcoalesce(plain[cut, 4], ""))
  rest <- distinct_values(replace(text, cut, tails))
  times <- find_time_of_day(rest$values)
  left <- !is_blank(times$date)[rest$index[cut]]
  each <- lapply(times[c("date", "seconds", "zone")], `[`, rest$index)
  plain[cut[left], 2] <- paste(plain[cut[left], 2], each$date[cut[left]])
  each$date[cut] <- plain[cut, 2]
  c(each, any = times$any)
}

find_time_of_day <- function(text) {
  for (spelling in clock_spellings) {
    text <- stringi::stri_replace_first_regex(text, spelling[1], spelling[2])
  }
  found <- stringi::stri_match_first_regex(text, time_of_day_pattern)
  number <- function(i) data.table::fcoalesce(as.integer(found[, i]), 0L)
  hour <- number(2)
  half <- match(found[, 5], c("a", "A", "p", "P"))
  valid <- number(3) < 60 & number(4) <= 60 & (hour < 24 | (hour == 24 & number(3) == 0)) &
    (is.na(half) | hour <= 12)
  hour <- ifelse(is.na(half), hour, hour %% 12 + 12 * (half > 2))
  list(
    date = stringi::stri_replace_first_regex(text, time_of_day_pattern, " "),
    seconds = ifelse(valid, hour * 3600 + number(3) * 60, NA),
    zone = found[, 6], any = !all(is.na(found[, 1]))
  )
}

# The hours since midnight of text that is a time of day and no more; NULL if there are dates.
hours_of_day <- function(text) {
  read <- function(text) {
    times <- find_time_of_day(text)
    ifelse(is_blank(times$date) & !is_blank(text), times$seconds / 3600, NA)
  }
  if (!all(is.na(read(utils::head(text, 20))))) read(text)
}

# CST and IST are left out, as each is common in more than one country.
zone_hours <- c(
  Z = 0, z = 0, UTC = 0, GMT = 0, WET = 0, WEST = 1, BST = 1, CET = 1, CEST = 2, EET = 2, EEST = 3,
  JST = 9, AEST = 10, AEDT = 11, EST = -5, EDT = -4, CDT = -5, MST = -7, MDT = -6, PST = -8,
  PDT = -7, MEZ = 1, MESZ = 2, MSK = 3, HKT = 8, SGT = 8, KST = 9, NZST = 12, NZDT = 13
)

# The instants at which clocks in one `zone` showed `clock`, or NA if the zone is unknown.
instants_in_zone <- function(clock, zone) {
  offset <- stringi::stri_match_first_regex(zone, "([+-])([0-9]{1,2}?):?([0-9]{2})?$")
  if (grepl("/", zone) && zone %in% OlsonNames()) {
    clock_instants(clock, zone)
  } else if (!is.na(offset[1])) {
    hours <- as.numeric(offset[3]) + if (is.na(offset[4])) 0 else as.numeric(offset[4]) / 60
    clock - 3600 * if (offset[2] == "-") -hours else hours
  } else {
    clock - 3600 * unname(zone_hours[zone])
  }
}

# The same for a zone that R knows by name.
clock_instants <- function(clock, zone) {
  shown <- format(.POSIXct(clock, "UTC"), "%Y-%m-%d %H:%M")
  as.numeric(as.POSIXct(shown, tz = zone, format = "%Y-%m-%d %H:%M"))
}

# Puts the times that carry a zone on the clock of `tz`, or of UTC, so that one instant is in one
# period however it is written. Times that are all midnight are dates, and stay as they are.
move_to_zone <- function(clock, zone, tz) {
  zoned <- !is.na(zone) & !is.na(clock)
  if (is.null(tz) && all(clock[zoned] %% seconds_in_day == 0)) {
    return(clock)
  }
  written <- clock
  for (name in unique(zone[zoned])) {
    chosen <- which(zoned & zone == name)
    instants <- instants_in_zone(clock[chosen], name)
    if (!all(is.na(instants))) {
      clock[chosen] <- wall_clock(.POSIXct(instants, tz %||% "UTC"))
    } else if (!is.null(tz) || any(zone[zoned] != name)) {
      abort_input(c(
        "The time zone {.val {name}} is unknown, or has more than one meaning.",
        i = "Write it as an offset, such as {.val +05:30}."
      ))
    }
  }
  if (is.null(tz) && !identical(clock, written)) {
    inform_latentblocks(c(
      "The times carry a zone, and are put in periods by the clock of UTC.",
      i = "For a local clock, set {.arg tz}, such as {.code tz = \"Europe/Paris\"}."
    ), "zones")
  }
  clock
}

# Sample the plain Stan model on the reference sand lance season.
#
#   Rscript stan.R ITERATIONS
#
# One chain, half of it warm-up, started near the truth. Prints one JSON line; `seconds` leaves out
# compiling. Needs Debian's r-cran-rstan, r-cran-jsonlite and libboost-dev.
suppressMessages(library(rstan))

here <- normalizePath(dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE))))
season <- function(file) read.csv(file.path(here, "../../tests/reference/sand-lance-season", file))
catch <- season("catch.csv")
lengths <- season("lengths.csv")

dates <- sort(unique(catch$date))
day <- as.integer(as.Date(dates) - as.Date(dates[1])) + 1
by_fleet <- function(column) tapply(catch[[column]], catch[c("date", "fleet")], sum)[, c("Mie", "Aichi")]
school <- paste(lengths$date, lengths$sample)
counts <- tapply(lengths$count, list(school, factor(lengths$length %/% 10, 0:11)), sum, default = 0)
data <- list(
  days = max(day), fished_days = length(day), schools = nrow(counts),
  fished_day_of = match(seq_len(max(day)), day, nomatch = 0),
  day_of_school = match(sub(" .*", "", rownames(counts)), dates), counts = counts,
  vessels = by_fleet("effort"), buckets = by_fleet("catch"), bucket_kg = c(30, 18),
  weight = exp(-14.3 + 3.46 * log(seq(5, 115, 10))), sd_log_weight = 0.08
)
phi <- c(0.699, 0.069, 0.158, 0.067, 0.007, rep(1e-4, 7))
start <- list(
  initial_abundance = 211, phi = phi / sum(phi), eta0 = -7.19, sd_eta = 0.8, length_50 = 25,
  length_range = 3, omega0 = 2, sd_omega = 4, sd_tau = 3.8, sd_zeta = 1.2,
  omega = c(0.48, -1.04, -1.36, -0.51, -0.19, 0.03, 0.28, 0.65, 1.01, 0.56, 0),
  eta = matrix(0, data$fished_days, 2), tau = rep(0, data$days), zeta = matrix(0, data$schools, 11)
)

model <- stan_model(file.path(here, "sand_lance.stan"), boost_lib = "/usr/include")
fit <- suppressWarnings(sampling(
  model, data, pars = c("initial_abundance", "final_abundance"), chains = 1, init = list(start),
  iter = as.integer(commandArgs(TRUE)[1]), seed = 1, refresh = 0
))
final <- as.array(fit)[, , "final_abundance"]
cat(jsonlite::toJSON(list(
  seconds = sum(get_elapsed_time(fit)), sampling_seconds = get_elapsed_time(fit)[, "sample"],
  effective = ess_bulk(final), r_hat = Rhat(final), steps = mean(get_num_leapfrog_per_iteration(fit)),
  initial = median(as.array(fit)[, , "initial_abundance"]), final = median(final)
), auto_unbox = TRUE), "\n")

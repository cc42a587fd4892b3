# TMB baselines for the snow crab, flying squid, North Sea cod and surplus production.
#
#   Rscript tmb.R crab|crab-check|crab-peels|squid|squid-grid|cod|cod-once|production [BUILD_DIR]
#   Rscript tmb.R cod-loop BUILD_DIR RUNS_DIR
#
# Prints one JSON line: the log-likelihoods and the CPU seconds to compile (0 when BUILD_DIR
# already holds the library) and to fit with standard errors. Can also be source()d.
# The crab job integrates omega by Laplace (log-likelihood -588.5551), TMB's faster way and the
# time to beat; crab-check integrates it as we do, to compare answers (-587.6969).
# Needs Debian's r-base-dev, r-cran-tmb, r-cran-rcppeigen and r-cran-jsonlite.
# The squid jobs need `stockbook fetch flying-squid` first, and cod `stockbook fetch north-sea-cod`.
suppressMessages(library(TMB))

script <- sub("--file=", "", grep("--file=", commandArgs(), value = TRUE))
here <- normalizePath(getOption("baselines", dirname(script)))
cpu <- function(expr) sum(system.time(expr)[c(1, 2, 4, 5)])

load_model <- function(name, build) {
  dir.create(build, showWarnings = FALSE, recursive = TRUE)
  stem <- file.path(build, name)
  seconds <- 0
  if (!file.exists(dynlib(stem))) {
    file.copy(file.path(here, paste0(name, ".cpp")), build, overwrite = TRUE, copy.mode = FALSE)
    seconds <- cpu(compile(paste0(stem, ".cpp"), "-O2"))
  }
  dyn.load(dynlib(stem))
  seconds
}

optimise_model <- function(name, data, start, random, map = list()) {
  model <- MakeADFun(data, start, random = random, map = map, DLL = name, silent = TRUE)
  control <- list(eval.max = 2000, iter.max = 2000)
  optimum <- suppressWarnings(nlminb(model$par, model$fn, model$gr, control = control))
  list(model = model, optimum = optimum, report = suppressWarnings(sdreport(model)))
}

# Nodes and weights that integrate against the standard normal (Golub-Welsch).
gauss_hermite <- function(count) {
  if (count == 0) return(list(nodes = numeric(), node_weights = numeric()))
  jacobi <- outer(1:count, 1:count, function(i, j) (abs(i - j) == 1) * sqrt(pmin(i, j)))
  parts <- eigen(jacobi, symmetric = TRUE)
  list(nodes = parts$values, node_weights = parts$vectors[1, ]^2)
}

# nodes = 0 integrates omega by Laplace, as the agency does.
fit_crab <- function(last = 2020, limit = 0, cv_multiplier = 1, m_order = 2, rho = c(1, 1, 2),
                     nodes = 0, folder = file.path(here, "../../data/snow-crab")) {
  table <- function(file) read.csv(file.path(folder, file))
  classes <- table("classes.csv")
  years <- 1997:last
  wide <- function(file, column, rows = classes$class) {
    x <- table(file)
    tapply(x[[column]], x[c("class", "year")], sum)[rows, as.character(years)] * 1
  }
  survey <- wide("survey.csv", "number")
  crabs <- 1000 * pmax(survey, 1)
  data <- list(
    survey = survey, cv = cv_multiplier * sqrt(exp(0.828 + 1.772 * log(crabs))) / crabs,
    width = wide("size.csv", "width"), weight = wide("size.csv", "weight"),
    landed = wide("catch.csv", "tonnes", classes$class[classes$fishing_group != ""]),
    limit = limit, shock = 2011 - 1997, m_order = m_order, gamma_mean = c(-4.276, 0.0792, 0.683),
    gamma_cov = matrix(c(0.214, -0.003, 0.002, -0.003, 8.758e-5, -0.001, 0.002, -0.001, 0.074), 3)
  )
  q <- plogis(0.683) * plogis(-4.276 + 0.0792 * data$width[, 1])
  count <- length(years)
  start <- list(
    log_sd_f = rep(-0.7, 3), log_sd_f_change = rep(1, 3), quake = rep(-5, 3), log_sd_m = -2.5,
    log_sd_catch = rep(-0.7, 8), log_n0 = unname(log(survey[, 1] / q)[-c(1, 14)]),
    log_molt_slope = 0, log_sd_molt = -1.5, logit_rho = rep(0, 3), logit_large = 0,
    log_sd_recruit = -1, mean_log_omega = -1, log_sd_omega = -1,
    log_recruit = rep(8, count), log_m = rep(log(0.35), count), molt_intercept = rep(-11, count),
    log_f = matrix(rep(ifelse(years > 2010, -5, -1.7), each = 3), 3),
    gamma = matrix(data$gamma_mean, 3, count), log_omega = rep(-1, sum(survey > 0) * !nodes)
  )
  random <- c("log_recruit", "log_m", "molt_intercept", "log_f", "gamma", if (!nodes) "log_omega")
  optimise_model("crab", c(data, gauss_hermite(nodes)), start, random, list(logit_rho = factor(rho)))
}

fit_squid <- function(shifts = c(1991, 2015), regimes = c(0, 1, 0), per_regime = "b",
                      per_stock = "b", m = 0.6) {
  years <- 1979:2018
  wide <- function(file, column) {
    x <- read.csv(file.path(here, "../../data/flying-squid/2018", file))
    unname(tapply(x[[column]], list(x$stock, factor(x$year, years)), sum)) * 1
  }
  regime <- regimes[findInterval(years, shifts) + 1]
  position <- function(by_regime, by_stock) {
    first <- regime * by_regime
    rbind(first, first + by_stock * (max(first) + 1))
  }
  data <- list(
    landed = wide("catch.csv", "thousand_tonnes"), index = wide("index.csv", "value"),
    weight = wide("weight.csv", "grams"), m = m,
    which_a = position(per_regime == "a", per_stock == "a"),
    which_b = position(per_regime == "b", per_stock == "b"), which_sd = position(TRUE, TRUE)
  )
  each <- function(value, which) rep(log(value), max(which) + 1)
  start <- list(
    log_a = each(3.5, data$which_a), log_b = each(0.4, data$which_b),
    log_sd_recruit = each(0.4, data$which_sd), atanh_rho = 0, log_sd_f = log(0.2),
    log_sd_catch = log(0.2), log_q = log(c(2.2, 0.5)), log_sd_index = log(c(0.2, 0.2)),
    log_n = matrix(log(2.4), 2, length(years)), log_f = matrix(log(0.4), 2, length(years))
  )
  optimise_model("squid", data, start, c("log_n", "log_f"))
}

# The 223 candidates of the squid paper, by name; a fit that does not converge gives NA.
fit_squid_grid <- function() {
  one <- function(shifts, regimes, r, s) {
    found <- tryCatch(fit_squid(shifts, regimes, r, s)$optimum, error = function(e) NULL)
    name <- paste(c(paste(LETTERS[regimes + 1], collapse = ""), shifts, r, s), collapse = " ")
    setNames(list(if (identical(found$convergence, 0L)) -found$objective else NA), name)
  }
  shifted <- function(shifts, regimes) {
    kinds <- list(c("a", "none"), c("b", "none"), c("a", "a"), c("b", "b"))
    sapply(kinds, function(kind) one(shifts, regimes, kind[1], kind[2]))
  }
  fits <- sapply(c("none", "a", "b"), function(s) one(numeric(), 0, "none", s), USE.NAMES = FALSE)
  for (first in 1987:1991) {
    fits <- c(fits, shifted(first, 0:1))
    for (second in 2013:2017)
      fits <- c(fits, shifted(c(first, second), c(0, 1, 0)), shifted(c(first, second), 0:2))
  }
  fits
}

read_cod <- function(folder = file.path(here, "../../data/north-sea-cod")) {
  table <- function(name) read.csv(file.path(folder, paste0(name, ".csv")))
  wide <- function(name, column) with(table(name), unname(tapply(get(column), list(age, year), sum)))
  catch <- transform(table("catch"), value = number, fleet = 0, q_group = 0, time = 0)
  index <- transform(table("index"), fleet = as.integer(factor(index)))
  # Each survey has a q for each age, with its two oldest together.
  index <- transform(index, q_group = ifelse(fleet == 1, pmin(age, 4) - 1, pmin(age, 3) + 3),
                     time = c(0.125, 0.625)[fleet])
  columns <- c("year", "age", "value", "fleet", "q_group", "time")
  seen <- subset(rbind(catch[columns], index[columns]), value > 0)
  list(
    m = wide("mortality", "m"), spawner_weight = wide("weight", "weight") * wide("maturity", "proportion"),
    f_group = c(0:4, 4), fbar_ages = 1:3, log_observed = log(seen$value), year = seen$year - 1963,
    age = seen$age - 1, fleet = seen$fleet, q_group = seen$q_group, time = seen$time
  )
}

fit_cod <- function(data = read_cod()) {
  years <- ncol(data$m)
  start <- list(
    log_sd_recruit = -0.5, log_sd_survival = -1.5, log_sd_f = -1.5, atanh_rho = 0.5,
    log_sd_fleet = rep(-1, 3), log_q = rep(-4, 7), log_n = matrix(13 - 1.2 * 0:5, 6, years),
    log_f = matrix(log(0.4), 5, years)
  )
  optimise_model("cod", data, start, c("log_n", "log_f"))
}

# Each run that benchmarks/loop.py wrote, year by year from the fit of the year before, with no
# standard errors. It gives the CPU seconds for a refit, and each refit's last SSB.
refit_cod <- function(runs, today = 2015 - 1962) {
  seconds <- 0
  ssb <- numeric()
  for (folder in list.dirs(runs, recursive = FALSE)) {
    whole <- read_cod(folder)
    until <- function(years) {
      # The catch is a year behind the spring survey, as is the summer survey.
      seen <- whole$year < years - (whole$fleet != 1)
      each <- c("log_observed", "year", "age", "fleet", "q_group", "time")
      modifyList(whole, c(lapply(whole[each], `[`, seen),
                          lapply(whole[c("m", "spawner_weight")], function(x) x[, 1:years])))
    }
    estimates <- function(model) model$env$parList(par = model$env$last.par.best)
    last <- estimates(fit_cod(until(today))$model)
    for (years in (today + 1):ncol(whole$m)) {
      data <- until(years)
      for (name in c("log_n", "log_f")) last[[name]] <- last[[name]][, c(2:years - 1, years - 1)]
      seconds <- seconds + cpu({
        model <- MakeADFun(data, last, random = c("log_n", "log_f"), DLL = "cod", silent = TRUE)
        suppressWarnings(nlminb(model$par, model$fn, model$gr))
      })
      last <- estimates(model)
      ssb <- c(ssb, sum(exp(last$log_n[, years]) * data$spawner_weight[, years]))
    }
  }
  list(seconds = seconds / length(ssb), ssb = ssb)
}

read_production <- function(steps = 16) {
  table <- function(name) read.csv(file.path(here, "../../data/production-simulated", name), fileEncoding = "UTF-8-BOM")
  list(log_catch = log(table("catch.csv")$tonnes), log_index = log(table("index.csv")$value), steps = steps)
}

# From the same starting values as ours.
fit_production <- function(data) {
  log_k <- max(data$log_catch) + log(4)
  log_b <- log_k + data$log_index - max(data$log_index)
  start <- list(
    log_m = log(mean(exp(data$log_catch))), log_k = log_k, log_n = log(2), log_q = max(data$log_index) - log_k,
    log_sd_process = log(0.2), log_sd_f = log(0.2), log_sd_index = log(0.2), log_sd_catch = log(0.2),
    log_b = rep(log_b, each = data$steps), log_f = rep(pmin(data$log_catch - log_b, 0), each = data$steps)
  )
  optimise_model("production", data, start, c("log_b", "log_f"))
}

if (sys.nframe() == 0) {
  args <- c(commandArgs(TRUE), file.path(tempdir(), "tmb"))
  job <- match.arg(args[1], c("crab", "crab-check", "crab-peels", "squid", "squid-grid", "cod", "cod-once", "cod-loop", "production"))
  result <- list(job = job, compile_seconds = load_model(sub("-.*", "", job), args[2]))
  if (job == "cod-loop") {
    cat(jsonlite::toJSON(refit_cod(args[3]), auto_unbox = TRUE, digits = 6), "\n")
    quit()
  }
  best <- function(fit) -fit$optimum$objective
  seconds <- cpu(values <- switch(job,
    crab = best(fit_crab()),
    "crab-check" = best(fit_crab(nodes = 9)),
    "crab-peels" = sapply(2020:2015, function(last) tryCatch(best(fit_crab(last)), error = function(e) NA)),
    squid = best(fit_squid()),
    cod = ,
    "cod-once" = best(fit_cod()),
    production = best(fit_production(read_production())),
    fit_squid_grid()
  ))
  if (job == "cod") {  # so short that it is repeated, with and without reading the files
    data <- read_cod()
    seconds <- min(replicate(25, cpu(fit_cod(data))))
    result$with_reading <- min(replicate(25, cpu(fit_cod())))
  }
  if (job == "production") {
    data <- read_production()
    seconds <- min(replicate(25, cpu(fit_production(data))))
  }
  result <- c(result, list(seconds = seconds, log_likelihood = values))
  cat(jsonlite::toJSON(result, auto_unbox = TRUE, digits = 6, na = "null"), "\n")
}

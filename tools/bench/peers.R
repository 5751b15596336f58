# Times R on one job. See peer.go for the arguments and the output.
suppressMessages({
  library(splines)
  library(Matrix)
})
arguments <- commandArgs(TRUE)
folder <- arguments[1]
kind <- arguments[2]
text <- arguments[3]

read_column <- function(file) {
  name <- tools::file_path_sans_ext(file)
  path <- file.path(folder, file)
  if (tools::file_ext(file) == "number") {
    return(readBin(path, "double", file.size(path) / 8))
  }
  factor(sprintf("%s%04d", name, readBin(path, "integer", file.size(path) / 4)))
}

# The job's formula, which is parsed inside the timed call.
model <- function() as.formula(if (grepl("~", text)) text else paste("~", text))

files <- list.files(folder, "[.](number|factor)$")
files <- files[tools::file_path_sans_ext(files) %in% all.vars(model())]
data <- as.data.frame(setNames(lapply(files, read_column), tools::file_path_sans_ext(files)))
if (kind == "text") data[] <- lapply(data, as.character)
response <- function() data[[all.vars(model())[1]]]
if (startsWith(kind, "absorb")) {
  ids <- all.vars(model()[[3]][[3]])
  data[ids] <- lapply(data[ids], as.integer)
}
center <- function(x) x - mean(x)

# The fastest of 3 runs, and of up to 4 more that begin within 3 seconds.
# It is NaN if R lacks the package that the job needs.
best_seconds <- function(job, package = "base") {
  if (!requireNamespace(package, quietly = TRUE)) return(NaN)
  times <- c()
  while (length(times) < 3 || length(times) < 7 && sum(times) < 3) {
    gc()
    start <- Sys.time()
    job()
    times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
  }
  min(times)
}

# Coefficients and standard errors from the normal equations of a sparse matrix.
sparse_ols <- function() {
  x <- sparse.model.matrix(model(), data)
  inverse <- chol2inv(chol(as.matrix(crossprod(x))))
  coef <- inverse %*% as.vector(crossprod(x, response()))
  variance <- sum((response() - x %*% coef)^2) / (nrow(x) - ncol(x))
  sqrt(variance * diag(inverse))
}

# glmnet without a penalty. It gives no standard errors.
sparse_poisson <- function() {
  x <- sparse.model.matrix(model(), data)[, -1]
  glmnet::glmnet(x, response(), family = "poisson", lambda = 0)
}

# One of fixest's estimators on all cores, with classical errors.
absorbed <- function(estimator) {
  vcov(estimator(model(), data, vcov = "iid", nthreads = parallel::detectCores(), notes = FALSE))
}

read_only <- function() data.table::fread(file.path(folder, "data.csv"), nThread = parallel::detectCores())

cat(switch(kind,
  "dense" = ,
  "text" = best_seconds(function() model.matrix(model(), data)),
  "sparse" = best_seconds(function() sparse.model.matrix(model(), data)),
  "ols" = best_seconds(function() vcov(lm(model(), data))),
  "logistic" = best_seconds(function() vcov(glm(model(), binomial, data))),
  "sparse-ols" = best_seconds(sparse_ols),
  "sparse-poisson" = best_seconds(sparse_poisson, "glmnet"),
  "mixed" = best_seconds(function() vcov(lme4::lmer(model(), data)), "lme4"),
  "mixed-logistic" = best_seconds(function() vcov(lme4::glmer(model(), data, binomial)), "lme4"),
  "absorb" = best_seconds(function() absorbed(fixest::feols), "fixest"),
  "absorb-poisson" = best_seconds(function() absorbed(fixest::fepois), "fixest"),
  "command" = best_seconds(read_only, "data.table"),
  NaN
), "\n")

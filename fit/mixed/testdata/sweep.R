# Records the criteria that lme4 reaches on the problems of sweep_test.go:
#
#   go test . -run Lme4s -problems 700 -sweep FOLDER
#   Rscript testdata/sweep.R FOLDER > testdata/sweep.json
suppressMessages(library(lme4))

# glmer stops its inner iterations early, which can put its criterion below the
# true one at the same parameters. A tighter tolerance removes that.
control <- glmerControl(tolPwrss = 1e-13, calc.derivs = FALSE)

criterion <- function(path) {
  head <- readLines(path, 2)
  f <- as.formula(head[1])
  d <- transform(read.csv(path, skip = 2), g = factor(g), h = factor(h))
  m <- if (head[2] %in% c("REML", "ML")) {
    lmer(f, d, weights = w, REML = head[2] == "REML")
  } else {
    glmer(f, d, family = head[2], control = control)
  }
  -2 * as.numeric(logLik(m))
}

quietly <- function(path) {
  tryCatch(suppressMessages(suppressWarnings(criterion(path))), error = function(e) NA_real_)
}
paths <- list.files(commandArgs(TRUE)[1], full.names = TRUE)
cat(jsonlite::toJSON(unname(sapply(paths, quietly)), digits = 10, na = "null"), "\n", sep = "")

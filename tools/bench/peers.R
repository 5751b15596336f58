# Times R. It reads a job a line, and prints its seconds.
suppressMessages({ library(splines); library(Matrix) })
folder <- commandArgs(TRUE)[1]
column <- function(name, suffix, type) readBin(file.path(folder, paste0(name, suffix)), type, 1e8)
data <- as.data.frame(sapply(c("a", "b", "c", "y", "won"), column, ".number", "double", simplify = FALSE))
for (name in c("A", "B", "C", "D", "G")) data[[name]] <- factor(sprintf("%s%04d", name, column(name, ".factor", "integer")))
text <- data.frame(A = as.character(data$A), B = as.character(data$B))
input <- file("stdin"); jobs <- readLines(input); close(input)
center <- function(x) x - mean(x)

best_seconds <- function(job) {
  times <- c()
  while (length(times) < 3 || length(times) < 7 && sum(times) < 6) {
    gc()
    start <- Sys.time()
    job()
    times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
  }
  min(times)
}

for (line in jobs) {
  kind <- sub(" .*", "", line)
  formula <- sub("^\\S+ ", "", line)
  right <- function() as.formula(paste("~", formula))
  cat(switch(kind,
    dense = best_seconds(function() model.matrix(right(), data)),
    text = best_seconds(function() model.matrix(right(), text)),
    sparse = best_seconds(function() sparse.model.matrix(right(), data)),
    ols = best_seconds(function() vcov(lm(as.formula(formula), data))),
    logistic = best_seconds(function() vcov(glm(as.formula(formula), binomial, data))),
    NaN), "\n")
}

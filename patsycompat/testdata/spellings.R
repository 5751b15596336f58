# Records R's model matrices for TestSpellingsAreRs:
#   Rscript spellings.R > spellings.txt
# A formula's line is followed by a line for each column, the response's first.
data <- read.csv("spellings.csv", stringsAsFactors = TRUE)
for (text in c(
  "y ~ factor(cyl) + as.factor(n > 6)",
  "y ~ factor(cyl, levels = c(8, 4, 6))",
  "y ~ ordered(cyl) + factor(arm, c('placebo', 'low', 'high'), ordered = TRUE)",
  "y ~ relevel(arm, ref = 'placebo') + relevel(factor(cyl), '6')",
  "y ~ as.numeric(flag) + as.numeric(factor(cyl)) + as.numeric(relevel(arm, 'low'))",
  "y ~ cut(pre.1, c(-Inf, 20, 30, Inf))",
  "y ~ cut(pre.1, seq(10, 50, by = 20), include.lowest = TRUE)",
  "y ~ cut(pre.1, seq(10, 60, length.out = 3), c('young', 'old'), right = F)",
  "y ~ cut(pre.1, 3) + cut(y, c(-1, 2:4, 7), labels = FALSE)",
  "y ~ cut(y / 100, seq(0.07, -0.01, -0.02), labels = FALSE)",
  "y ~ cut(Sepal.Length, 3, ordered_result = TRUE)",
  "y ~ site + arm %in% site",
  "y ~ site + flag + (n + pre.1) %in% site:flag",
  "y ~ n %in% (site + flag)",
  "y ~ site * n %in% flag",
  "y ~ I(cyl %in% c(4, 8)) + I(arm %in% 'low') + I(n %in% 5:7) + I(2 * n %in% 9:8)",
  "y ~ I(flag == TRUE) + ifelse(n > 6, FALSE, TRUE) + poly(n, 2, raw = TRUE)",
  "y ~ pmin(y, 4) + pmax(y, 4) + ceiling(pre.1) + I(n / sd(n))",
  "cbind(y, n - y) ~ log(Sepal.Length)",
  "cbind(y, y) ~ cbind(n, pre.1)"
)) {
  frame <- model.frame(as.formula(text), data)
  columns <- cbind(model.response(frame), model.matrix(terms(frame), frame))
  cat(text, "\n", sep = "")
  write.table(t(columns), row.names = FALSE, col.names = FALSE)
  cat("\n")
}

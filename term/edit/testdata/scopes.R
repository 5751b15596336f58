# Prints the expected values of TestScopesAreRs and TestUpdateIsRs.
show <- function(labels) cat(paste(labels, collapse = " + "), "\n")
for (f in c(~ a*b + x, ~ (a + b + c)^2 - b:c, ~ a/b + x:z, ~ a + a:b:c + offset(w), ~ 1)) {
  cat(deparse(f), "\n  drop: "); show(drop.scope(f))
  cat("  add: "); show(add.scope(f, update(f, ~ . + a*b*c + x*z)))
}
for (change in c(. ~ . + w - z, ~ .^2, log(.) ~ . * w, . ~ . + 1, k ~ .:w, . ~ w/.)) {
  print(update(y ~ x + z + offset(t) - 1, change))
}

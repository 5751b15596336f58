# Makes up trial.csv, and prints the figures that the tests expect. Run it in examples/cox.
library(survival)
set.seed(1)
n <- 90
trial <- data.frame(clinic = rep(c("north", "south", "west"), length.out = n),
                    arm = sample(c("control", "high", "low"), n, TRUE), age = sample(35:80, n, TRUE))
rate <- with(trial, c(north = 0.04, south = 0.08, west = 0.12)[clinic] *
                    exp(c(control = 0, high = -0.9, low = -0.4)[arm] + 0.03 * (age - 55)))
relapse <- ceiling(rexp(n, rate))
followed <- sample(10:52, n, TRUE)
trial$weeks <- pmin(relapse, followed)
trial$relapsed <- as.integer(relapse <= followed)
write.csv(trial, "trial.csv", row.names = FALSE, quote = FALSE)

options(digits = 10)
exact <- coxph.control(eps = 1e-11)
model <- coxph(Surv(weeks, relapsed) ~ arm + age + strata(clinic), trial, control = exact)
print(summary(model)$coefficients)
linear <- predict(model, reference = "zero")
print(exp(linear - mean(linear))[1:4])
print(quantile(survfit(model, trial[1:4, ]), 0.5, conf.int = FALSE))
print(summary(coxph(Surv(weeks - 1, relapsed == 1) ~ age, trial, control = exact))$coefficients)

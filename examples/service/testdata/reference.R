# The figures of main_test.go.
all <- read.csv("../../penguins.csv")
centre <- mean(log(all$flipper_length_mm), na.rm = TRUE)
m <- lm(body_mass_g ~ species*sex + I(log(flipper_length_mm) - centre), all)
table <- cbind(coef(summary(m)), confint(m))
print(table)
print(emmeans::contrast(emmeans::emmeans(m, ~ sex | species, params = "centre"), "revpairwise"))
print(table[5, -(3:4)] * mean(1 / all$flipper_length_mm[!is.na(all$sex)]))
print(predict(m, data.frame(species = "Gentoo", sex = "female", flipper_length_mm = 212)))

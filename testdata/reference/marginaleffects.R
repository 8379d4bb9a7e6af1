# Writes marginaleffects.json: average effects of beta regressions, by R's marginaleffects.
# Run it in this folder, with the path of the real data sets as its argument.
library(marginaleffects)
folder <- commandArgs(TRUE)[1]
options(marginaleffects_numDeriv = list(method = "Richardson"))

pupils <- read.csv(file.path(folder, "loss_aversion.csv"))
pupils$invest <- pupils$invest * 0.98 + 0.01
pupils$boy <- as.numeric(pupils$male == "yes")
gasoline <- read.csv(file.path(folder, "gasoline_yield.csv"))
gasoline$batch <- factor(gasoline$batch)

# The standard errors are from the observed information, as glmmTMB's are.
fit <- function(formula, data, link = "logit") {
  glmmTMB::glmmTMB(formula, data, family = glmmTMB::beta_family(link))
}
investing <- fit(invest ~ grade * (arrangement + age) + boy, pupils)
yielding <- betareg::betareg(yield ~ batch + log(temp), gasoline, link = "probit", hessian = TRUE,
                             control = betareg::betareg.control(hessian = TRUE, reltol = 1e-14))

rows <- function(found) {
  found <- as.data.frame(found)
  found[intersect(c("term", "contrast", "grade", "estimate", "std.error"), names(found))]
}
at_age <- transform(pupils, age = 15)
jsonlite::write_json(list(
  all = rows(avg_slopes(investing)),
  by = rows(avg_slopes(investing, variables = c("arrangement", "age", "boy"), by = "grade")),
  at = rows(avg_slopes(investing, newdata = at_age)),
  pairwise = rows(avg_comparisons(yielding, variables = list(batch = "pairwise"))),
  hypothesis = rows(hypotheses(yielding, "exp(b2 - b3) = b11"))
), "marginaleffects.json", digits = 10)

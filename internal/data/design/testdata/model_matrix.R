# Writes simulated.csv, and R's design matrices for it to model_matrix.json.
# Run in this folder: Rscript model_matrix.R
library(splines)
set.seed(1)
n <- 24
d <- data.frame(
  y = round(runif(n, 0.05, 0.95), 3),
  x = round(runif(n, 1, 9), 2),
  z = round(rnorm(n), 2),
  f = rep(c("mid", "low", "top"), length.out = n),
  g = rep(c("b", "a"), each = n / 2),
  k = sample(rep(c(10, 2, 1), length.out = n)),
  b = sample(rep(c(TRUE, FALSE), length.out = n))
)
write.csv(d, "simulated.csv", row.names = FALSE)

formulas <- c(
  "y ~ 1", "y ~ x + z", "y ~ .", "y ~ . - x - f", "y ~ f", "y ~ 0 + f",
  "y ~ x + f + g - 1", "y ~ f * g", "y ~ f:g", "y ~ 0 + f:g", "y ~ g + f:g",
  "y ~ x:f", "y ~ f:x + x", "y ~ 0 + x:f + g", "y ~ 0 + x + x:f",
  "y ~ x:z + f:x", "y ~ x * f * g", "y ~ f:g:x + f", "y ~ f * g * b - f:g",
  "y ~ (x + f + g)^2", "y ~ (x + z + f + g)^3", "y ~ (x + z) * (f + g)",
  "y ~ (x + z):(f + g)", "y ~ f / x", "y ~ (f + g) / x", "y ~ g + f %in% g",
  "y ~ factor(k)", "y ~ factor(k) * g", "y ~ b * x", "y ~ 0 + b",
  "y ~ C(f, sum)", "y ~ C(f, contr.sum) * C(g, sum)", "y ~ 0 + C(f, sum) + g",
  "y ~ C(factor(k), sum) * x", "y ~ relevel(f, ref = 'top') * x",
  "y ~ factor(f, levels = c('top', 'low', 'mid'))",
  "y ~ poly(x, 3)", "y ~ poly(x, 1)", "y ~ poly(x, 2) * f",
  "y ~ poly(x, 2):poly(z, degree = 2)", "y ~ poly(x, 2, raw = TRUE)",
  "y ~ poly(log(x), 2)", "y ~ scale(x) * scale(z)",
  "y ~ scale(x, scale = FALSE) + scale(z, FALSE) + scale(k, 2, 4)",
  "y ~ log(x) + sqrt(x) + exp(z) + log(x, 2) + log1p(x) + log10(x) + abs(z)",
  "y ~ I(x^2) + I(x / z) + I(-x^2 + 2^-z * 3) + I(2^z^2) + I((x - 1) * 2)",
  "y ~ I(x - mean(x)) + I(z / sd(z)) + I((k - min(k)) / max(k))",
  "y ~ I(x > 5) + I(f == 'low' & z <= 0) + I(!b) + I(f %in% c('mid', 'top'))",
  "y ~ I(k %% 3) + I(z %/% 0.7) + pmax(z, 0) + as.numeric(b) + round(x)",
  "y ~ x + offset(z)", "y ~ 0 + f + offset(log(x)) + offset(-z)",
  "y ~ ns(x)", "y ~ ns(x, 4) * g", "y ~ 0 + ns(x, df = 4, intercept = TRUE)",
  "y ~ ns(log(x), knots = c(1.5, 1), Boundary.knots = c(0.8, 2))",
  "y ~ ns(x, knots = quantile(x, c(1/3, 2/3)))", "y ~ bs(x)", "y ~ bs(x, df = 6) + bs(z, 3, degree = 1)",
  "y ~ bs(x, knots = c(4, 4, 6), degree = 2, Boundary.knots = c(2, 8))",
  "y ~ cut(x, 3)", "y ~ cut(x, c(0, 3, 6, Inf)) * z", "y ~ cut(k, c(1, 2, 10), right = FALSE, include.lowest = TRUE)",
  "y ~ cut(x, quantile(x), include.lowest = TRUE)", "y ~ cut(x, seq(0, 9, by = 3), labels = c('lo', 'mid', 'hi'))",
  "y ~ cut(z, c(-Inf, -1:0, Inf))", "y ~ ifelse(z > 0, log(z), -1) + ifelse(x > 5, 'high', 'low') + ifelse(b, x > 3, z > 0)",
  "y ~ I(x - median(x)) + I(z > quantile(z, 0.3)) + round(x, 1) + round(z, 1) + round(10 * x, -1) + ceiling(x)",
  "y ~ sin(2 * pi * x/12)", "y ~ interaction(f, g)", "y ~ interaction(g, k)", "y ~ relevel(factor(k), ref = 3)"
)

numbers <- function(x) paste0("[", toString(sprintf("%.12g", x)), "]")
quoted <- function(x) encodeString(x, quote = "\"")
describe <- function(source) {
  d$f <- factor(d$f)
  d$g <- factor(d$g)
  frame <- model.frame(as.formula(source), d)
  m <- model.matrix(attr(frame, "terms"), frame)
  intercept <- colnames(m) == "(Intercept)"
  m <- m[, !intercept, drop = FALSE]
  columns <- vapply(seq_len(ncol(m)), function(j) numbers(m[, j]), "")
  paste0(
    "{\"formula\": ", quoted(source),
    ", \"intercept\": ", tolower(any(intercept)),
    ", \"names\": [", toString(quoted(as.character(colnames(m)))), "]",
    ", \"columns\": [", toString(columns), "]",
    ", \"offset\": ", numbers(model.offset(frame)), "}"
  )
}
cases <- paste(vapply(formulas, describe, ""), collapse = ",\n")
writeLines(c("[", cases, "]"), "model_matrix.json")

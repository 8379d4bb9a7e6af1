test_that("factors keep their levels and order, also in new rows", {
  d <- simulated()
  for (labels in list(
    c("low", "mid", "high"), c("10", "2", "1"), c("1.50", "01", "1"), c("NA", ".", "NULL"), c("true", "TRUE.", "FALSE"),
    c("2021-01-01", "2020-01-01", "2019-01-01"), c("\u00e9", "a \"b\"", "$(c); `d`"), c("5%", "1,5", "<1"),
    c("", "a ", " a")
  )) {
    d$k <- factor(labels[d$f], c("unused", labels))
    fit <- suppressWarnings(ml(y ~ x * k, d), classes = "bsm_similar_levels")
    expect_equal(names(fixef(fit))[3:4], paste0("k", labels[2:3]))
    expect_equal(unname(coef(fit)), unname(coef(ml(y ~ x * f, d))), tolerance = 1e-9)
    new <- data.frame(x = d$x[3:2], k = labels[3:2])
    expect_equal(unname(predict(fit, new)), unname(fitted(fit)[3:2]))
  }
  expect_design(ml(y ~ x * f, d), model.matrix(~ x * f, d), d$y)
  expect_error(predict(fit, data.frame(x = 0, k = "other")), "other", class = "bsm_error")
})

test_that("an empty level and a level of NA keep their rows", {
  d <- simulated()
  d$k <- addNA(factor(c("", "a", NA)[d$f]))
  fit <- ml(y ~ 0 + k, d)
  expect_named(fixef(fit), c("k<empty>", "ka", "k<NA>"))
  expect_equal(predict(fit, d), fitted(ml(y ~ 0 + f, d)))
  expect_named(fixef(ml(y ~ factor(w, levels = 3:1), d)), c("Intercept", "w2", "w1"))
})

test_that("codes stay categories when they are many", {
  d <- simulated()
  d$code <- sprintf("%03d", c(1:40, 1:20))
  expect_setequal(rownames(ranef(suppressWarnings(ml(y ~ x + (1 | code), d)))$code), d$code)
})

test_that("other contrasts are not ignored in silence", {
  d <- simulated()
  d$o <- as.ordered(d$f)
  expect_message(fit <- ml(y ~ o, d), "ordered factor")
  expect_design(fit, model.matrix(~o, d, list(o = "contr.treatment")), d$y)
  expect_equal(unname(fixef(ml(y ~ C(f, sum), d))), unname(solve(cbind(1, contr.sum(3)), qlogis(unique(fitted(fit))))))
  contrasts(d$f) <- contr.sum(3)
  expect_warning(ml(y ~ f, d), class = "bsm_contrasts")
})

test_that("dates, times, logicals, text and odd names are read as R reads them", {
  d <- simulated()
  d$day <- as.Date("2020-01-01") + round(100 * d$z)
  d$wait <- as.difftime(d$w, units = "hours")
  d$`is it; "big"?` <- d$z > 0.5
  d$row <- scale(d$x)
  fit <- suppressMessages(ml(y ~ day + wait + `is it; "big"?` + row + g, d))
  expect_design(fit, model.matrix(~ day + wait + `is it; "big"?` + row + g, d), d$y)
  expect_error(predict(bsm_read(bsm_save(fit, tempfile())), d), "units")
  d$month <- as.Date("2020-03-01") - 31 * d$w
  by_month <- suppressMessages(ml(y ~ factor(month) + I(day > as.Date("2020-02-10")), d))
  expect_equal(names(fixef(by_month))[2], "month2019-12-30")
  design <- model.matrix(formula(by_month), d)
  expect_equal(predict(by_month, d), plogis(drop(design %*% fixef(by_month))))
  units(d$wait) <- "mins"
  expect_equal(predict(fit, d), fitted(fit))
  d$day <- as.POSIXct(d$day)
  expect_error(predict(fit, d), "was a Date")
  expect_error(ml(y ~ m, transform(d[c("x", "y")], m = I(cbind(x, x)))), "one number")
})

test_that("rows with missing values are dropped with a warning, and predicted as NA", {
  d <- simulated()
  row.names(d) <- paste0("r", seq_len(nrow(d)))
  d$x[2] <- NA
  d$f[5] <- NA
  d$y[7] <- NaN
  d$z[9] <- NA
  expect_warning(fit <- ml(y ~ x + f, d), "rows 2, 5 and 7", class = "bsm_missing_values")
  kept <- d[-c(2, 5, 7), ]
  expect_design(fit, model.matrix(~ x + f, kept), kept$y)
  expect_equal(nobs(fit), 57)
  expect_equal(residuals(fit), kept$y - fitted(fit))
  expect_warning(found <- predict(fit, d), class = "bsm_missing_values")
  expect_equal(names(which(is.na(found))), c("r2", "r5"))
})

test_that("variables and constants come from the formula's environment", {
  d <- simulated()
  f <- local({
    extra <- d$z
    degree <- 2
    shift <- -1 / 3
    chosen <- "mid"
    y ~ poly(x, degree) + I((extra - shift)^2 / pi) + I(f %in% chosen)
  })
  fit <- ml(f, d)
  expect_equal(fitted(fit), plogis(drop(model.matrix(f, d) %*% fixef(fit))), tolerance = 1e-12)
  expect_equal(predict(fit, cbind(d, extra = d$z)[1:3, ]), fitted(fit)[1:3])
  expect_error(predict(fit, d), "extra")
  expect_equal(unname(coef(ml(d$y ~ d$x))), unname(coef(ml("y ~ x", d))))
  expect_error(ml(y ~ time, d), "no variable time")
  one <- 1
  expect_error(ml(y ~ x + one, d), "1 values")
  expect_error(ml(y ~ x, cbind(d, x = 1)), "several columns")
})

test_that("the dot stands for the other columns of the data alone", {
  d <- simulated()[c("y", "x", "w", "g")]
  outside <- simulated()$z
  expect_named(
    coef(bsm(y ~ . + (1 | g), d, "beta", phi = ~outside, weights = w, method = "ml")),
    c("b_Intercept", "b_x", "b_phi_Intercept", "b_phi_outside", "sd_g__Intercept")
  )
})

test_that("weights and offsets are taken in every form", {
  d <- simulated()
  fit <- bsm(y ~ x, d, "beta", weights = w, offset = log(z), method = "ml")
  expect_design(fit, model.matrix(~x, d), d$y, log(d$z), d$w)
  expect_equal(nobs(fit), sum(d$w))
  expect_equal(predict(fit, d[1:2, c("x", "z")]), fitted(fit)[1:2])
  inside <- function(f, weights) bsm(f, d, "beta", weights = weights, method = "ml")
  expect_equal(coef(inside(y ~ x + offset(log(z)), d$w)), coef(fit))
  expect_equal(coef(do.call(ml, list(y ~ x, d, weights = d$w, offset = log(d$z)))), coef(fit))
  expect_equal(coef(ml(y ~ x, d, weights = w, offset = log(z))), coef(fit))
  expect_equal(coef(update(fit, weights = "w")), coef(fit))
  expect_equal(weights(update(fit, weights = 2 * w)), 2 * d$w)
  expect_null(weights(inside(y ~ x, NULL)))
})

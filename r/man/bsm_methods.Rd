\name{bsm_methods}
\alias{bsm_methods}
\alias{fixef}
\alias{ranef}
\alias{print.bsm}
\alias{summary.bsm}
\alias{print.summary.bsm}
\alias{coef.bsm}
\alias{confint.bsm}
\alias{vcov.bsm}
\alias{fixef.bsm}
\alias{ranef.bsm}
\alias{logLik.bsm}
\alias{nobs.bsm}
\alias{formula.bsm}
\alias{weights.bsm}
\alias{predict.bsm}
\alias{fitted.bsm}
\alias{residuals.bsm}
\title{Estimates and Predictions}
\description{The usual methods for a result of \code{\link{bsm}}. \code{fixef} and \code{ranef} are nlme's generics, which lme4 and brms share.}
\usage{
\method{summary}{bsm}(object, level = NULL, ...)
\method{coef}{bsm}(object, ...)
\method{confint}{bsm}(object, parm, level = 0.95, ...)
\method{vcov}{bsm}(object, ...)
\method{fixef}{bsm}(object, ...)
\method{ranef}{bsm}(object, ...)
\method{logLik}{bsm}(object, ...)
\method{nobs}{bsm}(object, ...)
\method{predict}{bsm}(object, newdata = NULL,
        type = c("response", "link", "quantile", "zero", "one"),
        interval = c("none", "confidence", "prediction"),
        level = NULL, at = 0.5, groups = NULL, ...)
\method{fitted}{bsm}(object, groups = NULL, ...)
\method{residuals}{bsm}(object, type = "response", ...)
}
\arguments{
\item{object}{A result of \code{\link{bsm}} or \code{\link{bsm_read}}.}
\item{level}{The probability of intervals. \code{NULL} means the one given to \code{bsm}.}
\item{parm}{Names or numbers of parameters.}
\item{newdata}{A data frame with every covariate, including any that came from the formula's environment. By default, the fitted rows.}
\item{type}{The mean response, its linear predictor, quantiles of a new response, or the chance of the lower or upper bound.}
\item{interval}{An interval for the mean, or for one new response.}
\item{at}{The probabilities of the quantiles.}
\item{groups}{Which group effects a row gets: \code{"fitted"} for its own level's, \code{"zero"} for none, or \code{"new"} for
  those of an unseen level. The default is \code{"fitted"}, or \code{"new"} if \code{newdata} lacks the grouping column.}
\item{...}{Not used.}
}
\value{
\item{summary}{A list whose \code{coefficients} is the printed table, with a posterior's means as well.}
\item{coef, confint, vcov}{Figures for every parameter, named as in brms. A posterior's estimate is its median.}
\item{fixef}{The coefficients, without their \code{b_}.}
\item{ranef}{A data frame of levels by effects for each grouping factor, with standard errors as its attribute \code{se}.}
\item{logLik}{The maximum of the log-likelihood, for the response rescaled to run from 0 to 1.}
\item{nobs}{The number of rows used, or the sum of their weights.}
\item{predict, fitted}{A vector, or a matrix if there are intervals or several quantiles. A new row with a missing value gets \code{NA}.}
\item{residuals}{The response minus its fitted mean. An interval stands at its midpoint.}
}
\examples{
if (nzchar(Sys.which("bsmmcmc"))) {
  fit <- bsm(Agriculture ~ Education, swiss, range = c(0, 100), seed = 1)
  predict(fit, data.frame(Education = c(5, 20)), interval = "prediction")
}
}

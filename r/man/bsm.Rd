\name{bsm}
\alias{bsm}
\alias{bsmmcmc}
\alias{update.bsm}
\title{Robust Regression for a Response Between Two Bounds}
\description{
Samples a beta regression or a beta scale mixture, or fits it by maximum likelihood.
The work is done by the program \command{bsmmcmc}. Put it on the \env{PATH}, or set
\code{options(bsmmcmc.path = "/path/to/bsmmcmc")}.
}
\usage{
bsm(formula, data = NULL, family = "igb", link = "logit", phi = NULL,
    theta = NULL, zoi = NULL, coi = NULL, weights = NULL, offset = NULL,
    range = NULL, boundary = NULL, rounded = NULL, id = NULL,
    method = c("mcmc", "ml"), prior = NULL, chains = NULL, draws = NULL,
    warmup = NULL, thin = NULL, seed = NULL, sampler = NULL,
    prior_only = FALSE, save_latent = FALSE, nodes = NULL, optimizer = NULL,
    level = NULL, threads = NULL, dir = NULL, overwrite = FALSE)

\method{update}{bsm}(object, formula, ..., evaluate = TRUE)
}
\arguments{
\item{formula}{A formula such as \code{y ~ x + (1 | g)}. \code{y ~ x | z} means \code{phi = ~ z}, and
  \code{interval(lo, hi) ~ x} is for classes and censoring. For \code{update}, the change, as in \code{. ~ . + z}.}
\item{data}{A data frame. Other variables come from the formula's environment.}
\item{family}{\code{"igb"}, \code{"tpb"}, \code{"gb"}, \code{"lnb"} or \code{"beta"}.}
\item{link}{\code{"logit"}, \code{"probit"}, \code{"cloglog"}, \code{"loglog"} or \code{"cauchit"}.}
\item{phi, theta}{Formulas such as \code{~ z}, for the dispersion and the weight of the tails. betareg's phi is \code{1/phi}.}
\item{zoi, coi}{Under \code{boundary = "inflate"}, formulas for the chance of an exact 0 or 1, and for the chance that it is 1.}
\item{weights}{Frequency weights: the number of times that each row counts.}
\item{offset}{A term of the mean whose coefficient is 1.}
\item{range}{The ends of the response's scale, such as \code{c(0, 100)}.}
\item{boundary}{\code{"ordered"}, \code{"inflate"} or \code{"squeeze"}, for responses exactly on a bound.}
\item{rounded}{The step that the response was rounded to.}
\item{id}{A column that names the rows in the program's tables and report.}
\item{method}{\code{"mcmc"} samples the posterior, and \code{"ml"} maximises the likelihood.}
\item{prior}{Priors in place of the defaults, such as \code{c(b = "normal(0, 1)", phi = "exponential(1)")}.}
\item{chains, draws}{The number of chains (4), and of draws kept from each (1000).}
\item{warmup, thin}{Iterations of warm-up, and for each kept draw. By default the sampler chooses.}
\item{seed}{By default it is drawn from R's random numbers, so \code{\link{set.seed}} repeats a run.}
\item{sampler}{\code{"plain"} gives the slow textbook sampler, as a check.}
\item{prior_only}{Whether to draw from the prior.}
\item{save_latent}{Whether to keep every draw of every row's latent weight, in the run's files.}
\item{nodes}{Under \code{"ml"}, the quadrature nodes for a group effect.}
\item{optimizer}{Under \code{"ml"}, \code{"bfgs"} or, for \code{"tpb"}, \code{"em"}.}
\item{level}{The probability of intervals: 0.9 for a posterior, and 0.95 for a fit.}
\item{threads}{The most threads to use (all). It never changes the result.}
\item{dir}{A folder for the run. By default the object holds the run, and \code{\link{saveRDS}} keeps it.}
\item{overwrite}{Whether to replace a run in \code{dir}.}
\item{object}{A result of \code{bsm}.}
\item{...}{Arguments of \code{bsm} to change. \code{dir} is not carried over.}
\item{evaluate}{If \code{FALSE}, the call is returned.}
}
\details{
Factors keep their levels and order, and each level is compared with the first. That holds for
ordered factors too. Write \code{C(f, sum)} for sum-to-zero contrasts. A \code{Date} counts days,
and a \code{POSIXct} seconds. An empty level is named \code{<empty>}.
Rows with missing values are dropped, with a warning.

The program evaluates the formula, and knows the everyday functions, such as \code{log}, \code{scale},
\code{poly}, \code{ns} and \code{cut}. Compute any other term as a column of \code{data}.

Errors have the class \code{bsm_error}. Warnings have the class \code{bsm_warning}, and one for
their kind, such as \code{bsm_not_converged}. An interrupt stops the program. If \code{dir} was
given, \command{bsmmcmc resume} can finish the run.
}
\value{An object of class \code{bsm}.}
\seealso{\link{bsm_methods}, \link{bsm_draws}, \code{\link{bsm_read}}}
\examples{
if (nzchar(Sys.which("bsmmcmc"))) {
  fit <- bsm(Agriculture ~ Education, swiss, range = c(0, 100), seed = 1)
  print(fit)
  AIC(update(fit, family = "beta", method = "ml"))
}
}

\name{bsm_draws}
\alias{bsm_draws}
\alias{as_draws.bsm}
\alias{log_lik.bsm}
\alias{posterior_epred.bsm}
\alias{posterior_linpred.bsm}
\alias{posterior_predict.bsm}
\alias{loo.bsm}
\alias{pp_check.bsm}
\title{Methods for posterior, rstantools, loo and bayesplot}
\description{
Load the package that has the generic, and call it on a result of \code{\link{bsm}}.
\describe{
\item{\code{as_draws(x)}}{The parameters, group effects, \code{lprior} and \code{lp__}. \code{as_draws_df} and its like work too.}
\item{\code{posterior_epred(object, newdata, ndraws, groups, seed)}}{A matrix of draws by rows, of the mean response.
  \code{ndraws} takes evenly spaced draws. \code{newdata} and \code{groups} are as in \code{\link{predict.bsm}}.
  A maximum likelihood fit has one draw, at its estimates.}
\item{\code{posterior_predict}, \code{posterior_linpred(object, newdata = )}, \code{log_lik}}{The same for new responses, the linear predictor, and the
  log-likelihood. That is for one copy of a row, with the latent weight integrated out and the response rescaled to run from 0 to 1.}
\item{\code{loo(x, save_psis, cores)}}{Leave-one-out cross-validation, for \code{loo_compare}.}
\item{\code{pp_check(object, type = "dens_overlay", ndraws, group, x, seed, ...)}}{The plot \code{bayesplot::ppc_TYPE}, which is
  given the other arguments. \code{group} and \code{x} name columns of the model.}
}
}
\section{Weights}{
\code{loo} and \code{pp_check} count a row as often as its weight says, so \code{loo} has a pointwise value for each copy.
Its \code{psis_object} still has one column for each row. Both warn if the weights are not whole numbers, or add up to over a million.
}
\examples{
if (nzchar(Sys.which("bsmmcmc")) && requireNamespace("loo", quietly = TRUE)) {
  fit <- bsm(Agriculture ~ Education, swiss, range = c(0, 100), seed = 1)
  loo::loo_compare(loo::loo(fit), loo::loo(update(fit, family = "beta")))
}
}

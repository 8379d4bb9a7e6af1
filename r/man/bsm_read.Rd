\name{bsm_read}
\alias{bsm_read}
\alias{bsm_save}
\alias{bsm_command}
\title{Run Folders and the Program's Other Commands}
\description{
\code{bsm_read} opens a finished run of \command{bsmmcmc sample} or \command{bsmmcmc fit}. The folder
must stay in place while the object is in use. \code{bsm_save} writes a run to a new folder.
\code{bsm_command} runs any of the program's commands on a run.
}
\usage{
bsm_read(dir)
bsm_save(object, dir)
bsm_command(object, command, ...)
}
\arguments{
\item{dir}{A run folder.}
\item{object}{A result of \code{\link{bsm}} or \code{bsm_read}.}
\item{command}{A command such as \code{"effects"}, \code{"outliers"} or \code{"report"}.}
\item{...}{Named arguments become flags, so \code{max_draws = 100} is \option{--max-draws=100}. Others follow the run.
  If the object holds its run, changes to the folder are lost, so give \code{"report"} an \code{out}.}
}
\value{
\code{bsm_read} returns an object of class \code{bsm}, with every method but \code{update}.
\code{bsm_save} returns \code{dir}. \code{bsm_command} returns the command's JSON as a list, with its tables as data frames.
}
\examples{
if (nzchar(Sys.which("bsmmcmc"))) {
  fit <- bsm(Agriculture ~ Education, swiss, range = c(0, 100), seed = 1)
  print(bsm_command(fit, "effects", level = 0.95)$effects)
  coef(bsm_read(bsm_save(fit, tempfile())))
}
}

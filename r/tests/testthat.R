# The tests need the program. CI must have it, and any other machine may skip them.
if (nzchar(Sys.which("bsmmcmc")) || nzchar(Sys.getenv("CI"))) testthat::test_check("bsmmcmc")

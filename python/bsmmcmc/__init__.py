"""Open a run of the bsmmcmc program in ArviZ."""

from ._arviz import to_arviz
from ._program import BsmmcmcError, BsmmcmcWarning

__all__ = ["BsmmcmcError", "BsmmcmcWarning", "to_arviz"]

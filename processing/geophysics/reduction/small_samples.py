"""Standard errors that rest on only a few residuals."""

from __future__ import annotations

from ..basics.lazy import special

BELOW_TWO_SIGMAS = 0.97725  # the share of a normal distribution


def student_widening(freedom: float) -> float:
    """The factor that lets two standard errors cover 95 %, when they come from so many degrees of freedom."""
    return float(special.stdtrit(freedom, BELOW_TWO_SIGMAS)) / 2

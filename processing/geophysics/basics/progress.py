"""Progress reporting and cancellation for long computations."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Progress:
    """Call with the fraction done. ``report`` may raise ``Cancelled`` to stop the work."""

    report: Callable[[float], None] | None = None
    start: float = 0.0
    span: float = 1.0

    def __call__(self, fraction: float) -> None:
        if self.report is not None:
            self.report(self.start + self.span * min(max(fraction, 0.0), 1.0))

    def check(self) -> None:
        """Give the user a chance to cancel. Progress never runs backward, so this shows nothing."""
        self(0)

    def part(self, start: float, end: float) -> Progress:
        """The progress of a step that takes the given share of this one."""
        return replace(self, start=self.start + self.span * start, span=self.span * (end - start))

    def step(self, index: int, count: int) -> Progress:
        return self.part(index / count, (index + 1) / count)


SILENT = Progress()

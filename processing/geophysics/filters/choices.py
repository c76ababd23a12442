"""How a method tells its caller of a setting that it derived from the data."""

from __future__ import annotations

from collections.abc import Callable

#: Called with the setting's name, the value derived for it, and the reason.
Chose = Callable[[str, float, str], None]

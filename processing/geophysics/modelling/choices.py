"""How a method tells of the values that it derives for settings that were left empty."""

from __future__ import annotations

from collections.abc import Callable

#: Takes the setting's name, such as "cell_size", the value chosen for it, and the reason.
Chose = Callable[[str, float, str], None]

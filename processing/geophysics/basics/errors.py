"""The two ways in which a computation ends without a result."""


class InputError(ValueError):
    """The input cannot give a result. The message names the cause and the remedy."""


class Cancelled(Exception):
    """The user asked to stop."""

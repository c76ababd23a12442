"""A stand-in for the user's log."""


class Record:
    """A journal that keeps what it is told, and the settings that were chosen."""

    def __init__(self):
        self.lines = []
        self.warnings = []
        self.chosen = {}

    def log(self, message):
        self.lines.append(message)

    note = log

    def warn(self, message):
        self.warnings.append(message)

    def chose(self, name, value, reason):
        self.chosen[name] = value

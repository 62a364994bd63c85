"""Why bytes cannot be read as a message."""


class Unreadable(ValueError):
    """Bytes that are not the message expected. The text names the cause, and the field where there is one."""


class TooNew(Unreadable):
    """Bytes that a later version of Wardflow wrote. They are sound, so whoever skips them loses something."""

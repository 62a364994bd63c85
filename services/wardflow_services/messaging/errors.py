"""Why a service or a client cannot go on. Each message is written for the operator."""


class Unreachable(Exception):
    """The broker or a service does not answer."""


class SettingsError(Exception):
    """The process was started wrongly: with a bad flag or `WARDFLOW_*` variable, say."""


class NewerFormat(SettingsError):
    """What is stored in Kafka cannot be read by this version. Skipping it would lose state, so the service stops."""

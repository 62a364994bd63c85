"""Why a service or a client cannot go on. Each message is written for the operator."""


class Unreachable(Exception):
    """The broker or a service does not answer."""


class BrokerRefusal(Unreachable):
    """The broker answers, and says no: a login, an ACL, a topic or a limit is wrong. Waiting alone will not help."""


class RecordTooLarge(BrokerRefusal):
    """One of several records is more than its topic takes. Those before `index` are written, and the rest are not."""

    def __init__(self, reason: str, index: int) -> None:
        super().__init__(reason)
        self.index = index


class SettingsError(Exception):
    """The process was started wrongly: with a bad flag or `WARDFLOW_*` variable, say."""


class NewerFormat(SettingsError):
    """What is stored in Kafka cannot be read by this version. Skipping it would lose state, so the service stops."""

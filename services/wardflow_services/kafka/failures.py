"""Puts the Kafka client's errors in an operator's words, and tells a refusal from an outage."""

import ssl

from aiokafka import errors

from wardflow_services.messaging.errors import BrokerRefusal, Unreachable
from wardflow_services.settings import ServiceSettings

SEE_CHECK = "`wardflow check-cluster` says what to ask its admin for."

REFUSALS: dict[type[BaseException], str] = {
    errors.TopicAuthorizationFailedError: f"an ACL on the topic {{named}} is missing. {SEE_CHECK}",
    errors.GroupAuthorizationFailedError: f"the ACL to read as the group {{named}} is missing. {SEE_CHECK}",
    errors.ClusterAuthorizationFailedError: f"this login has no ACL to write to any topic. {SEE_CHECK}",
    errors.UnknownTopicOrPartitionError: f"the topic {{named}} does not exist. {SEE_CHECK}",
    errors.InvalidSessionTimeoutError: (
        "it does not allow a session timeout of {settings.session_seconds} s. Set --session-seconds between its "
        "group.min.session.timeout.ms and group.max.session.timeout.ms."
    ),
    errors.InconsistentGroupProtocolError: "another program has joined the group {named}.",
    errors.MessageSizeTooLargeError: f"a record is larger than the max.message.bytes of {{named}}. {SEE_CHECK}",
    errors.RecordListTooLargeError: f"a record is larger than the segment.bytes of {{named}}. {SEE_CHECK}",
    errors.NotEnoughReplicasError: "{named} has fewer replicas in sync than its min.insync.replicas.",
    errors.InvalidTimestampError: "this machine's clock is too far from its own.",
    errors.SaslAuthenticationFailed: "the user name or password of {settings.sasl_username!r} is wrong.",
    errors.UnsupportedSaslMechanismError: "it does not offer {settings.sasl_mechanism}; see --sasl-mechanism.",
    errors.IllegalSaslStateError: "it takes no SASL login at this address; see --security-protocol.",
}
# aiokafka takes these for final, but they come of a restart or a new leader, and pass.
PASSING = (
    errors.UnknownError,
    errors.ReplicaNotAvailableError,
    errors.OffsetOutOfRangeError,
    errors.OutOfOrderSequenceNumber,
    errors.UnknownProducerId,
)


def may_pass(error: errors.KafkaError) -> bool:
    return bool(error.retriable) or isinstance(error, PASSING)


def is_refusal(error: BaseException) -> bool:
    """Whether the broker answered, with a no that asking again will not change."""
    return type(error) in REFUSALS or (isinstance(error, errors.BrokerResponseError) and not may_pass(error))


def explained(error: BaseException, settings: ServiceSettings, action: str, subject: str = "") -> Unreachable:
    """`action` completes "it refuses to". `subject` is the topic or group, for an error that names none."""
    if not is_refusal(error):
        return Unreachable(f"cannot reach the broker at {settings.broker}: {_outage(error, settings)}")
    named = error.args[0] if error.args and error.args[0] else subject
    named = ", ".join(sorted(named)) if isinstance(named, set) else named
    cause = REFUSALS.get(type(error), "{error}").format(named=named, settings=settings, error=error)
    return BrokerRefusal(f"the broker at {settings.broker} refuses to {action}: {cause}")


def _outage(error: BaseException, settings: ServiceSettings) -> str:
    if isinstance(error, ConnectionRefusedError):
        return "nothing listens there. `wardflow up` starts a local one."
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"{error}. See --tls-ca."
    if isinstance(error, errors.LeaderNotAvailableError):
        return f"no broker leads {error.args[0] if error.args else 'a partition'}"
    if isinstance(error, ssl.SSLError | ConnectionResetError | errors.KafkaConnectionError):
        return f"{str(error) or 'it hangs up'}. Is it a Kafka broker that takes {settings.security_protocol}?"
    return str(error) or "it does not answer"

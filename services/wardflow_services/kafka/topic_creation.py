"""Creates the topics that are missing, with as much of their settings as the cluster allows."""

from collections.abc import Callable, Iterable

from aiokafka import errors
from aiokafka.protocol.admin import CreateTopicsRequest

from wardflow_schemas.topics import Topic
from wardflow_services.kafka.brokers import Brokers
from wardflow_services.kafka.failures import SEE_CHECK
from wardflow_services.kafka.topic_config import TopicConfig, cleanup_config, full_config, portable_config
from wardflow_services.messaging.errors import BrokerRefusal

CREATE_SECONDS = 30
MADE = (0, errors.TopicAlreadyExistsError.errno)
SETTING_REFUSED = (errors.PolicyViolationError.errno, errors.InvalidConfigurationError.errno)
NOT_ALLOWED = (errors.TopicAuthorizationFailedError.errno, errors.ClusterAuthorizationFailedError.errno)


async def create_topics(
    brokers: Brokers, topics: Iterable[Topic], replicas: int, adapt: Callable[[TopicConfig], TopicConfig]
) -> dict[Topic, BrokerRefusal]:
    """Returns why each of those that were not created was not."""
    settings, cap = brokers.settings, brokers.settings.retention_mb
    choices = {
        settings.prefixed(topic): [
            adapt(full_config(topic, cap, replicas)),
            portable_config(topic, cap, replicas),
            cleanup_config(topic, cap),
        ]
        for topic in topics
    }
    refusals = {}
    while choices:
        wanted: list[tuple[object, ...]] = [
            (name, settings.partitions, replicas, [], [(key, str(value)) for key, value in configs.pop(0).items()])
            for name, configs in choices.items()
        ]
        request = CreateTopicsRequest(wanted, CREATE_SECONDS * 1000, validate_only=False)
        response = await brokers.ask_controller(request, "create the topics", CREATE_SECONDS)
        tried, choices = choices, {}
        for name, code, *detail in response.topic_errors:
            if code in SETTING_REFUSED and tried[name]:
                choices[name] = tried[name]
            elif code not in MADE:
                cause = (detail[0] if detail and detail[0] else errors.for_code(code).__name__).rstrip(".")
                cause = "it is missing, and this login may not create it" if code in NOT_ALLOWED else cause
                refusals[Topic(settings.unprefixed(name))] = BrokerRefusal(
                    f"the broker at {settings.broker} does not create the topic {name}: {cause}. {SEE_CHECK}"
                )
    return refusals

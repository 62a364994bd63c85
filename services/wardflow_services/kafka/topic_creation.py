"""Creates the topics that are missing, with as much of their settings as the cluster allows."""

from collections.abc import Iterable

from aiokafka import errors
from aiokafka.protocol.admin import CreateTopicsRequest

from wardflow_schemas.topics import Topic
from wardflow_services.kafka.cluster import Cluster
from wardflow_services.kafka.dev_broker_workarounds import is_dev_broker, with_short_segments
from wardflow_services.kafka.topic_config import cleanup_config, full_config, portable_config

CREATE_SECONDS = 30
MADE = (0, errors.TopicAlreadyExistsError.errno)
SETTING_REFUSED = (errors.PolicyViolationError.errno, errors.InvalidConfigurationError.errno)
NOT_ALLOWED = (errors.TopicAuthorizationFailedError.errno, errors.ClusterAuthorizationFailedError.errno)


async def create_topics(cluster: Cluster, topics: Iterable[Topic], *, only_ask: bool = False) -> dict[Topic, str]:
    """Returns why each of those that were not created was not. With `only_ask`, none is created."""
    settings, cap = cluster.settings, cluster.settings.retention_mb
    replicas = settings.replicas or min(3, cluster.size)
    adapt = with_short_segments if is_dev_broker(cluster) else dict
    choices = {
        settings.prefixed(topic): [
            adapt(full_config(topic, cap, replicas)),
            portable_config(topic, cap, replicas),
            cleanup_config(topic, cap),
        ]
        for topic in sorted(topics)
    }
    refusals = {}
    while choices:
        wanted: list[tuple[object, ...]] = [
            (name, settings.partitions, replicas, [], [(key, str(value)) for key, value in configs.pop(0).items()])
            for name, configs in choices.items()
        ]
        request = CreateTopicsRequest(wanted, CREATE_SECONDS * 1000, validate_only=only_ask)
        response = await cluster.brokers.ask_controller(request, "create the topics", CREATE_SECONDS)
        tried, choices = choices, {}
        for name, code, *detail in response.topic_errors:
            if code in SETTING_REFUSED and tried[name]:
                choices[name] = tried[name]
            elif code not in MADE:
                cause = (detail[0] if detail and detail[0] else errors.for_code(code).__name__).rstrip(".")
                refusals[Topic(settings.unprefixed(name))] = (
                    "this login may not create it"
                    if code in NOT_ALLOWED
                    else f"the cluster will not create it ({cause})"
                )
    return refusals

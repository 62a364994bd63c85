"""Settings of the connection and the process. Each is a flag and a `WARDFLOW_*` variable; the flag wins."""

import os
import re
import ssl
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct

from wardflow_services.messaging.errors import SettingsError

LOOPBACK = "127.0.0.1"
SECRETS = ("sasl_password", "tls_key_password", "board_token")  # never flags: any user can read a command line
ADDRESS = re.compile(r"(?:[\w.-]+|\[[0-9a-fA-F:.]+\]):(\d{1,5})")

SecurityProtocol = Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"]
SaslMechanism = Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"]


class ServiceSettings(Struct, frozen=True, kw_only=True):
    broker: Annotated[str, Meta(description="HOST:PORT, or several with commas.")] = "127.0.0.1:9092"
    topic_prefix: Annotated[
        str, Meta(pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]{0,99}$", description="Topics and groups are PREFIX.NAME.")
    ] = "wardflow"
    security_protocol: Annotated[SecurityProtocol, Meta(description="As Kafka's security.protocol.")] = "PLAINTEXT"
    tls_ca: Annotated[str, Meta(description="PEM file of trusted authorities, in place of the system's.")] = ""
    tls_cert: Annotated[str, Meta(description="PEM file of the client's certificate.")] = ""
    tls_key: Annotated[str, Meta(description="PEM file of the client's key.")] = ""
    tls_key_password: str = ""
    sasl_mechanism: Annotated[SaslMechanism, Meta(description="How to log in.")] = "PLAIN"
    sasl_username: Annotated[str, Meta(description="Who logs in; the password is WARDFLOW_SASL_PASSWORD.")] = ""
    sasl_password: str = ""
    partitions: Annotated[int, Meta(ge=1, le=1_000, description="Partitions of the topics that are created.")] = 4
    replicas: Annotated[int, Meta(ge=0, le=15, description="Their replicas; 0 is three, or one for each broker.")] = 0
    retention_mb: Annotated[int, Meta(ge=0, description="Megabytes that each partition keeps; 0 is no cap.")] = 0
    session_seconds: Annotated[
        int, Meta(ge=3, le=300, description="Of silence, after which Kafka hands a process's sites to the others.")
    ] = 6
    patience: Annotated[
        float,
        Meta(ge=1, le=86_400, description="Seconds to wait for the broker or a service; a third of it at the start."),
    ] = 30
    bind: Annotated[str, Meta(min_length=1, description="The address that the HTTP port listens on.")] = LOOPBACK
    board_token: str = ""
    log_format: Annotated[Literal["auto", "json", "text"], Meta(description="auto is text on a terminal.")] = "auto"
    log_level: Annotated[Literal["debug", "info", "warning", "error"], Meta(description="The lowest level logged.")] = (
        "info"
    )

    def __repr__(self) -> str:
        return f"ServiceSettings(broker={self.broker!r}, topic_prefix={self.topic_prefix!r}, ...)"

    @property
    def addresses(self) -> list[str]:
        return [address.strip() for address in self.broker.split(",")]

    @property
    def uses_sasl(self) -> bool:
        return self.security_protocol.startswith("SASL")

    @property
    def first_contact_seconds(self) -> float:
        return self.patience / 3

    def prefixed(self, name: str) -> str:
        return f"{self.topic_prefix}.{name}"

    def unprefixed(self, topic: str) -> str:
        return topic.removeprefix(f"{self.topic_prefix}.")

    def tls_context(self) -> ssl.SSLContext | None:
        if not self.security_protocol.endswith("SSL"):
            return None
        try:
            context = ssl.create_default_context(cafile=self.tls_ca or None)
            if self.tls_cert:
                context.load_cert_chain(self.tls_cert, self.tls_key or None, self.tls_key_password)
        except OSError as error:
            files = ", ".join(filter(None, (self.tls_ca, self.tls_cert, self.tls_key)))
            raise SettingsError(f"cannot load the TLS files ({files}): {error.strerror or error}") from None
        return context

    def client_arguments(self) -> dict[str, Any]:
        """What every aiokafka client needs to connect."""
        arguments = {
            "bootstrap_servers": self.addresses,
            "client_id": "wardflow",
            "security_protocol": self.security_protocol,
            "ssl_context": self.tls_context(),
        }
        if self.uses_sasl:
            arguments["sasl_mechanism"] = self.sasl_mechanism
            arguments["sasl_plain_username"] = self.sasl_username
            arguments["sasl_plain_password"] = self.sasl_password
        return arguments

    def as_environment(self) -> dict[str, str]:
        return {variable(name): str(value) for name, value in msgspec.structs.asdict(self).items()}


def variable(name: str) -> str:
    return f"WARDFLOW_{name.upper()}"


def load_settings(environment: Mapping[str, str] = os.environ, **flags: object) -> ServiceSettings:
    """Read and check the settings. A flag that is None was not given."""
    values = {}
    for field in msgspec.structs.fields(ServiceSettings):
        given = flags.get(field.name)
        if given is None:
            given = environment.get(variable(field.name)) or None
        if given is not None:
            try:
                values[field.name] = msgspec.convert(given, field.type, strict=False)
            except msgspec.ValidationError as error:
                raise SettingsError(f"{_named(field.name)}: {error}") from None
    settings = ServiceSettings(**values)
    _check(settings)
    return settings


def _named(name: str) -> str:
    return variable(name) if name in SECRETS else f"--{name.replace('_', '-')} ({variable(name)})"


def _check(settings: ServiceSettings) -> None:
    for address in settings.addresses:
        match = ADDRESS.fullmatch(address)
        if not match or not 0 < int(match[1]) < 65_536:
            # The value is not shown: a URL may hold a password.
            raise SettingsError(f"{_named('broker')} must be HOST:PORT, such as 127.0.0.1:9092")
    for name in ("sasl_username", "sasl_password"):
        if settings.uses_sasl and not getattr(settings, name):
            raise SettingsError(f"{settings.security_protocol} needs {_named(name)}")
        if not settings.uses_sasl and getattr(settings, name):
            raise SettingsError(f"{_named(name)} needs {_named('security_protocol')} SASL_SSL or SASL_PLAINTEXT")
    if settings.tls_context() is None and (settings.tls_ca or settings.tls_cert or settings.tls_key):
        raise SettingsError(f"TLS files need {_named('security_protocol')} SSL or SASL_SSL")
    if settings.tls_key and not settings.tls_cert:
        raise SettingsError(f"{_named('tls_key')} needs {_named('tls_cert')}")

"""Flags, variables and secrets."""

import pytest

from tests.support.days import wardflow
from wardflow_services.messaging.errors import SettingsError
from wardflow_services.settings import load_settings

PASSWORD = "correct horse battery"


def test_a_flag_wins_over_a_variable_and_that_over_the_default():
    settings = load_settings({"WARDFLOW_PARTITIONS": "8", "WARDFLOW_BROKER": "a:1"}, broker="b:2, c:3", bind=None)

    assert (settings.partitions, settings.addresses, settings.bind) == (8, ["b:2", "c:3"], "127.0.0.1")


@pytest.mark.parametrize(
    ("variables", "named"),
    [
        ({"BROKER": "kafka"}, "HOST:PORT"),
        ({"BROKER": "kafka:99999"}, "HOST:PORT"),
        ({"BROKER": f"kafka://me:{PASSWORD}@kafka:9092"}, "HOST:PORT"),
        ({"PARTITIONS": "many"}, "WARDFLOW_PARTITIONS"),
        ({"TOPIC_PREFIX": "a b"}, "--topic-prefix"),
        ({"SECURITY_PROTOCOL": "SASL_SSL", "SASL_USERNAME": "me"}, "WARDFLOW_SASL_PASSWORD"),
        ({"SASL_PASSWORD": PASSWORD}, "--security-protocol"),
        ({"TLS_CA": "ca.pem"}, "--security-protocol"),
        ({"SECURITY_PROTOCOL": "SSL", "TLS_CA": "missing.pem"}, "missing.pem"),
    ],
)
def test_a_wrong_setting_is_named_and_no_secret_is_shown(variables, named):
    with pytest.raises(SettingsError, match=named) as raised:
        load_settings({f"WARDFLOW_{name}": value for name, value in variables.items()})

    assert PASSWORD not in str(raised.value)


def test_serve_says_what_is_wrong_with_the_call():
    assert "need --site" in wardflow("serve", "fixer", "--agvs", 3).stderr
    result = wardflow("serve", "fixer", "--broker", "kafka")
    assert result.exit_code == 2
    assert "HOST:PORT" in result.stderr

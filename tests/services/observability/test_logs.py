import json
import logging

import pytest
import structlog

from wardflow_services.observability.logs import configure_logs
from wardflow_services.settings import ServiceSettings

PASSWORD = "correct horse battery"


@pytest.mark.parametrize("log_format", ["json", "text"])
def test_logs_hide_secrets_and_keep_users_text_on_its_line(log_format, capsys, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])
    settings = ServiceSettings(sasl_password=PASSWORD, log_format=log_format)
    configure_logs(settings, "fixer")
    try:
        structlog.get_logger().info(
            "said", request="a\nb\x1b[2J", reason=f"not {PASSWORD}", more=[PASSWORD], s=settings
        )
    finally:
        structlog.reset_defaults()

    [line] = capsys.readouterr().err.splitlines()
    assert PASSWORD not in line
    assert "\x1b" not in line
    assert "not [secret]" in line
    if log_format == "json":
        assert json.loads(line)["request"] == "a\nb\x1b[2J"

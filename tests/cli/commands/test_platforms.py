"""What can be checked of Windows without it."""

import ast
import re
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from wardflow.commands import _platform
from wardflow.main import main

ROOT = Path(__file__).parents[3]
POSIX_ONLY = re.compile(
    r"(import|from) (fcntl|resource|pwd|grp|termios|tty|pty|syslog)\b"
    r"|\bSIG(HUP|KILL|STOP|CONT|USR\d|PIPE|QUIT|ALRM|CHLD)\b|\bAF_UNIX\b"
    r"|\bos\.(fork|killpg|setsid|getuid|nice|uname|sysconf|sched_\w+|register_at_fork)\b"
)


@pytest.mark.parametrize("words", [["up"], ["serve", "all"]])
def test_on_windows_the_services_say_at_once_what_they_need(words, monkeypatch):
    monkeypatch.setattr(_platform, "sys", SimpleNamespace(platform="win32"))
    result = CliRunner().invoke(main, [*words, "--site", __file__])  # no site file: it is not even read
    assert result.exit_code == 2 and "needs Linux or macOS" in result.output


def run_at_import(file):
    tree = ast.parse(file.read_text(encoding="utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            node.body = [ast.Pass()]
    return ast.unparse(tree)


def test_no_module_needs_posix_to_be_imported():
    files = [file for part in ("cli", "services", "planner", "schemas") for file in (ROOT / part).rglob("*.py")]
    assert files and [file for file in files if POSIX_ONLY.search(run_at_import(file))] == []

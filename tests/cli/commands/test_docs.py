"""The commands in the README and the docs.

Each page gets a fresh folder with the files of `wardflow init`. Its `sh` and `python` blocks are run there in order,
and a block with `title="NAME"` is saved under that name. A `bash` block needs a broker, Docker or outside data, so
its commands are only held against the real options and make targets.
"""

import re
import shlex
from pathlib import Path

import click
import pytest

from tests.support.days import wardflow
from wardflow.main import main

ROOT = Path(__file__).parents[3]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^ *```(\w*)(?: title="([^"]+)")?\n(.*?)^ *```$', re.MULTILINE | re.DOTALL)
SEARCHING = {"demo", "replay", "simulate", "plan", "study"}


def commands(block):
    """Each line's words, without leading settings or what follows a pipe, and the status that it should end with."""
    for line in block.replace("\\\n", " ").splitlines():
        if re.match(r"\s*(\w+=\S* +)*(\S*/)?(wardflow|make) ", line):
            words = shlex.split(line, comments=True)
            words = words[next(at for at, word in enumerate(words) if "=" not in word) :]
            end = next((at for at, word in enumerate(words) if word[0] in "|&<>"), len(words))
            yield [Path(words[0]).name, *words[1:end]], int(line.rstrip().endswith("# exits 1"))


def quick(words):
    if words[1] not in SEARCHING or {"--budget", "--iterations", "--help"} & set(words):
        return words
    return [*words, "--iterations", "1", "--no-bounds"] if words[1] == "demo" else [*words, "--iterations", "20"]


def assert_known(words):
    if words[0] == "make":
        targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
        assert {word for word in words[1:] if "=" not in word} <= set(targets)
    elif not words[1].startswith("-") and "--help" not in words:
        command = main.get_command(click.Context(main), words[1])
        assert command, f"there is no command {words[1]}"
        command.make_context(words[1], words[2:])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_commands_of_a_page_work(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert wardflow("init", ".").exit_code == 0
    namespace = {}
    for language, title, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            Path(title).write_text(block, encoding="utf-8")
        elif language == "python":
            exec(compile(block, page.name, "exec"), namespace)
        elif language == "bash":
            for words, _ in commands(block):
                assert_known(words)
        elif language == "sh":
            lines = [line for line in block.replace("\\\n", " ").splitlines() if line.strip()[:1] not in ("", "#")]
            assert all(line.lstrip().startswith("wardflow ") for line in lines), "use a bash block for other programs"
            for words, status in commands(block):
                result = wardflow(*quick(words)[1:])
                assert result.exit_code == status, f"{shlex.join(words)}\n{result.output}"
        else:
            assert not list(commands(block)) or language == "text", "commands belong in an sh or a bash block"


def test_the_manual_names_every_flag():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    context = click.Context(main)
    flags = {
        flag
        for name in main.list_commands(context)
        for param in main.get_command(context, name).params
        for flag in param.opts
    }
    assert {flag for flag in flags if flag.startswith("--") and not re.search(rf"{flag}(?![\w-])", manual)} == set()

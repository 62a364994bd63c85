import re
import tomllib
from pathlib import Path

from msgspec.structs import replace

from tests.support.live_site import LiveSite
from wardflow import example
from wardflow.files import read_site

PAGE = Path(__file__).parents[3] / "docs" / "integration.md"


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)


def test_every_example_message_in_the_manual_is_accepted():
    site = LiveSite(replace(read_site(example.SITE), **tomllib.loads(blocks("toml")[0])))
    for message in blocks("json"):
        site.write(message.encode())
    assert [each["request"] for each in site.said("request-accepted")] == ["R17", "R18", "R19", "R20", "R21"]
    assert [each["request"] for each in site.said("request-cancelled")] == ["R17"]

"""Fills a template, and packs its styles, scripts and data into one offline file."""

from functools import cache
from importlib.metadata import version
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup

from wardflow.reports.common.format import number, percent, priced
from wardflow.terminal import counted
from wardflow_schemas.clock import short_clock


@cache
def _asset(name: str) -> Markup:
    return Markup((files("wardflow.reports.common") / "templates" / name).read_text(encoding="utf-8"))


@cache
def _plotly() -> Markup:
    return Markup((files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("wardflow.reports.common"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals.update(asset=_asset, plotly=_plotly, version=version("wardflow"))
    environment.filters.update(number=number, percent=percent, priced=priced, of=counted, clock=short_clock)
    return environment


def render(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(context)

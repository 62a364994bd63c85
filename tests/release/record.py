"""Record what a release offers and stores, for the tests in this folder to hold later code to.

Run it in a checkout of the release, with that checkout's Python, and name a new folder under `samples`:

    cd RELEASE && .venv/bin/python PATH/TO/tests/release/record.py PATH/TO/tests/release/samples/VERSION

Never record a folder again with other code. The imports of internal names below are those of the newest release that
was recorded; bring them up to date for the next.
"""

import contextlib
import datetime as dt
import json
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import msgspec

sys.path.append(str(Path.cwd()))  # for the release's own tests/support

import foreign
import running
import surface
from wardflow_services.runtime.records import Record
from wardflow_services.runtime.settings import Settings

from tests.support.live_site import LiveSite
from wardflow_schemas.codec import encode
from wardflow_services import cart_optimizer, route_optimizer

INPUTS = Path(__file__).parent / "inputs"


def write_json(file, content, levels=2):
    """A line for each entry of the first levels, which keeps a file short and its differences readable."""

    def lines(value, depth):
        if depth == levels or not isinstance(value, dict | list) or not value:
            return json.dumps(value)
        pad = "\n" + " " * (depth + 1)
        if isinstance(value, list):
            return f"[{pad}{f',{pad}'.join(lines(item, levels) for item in value)}]"
        return f"{{{pad}{f',{pad}'.join(f'{json.dumps(k)}: {lines(v, depth + 1)}' for k, v in value.items())}}}"

    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(lines(content, 0) + "\n", encoding="utf-8")


def example_of(info, site):
    """A value of a type, with every optional field filled in."""
    kinds = msgspec.inspect
    match info:
        case kinds.Metadata():
            return example_of(info.type, site)
        case kinds.UnionType():
            return example_of(info.types[0], site)
        case kinds.StructType() if info.cls is type(site):
            return site
        case kinds.StructType():
            return info.cls(**{field.name: example_of(field.type, site) for field in info.fields})
        case kinds.VarTupleType():
            return (example_of(info.item_type, site),)
        case kinds.LiteralType():
            return info.values[-1]
    noon = dt.datetime(2026, 12, 21, 12, tzinfo=dt.timezone(dt.timedelta(hours=-5)))
    simple = {"Str": "ward", "Int": 2, "Float": 1.5, "Bool": True, "Bytes": b"\xff", "DateTime": noon}
    return simple[type(info).__name__.removesuffix("Type")]


def messages():
    site = foreign.ward(INPUTS)
    return {
        module: [
            json.loads(encode(example_of(msgspec.inspect.type_info(kind), site)))
            for kind in surface.message_kinds(module)
        ]
        for module in surface.UNIONS
    }


def record_files(out):
    """The calls' exit statuses and outputs, and the inputs and schedules that later code must still accept."""
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        folder = Path(shutil.copytree(INPUTS, scratch, dirs_exist_ok=True))
        write_json(out / "exit-statuses.json", surface.exit_statuses())
        write_json(out / "outputs.json", surface.outputs(folder), levels=1)
        write_json(out / "loaded-inputs.json", surface.loaded_inputs(folder))
        for name in ("starter", "replayed", "planned", "struck"):
            shutil.copytree(name, out / "files" / name, ignore=shutil.ignore_patterns("tables", "*.html"))


def record_half_a_study(out):
    folder = out / "files" / "half-studied"
    words = "study starter/site.toml --catalogue starter/catalogue.csv --days 3 --jobs 1 --iterations 3000 --out"
    study = subprocess.Popen([sys.executable, "-m", "wardflow", *words.split(), folder.name], cwd=folder.parent)
    while study.poll() is None and not (folder / ".resume/written.json").exists():
        time.sleep(0.001)
    study.send_signal(signal.SIGINT)
    assert study.wait() == 130 and not (folder / "study.csv").exists()


def record_live_site(out):
    """One solve, stopped at each of its four stages. `done` is delivered, `moving` is under way, `planned` waits
    for its time, and `new` is what the solve is for."""
    site, moments = LiveSite(foreign.ward(INPUTS)), {}
    site.request("done", ("A", "B", 100, 160))
    site.request("moving", ("B", "C", 400, 460), ("C", "A", 1000, 1300))
    site.request("planned", ("A", "C", 1000, 1100), cart_type="food", priority="urgent")
    site.run_to(430)
    site.routing = site.carting = False
    site.request("new", ("C", "B", 700, 900), ("B", "A", 1500, 1800))

    def stop(moment, *in_flight):
        moments[moment] = {
            "now": site.now,
            "entries": len(site.log),
            "checkpoint": encode(site.fixer.checkpoint()).decode(),
            "in_flight": {reader: record.value.decode() for reader, record in in_flight},
        }

    stop("snapshot-out", ("route-optimizer", site.snapshots[-1]))
    (routes,) = route_optimizer.handle(site.snapshots[-1])
    stop("routes-out", ("ingest", routes), ("cart-optimizer", routes))
    site.write(routes.value, routes.topic)
    stop("routes-waiting-for-carts", ("cart-optimizer", routes))
    stop("cart-plan-out", ("ingest", *cart_optimizer.handle(routes)))
    write_json(out / "live/moments.json", moments)
    write_json(out / "live/told.json", site.told)
    (out / "live/site-log.jsonl").write_bytes(b"".join(encode(entry) + b"\n" for entry in site.log))


def record(out):
    out.mkdir(parents=True)
    write_json(out / "commands.json", surface.commands())
    write_json(out / "settings.json", Settings().as_environment())
    write_json(out / "structs.json", surface.structs())
    write_json(out / "functions.json", surface.functions())
    write_json(out / "messages.json", messages())
    write_json(out / "foreign-messages.json", foreign.foreign_messages(INPUTS, Record))
    record_files(out)
    with tempfile.TemporaryDirectory() as scratch:
        write_json(out / "services.json", running.observe(Path(scratch), out / "files/starter/site.toml"))
    record_half_a_study(out)
    record_live_site(out)


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())

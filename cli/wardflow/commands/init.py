import shlex
from pathlib import Path

import click

from wardflow import example
from wardflow.commands._options import FOLDER
from wardflow.files.tables.writing import write_new_files
from wardflow.terminal import say


@click.command("init")
@click.argument("folder", metavar="DIR", type=FOLDER)
@click.option("--example", "full_sized", is_flag=True, help="Write the demo's full-sized, synthetic hospital instead.")
def command(folder: Path, full_sized: bool) -> None:
    """Write a small commented site, day and catalogue into DIR. No file is ever replaced."""
    source, day = (example.GENERAL, example.DAY.name) if full_sized else (example.STARTER, "day.csv")
    files = {path.name: path.read_text(encoding="utf-8") for path in sorted(source.iterdir())}
    write_new_files(folder, files)
    replay = ["wardflow", "replay", folder / "site.toml", folder / day, "--out", folder / "out"]
    simulate = ["wardflow", "simulate", folder / "site-floor.toml", folder / day, "--agvs", 16 if full_sized else 3]
    simulate += ["--out", folder / "out-floor"]
    say(f"Wrote {', '.join(files)} in {folder}. Next:\n  {shlex.join(map(str, replay))}")
    study = ["wardflow", "study", folder / "site.toml", "--catalogue", folder / "catalogue.csv"]
    say(f"For what to buy:\n  {shlex.join(map(str, [*study, '--out', folder / 'study']))}")
    say(f"With lifts and batteries:\n  {shlex.join(map(str, simulate))}")

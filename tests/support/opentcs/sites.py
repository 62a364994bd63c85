"""A plant's site as `import` writes it, for vehicles that run faster than life."""

import re

from msgspec.structs import replace

from wardflow.files.plant.draft import draft_site
from wardflow.files.plant.model_file import read_model_file
from wardflow.files.plant.site_text import site_files
from wardflow.files.tables.writing import write_files


def write_site(folder, plant, site_id, time_factor, *, opentcs="", door_seconds=0, free_carts=False, **values):
    """`values` replace keys of the site file, and `opentcs` is added to that section."""
    path = plant.write(folder / "plant.xml")
    draft = draft_site(read_model_file(path), path, door_seconds)
    stretches = [replace(each, metres=each.metres / time_factor) for each in draft.stretches]
    files = site_files(draft._replace(id=site_id, stretches=stretches))
    text = files["site.toml"].replace("[opentcs]\n", f"[opentcs]\n{opentcs}\n")
    for key, value in ({"pickup_seconds": 1, "dropoff_seconds": 1, "linger_seconds": 1} | values).items():
        text, found = re.subn(rf"^{key} = .*", f"{key} = {value}", text, flags=re.M)
        assert found, key
    if free_carts:
        text = re.sub(r"(\[carts.cart]\ncost = )\d+", r"\g<1>0", text)
    write_files(folder, files | {"site.toml": text})
    return folder / "site.toml"

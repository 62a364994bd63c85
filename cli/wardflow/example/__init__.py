"""The bundled hospitals, both synthetic: `general`, a full-sized one, and `starter`, which `wardflow init` writes."""

from pathlib import Path

GENERAL = Path(__file__).parent / "general"
STARTER = Path(__file__).parent / "starter"

SITE = GENERAL / "site.toml"
SITE_FLOOR = GENERAL / "site-floor.toml"
DAY = GENERAL / "day-1.csv"
SMALL_25 = GENERAL / "small-25.csv"
SMALL_100 = GENERAL / "small-100.csv"
CATALOGUE = GENERAL / "catalogue.csv"

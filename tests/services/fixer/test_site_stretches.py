"""A site that was configured before sites kept their stretches, and is announced again from the same file."""

from msgspec.structs import replace

from tests.support.live_site import LiveSite
from tests.support.wards import corridor
from wardflow_schemas.codec import unpack
from wardflow_schemas.site import Site, Stretch
from wardflow_services.fixer.model.migrations import read_state

WITHOUT = corridor()
WITH = replace(WITHOUT, stretches=(Stretch(origin="A", destination="B", metres=10),))


def settings(live):
    return unpack(read_state(live.fixer.checkpoint()).settings, Site)


def test_the_stretches_are_kept_and_nothing_is_told_or_planned():
    live = LiveSite(WITHOUT)
    live.routing = False
    live.request("R1", ("A", "B", 1000, 1100))
    told, planning = len(live.told), read_state(live.fixer.checkpoint()).planning
    for site in (WITH, WITHOUT):
        live.configure(site)
        assert (len(live.told), read_state(live.fixer.checkpoint()).planning, settings(live)) == (told, planning, WITH)


def test_other_stretches_are_new_settings():
    live, edited = LiveSite(WITH), replace(WITH, stretches=(Stretch(origin="A", destination="C", metres=10),))
    live.configure(edited)
    assert (len(live.said("site-accepted")), settings(live)) == (2, edited)

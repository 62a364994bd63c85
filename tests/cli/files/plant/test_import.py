"""`wardflow import`, on the synthetic hospital and on small models written here."""

import ssl

import msgspec
import pytest
import trustme

from tests.support.days import wardflow
from tests.support.opentcs.kernel import HOSPITAL, Plant, running_kernel
from tests.support.opentcs.stand_in import StandIn
from wardflow.files import read_site
from wardflow.files.plant.model_file import read_model_file
from wardflow_schemas.travel import TravelTimes
from wardflow_services.gateway.opentcs.plant_model import MAX_MODEL_BYTES

TYPES = (
    '<locationType name="T"><allowedOperation name="Load cargo"/><allowedOperation name="Unload cargo"/></locationType>'
)


def path(origin, destination, metres=10, forward=1000, reverse=0, locked=False):
    return (
        f'<path name="{origin}-{destination}" sourcePoint="{origin}" destinationPoint="{destination}" '
        f'length="{1000 * metres}" maxVelocity="{forward}" maxReverseVelocity="{reverse}" '
        f'locked="{str(locked).lower()}"/>'
    )


def location(name, *points):
    links = "".join(f'<link point="{point}"/>' for point in points)
    return f'<location name="{name}" type="T">{links}</location>'


def vehicle(name="V", forward=1000, reverse=1000):
    return f'<vehicle name="{name}" maxVelocity="{forward}" maxReverseVelocity="{reverse}"/>'


def imported(folder, *parts, points="abc", flags=()):
    """The site, and what the command said."""
    body = "".join(f'<point name="{name}" type="HALT_POSITION"/>' for name in points) + TYPES + "".join(parts)
    (folder / "m.xml").write_text(f'<model version="0.0.2" name="m">{body}</model>', encoding="utf-8")
    result = wardflow("import", folder / "m.xml", "--out", folder / "site", *flags)
    assert result.exit_code == 0, result.output
    assert wardflow("validate", folder / "site" / "site.toml").output.endswith("0 faults, 0 warnings.\n")
    return read_site(folder / "site" / "site.toml"), " ".join(result.output.split())


def files_in(folder):
    return {each.name: each.read_text() for each in folder.iterdir()}


RING = path("a", "b"), path("b", "c"), path("c", "a")


def test_the_hospital_becomes_a_site_that_can_be_sized(tmp_path):
    result = wardflow("import", HOSPITAL, "--out", tmp_path)
    site = read_site(tmp_path / "site.toml")
    assert (site.completion, site.agv.ids) == ("fleet", ("AGV-1", "AGV-2", "AGV-3", "AGV-4"))
    assert (len(site.parking), list(site.chargers)) == (5, ["Charger 1", "Charger 2"])
    assert (site.opentcs.pickup, site.opentcs.dropoff, site.opentcs.charge) == ("pick", "drop", "startCharging")
    assert "in the lifts 'Lift'" in result.output and "at the doors 'Ward door'" in result.output
    (tmp_path / "day.csv").write_text(
        "request,task,cart_type,from,to,earliest,latest,release\nR,1,cart,Kitchen,Ward A,09:00,09:05,08:00\n"
    )
    assert wardflow("replay", tmp_path / "site.toml", tmp_path / "day.csv", "--out", tmp_path / "out").exit_code == 0


def test_direction_speed_and_locks_time_the_legs(tmp_path):
    paths = path("a", "b", forward=500, reverse=250), path("b", "c", forward=5000), path("c", "a", 100)
    site, said = imported(tmp_path, *paths, path("a", "c", 1, locked=True), vehicle(forward=2000))
    legs = {ends: TravelTimes(site).leg(*ends) for ends in ("ab", "ba", "bc", "ac", "cb")}
    assert legs == {"ab": 20, "ba": 40, "bc": 5, "ac": 25, "cb": 120}
    assert "Paths that are locked: 'a-c'" in said


def test_a_vehicle_that_cannot_reverse_goes_round(tmp_path):
    site, _ = imported(tmp_path, path("a", "b", reverse=1000), *RING[1:], vehicle(reverse=0))
    assert TravelTimes(site).leg("b", "a") == 20


def test_what_is_left_out_or_guessed_is_said_and_written_down(tmp_path):
    places = location("Loose"), location("Far", "d"), location("Twice", "a", "c"), location("Ward", "b")
    site, said = imported(tmp_path, *RING, path("a", "d"), *places, vehicle(), vehicle("W", 1500), points="abcd")
    assert set(site.places) == {"a", "b", "c", "Twice", "Ward"}
    assert TravelTimes(site).leg("a", "c") == 20  # not through the location with two links
    assert (site.opentcs.pickup, site.opentcs.dropoff, site.agv.speed) == ("Load cargo", "Unload cargo", 1)
    written = " ".join((tmp_path / "site" / "site.toml").read_text().replace("#", "").split())
    for remark in ("no link to a point: 'Loose'", "or none back: 'Far'", "'Twice' has 2 links", "are faster: 'W'"):
        assert remark in said and remark in written


def test_names_stay_text(tmp_path):
    names = ["001", "=1+1", "药房", "a &quot;b&quot;, #c"]
    site, _ = imported(tmp_path, *RING, *(location(name, "a") for name in [*names, "A"]), vehicle("7"))
    assert {"001", "=1+1", "药房", 'a "b", #c'} < set(site.places) and site.agv.ids == ("7",)
    assert list(site.opentcs.names.values()) == ["a"]  # which differs from "A" only in case


def test_json_gives_the_same_site_as_xml(tmp_path):
    (tmp_path / "m.json").write_bytes(msgspec.json.encode(read_model_file(HOSPITAL)))
    wardflow("import", HOSPITAL, "--out", tmp_path / "xml")
    wardflow("import", tmp_path / "m.json", "--out", tmp_path / "json")
    assert files_in(tmp_path / "xml") == files_in(tmp_path / "json")


def test_a_kernel_gives_the_same_site_as_its_file(tmp_path, monkeypatch):
    wardflow("import", HOSPITAL, "--out", tmp_path / "xml")
    with running_kernel(tmp_path, Plant(), time_factor=1, key="sesame") as kernel:
        assert "needs WARDFLOW_OPENTCS_KEY" in wardflow("import", kernel.url, "--out", tmp_path / "url").output
        monkeypatch.setenv("WARDFLOW_OPENTCS_KEY", "sesame")
        wardflow("import", kernel.url, "--out", tmp_path / "url")
    assert files_in(tmp_path / "xml") == files_in(tmp_path / "url")


def test_a_kernel_behind_tls_must_be_vouched_for(tmp_path):
    authority, kernel = trustme.CA(), StandIn(Plant(), 1, "", HOSPITAL)
    kernel.tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(kernel.tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    command = "import", kernel.url.replace("http:", "https:"), "--out", tmp_path / "site"
    kernel.start()
    try:
        assert "is not trusted" in wardflow(*command).output
        assert wardflow(*command, "--opentcs-ca", tmp_path / "ca.pem").exit_code == 0
    finally:
        kernel.kill()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "it is empty"),
        ("from,to\nA,B\n", "neither XML nor JSON"),
        ("<html><body/></html>", "begins with 'html'"),
        ('{"name": "x"}', "has no `points`"),
        (HOSPITAL.read_text()[:5000], "is cut short"),
        ('{"name": "x", "points": [{"na', "is cut short"),
        ('<!DOCTYPE model [<!ENTITY a "b">]><model name="&a;"/>', "declares entities"),
        ('<model><point name="a"/>' + path("a", "z") + "</model>", "ends at 'z', which is not a point"),
        ('<model><point name="a"/>' + path("a", "a", forward="fast") + "</model>", "path 'a-a', maxVelocity"),
        (" " * (MAX_MODEL_BYTES + 1), "the limit for a plant model is 20,000,000"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_model_is_refused_with_the_cause(tmp_path, content, cause):
    (tmp_path / "m.xml").write_text(content)
    result = wardflow("import", tmp_path / "m.xml", "--out", tmp_path / "site")
    assert result.exit_code == 2 and cause in " ".join(result.output.split())
    assert not (tmp_path / "site").exists()


def test_no_file_is_replaced(tmp_path):
    (tmp_path / "site.toml").write_text("mine")
    assert wardflow("import", HOSPITAL, "--out", tmp_path).exit_code == 2
    assert files_in(tmp_path) == {"site.toml": "mine"}

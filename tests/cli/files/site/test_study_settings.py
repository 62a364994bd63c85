import msgspec
import pytest

from tests.support.days import wardflow, write_site
from wardflow.files import read_site
from wardflow.files.site.study_settings import read_study_settings

SHEET = "[vendors.Acme]\ncost = 5\nspeed = 2\npickup_seconds = 1\ndropoff_seconds = 1\n"
BATTERY = "[vendors.Acme.battery]\nrun_minutes = 300\ncharge_minutes = 60\n"


def test_what_only_a_study_needs_is_no_part_of_the_site(tmp_path):
    plain = msgspec.json.encode(read_site(write_site(tmp_path)))
    path = write_site(tmp_path, linen=f"[business]\nporter_cost_per_hour = 30\n{SHEET}{BATTERY}")
    settings = read_study_settings(path)
    assert (settings.business.porter_cost_per_hour, settings.vendors["Acme"].battery.run_minutes) == (30, 300)
    assert msgspec.json.encode(read_site(path)) == plain


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[business]\ninstallation = 5\n", "business.porter_cost_per_hour: is missing"),
        ("[business]\nporter_cost_per_hour = 5\nwalking_speed = 4\n", "business.walking_speed: is 4, but needs"),
        ("[business]\nporter_cost_per_hour = 5\ninstalation = 4\n", "the nearest known name is 'installation'"),
        ("[vendors]\ncost = 5\n", "such as [vendors.Acme]"),
        ("[vendors.Acme]\ncost = 5\n", "vendors.Acme.speed: is missing"),
        (f"{SHEET}[vendors.Acme.battery]\nrun_minutes = 300\n", "vendors.Acme.battery.charge_minutes: is missing"),
        (SHEET + SHEET.replace("Acme", "acme"), "is the vendor 'Acme' again"),
    ],
)
def test_validate_names_a_fault(tmp_path, text, cause):
    done = wardflow("validate", write_site(tmp_path, linen=text))
    assert (done.exit_code, cause in done.output) == (2, True), done.output

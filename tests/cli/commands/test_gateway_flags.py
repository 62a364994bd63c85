"""`serve gateway` and `up --opentcs`."""

import pytest

from tests.support.broker import Hospital, running_up
from tests.support.days import wardflow, write_site
from tests.support.opentcs import sites
from tests.support.opentcs.kernel import Plant, running_kernel
from wardflow_services.settings import ServiceSettings

URL = "http://127.0.0.1:55200"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["serve", "gateway"], "needs --site and --opentcs"),
        (["up", "--opentcs", URL], "needs --site and --opentcs"),
        (["serve", "fixer", "--opentcs", URL], "is for `serve gateway` and `serve all`"),
        (["serve", "gateway", "--site", "SITE", "--opentcs", "127.0.0.1:55200"], "must be a URL such as"),
        (["serve", "gateway", "--site", "SITE", "--opentcs", "http://me:secret@127.0.0.1"], "cannot hold a login"),
        (["serve", "gateway", "--site", "SITE", "--opentcs", URL], 'needs completion = "fleet"'),
        (["up", "--site", "SITE", "--opentcs", URL], "needs an [opentcs] section"),
    ],
)
def test_a_wrong_call_is_refused_before_anything_starts(tmp_path, words, cause):
    result = wardflow(*(write_site(tmp_path) if word == "SITE" else word for word in words))
    assert result.exit_code == 2 and cause in result.output and "secret" not in result.output


def test_up_drives_a_kernel(tmp_path):
    plant = Plant().without_peripherals()
    site = sites.write_site(tmp_path / "site", plant, "driven", 30)
    with (
        running_kernel(tmp_path, plant, time_factor=30) as kernel,
        running_up(tmp_path, site, "--opentcs", kernel.url, "--iterations", 50) as up,
        Hospital(ServiceSettings(broker=up.broker), "driven") as hospital,
    ):
        kernel.integrate()
        hospital.write(hospital.request("meal", "Kitchen", "Ward A", cart_type="cart"))
        hospital.await_("request-delivered")
        assert [order["state"] for order in kernel.orders("-carry")] == ["FINISHED"]

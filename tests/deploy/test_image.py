"""The image's Python, rebuilt from links to this one's packages, less those that the Dockerfile uninstalls."""

import os
import re
import subprocess
import sys
from importlib.metadata import distribution
from pathlib import Path

ROOT = Path(__file__).parents[2]
STEPS = (ROOT / "deploy" / "Dockerfile").read_text().replace("\\\n", "").splitlines()
SOLVE_A_MIP = """
import importlib.util, sys
assert importlib.util.find_spec("cbcbox") is None
assert "mip.highs" in sys.modules, "the cart-optimizer has not loaded its solver"

from wardflow_planner.mip.program import Program
program = Program()
carts = program.integer(10)
program.at_least([(carts, 2)], 5)
print(program.minimize([(carts, 1)], seconds=None, nodes=10).values[carts])
"""


def link_packages(folder, without):
    removed = {file.parts[0] for file in distribution(without).files}
    for entry in Path(distribution(without).locate_file("")).iterdir():
        if entry.name not in removed:
            (folder / entry.name).symlink_to(entry)


def test_cbc_leaves_in_the_step_that_installs_it_and_the_solvers_work_without_it(tmp_path):
    [install] = [step for step in STEPS if "pip install" in step]
    [warm_up] = [match[1] for step in STEPS if (match := re.fullmatch(r'RUN python -c "(.*)"', step))]
    link_packages(tmp_path, without=install.partition("&& pip uninstall --yes ")[2])
    path = os.pathsep.join(map(str, [ROOT / "schemas", ROOT / "planner", ROOT / "services", tmp_path]))

    command = [sys.executable, "-S", "-c", warm_up + SOLVE_A_MIP]
    result = subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True)

    assert result.stdout.splitlines()[-1:] == ["3.0"], result.stderr  # 2.5, rounded up

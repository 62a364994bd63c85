"""Make the folder that the benchmarks read: python -m benchmarks.data DATA [--solomon DIR] [--tsptw DIR] ...

The synthetic hospitals come from this checkout. Each public set is converted from a folder that holds its original
files, at any depth; docs/benchmarks.md says where to get them.
"""

import argparse
import shutil
from pathlib import Path

from benchmarks.data import published, robot_log
from benchmarks.data.steady_flow import write_steady_flow
from wardflow import example

HERE = Path(__file__).parent
CONVERTERS = {"solomon": published.convert_solomon, "tsptw": published.convert_tsptw, "robot-log": robot_log.convert}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    for name in CONVERTERS:
        parser.add_argument(f"--{name}", dest=name, type=Path, metavar="DIR")
    args = vars(parser.parse_args())
    for source in (Path(example.__file__).parent / "general", HERE / "general", HERE / "tenfold"):
        shutil.copytree(source, args["data"] / "hospitals" / source.name, dirs_exist_ok=True)
    write_steady_flow(args["data"] / "cases/steady-flow")
    for name, convert in CONVERTERS.items():
        if args[name]:
            try:
                convert(args[name], args["data"] / "public" / name)
            except FileNotFoundError as error:
                parser.error(str(error))


if __name__ == "__main__":
    main()

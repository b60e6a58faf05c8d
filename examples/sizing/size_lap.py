"""From measured failure loads to a sized joint and its report: `python size_lap.py [FOLDER]`.

The same on the command line:

    fe-bridge fit ../measurements/park_guided.toml ../measurements/park_guided.csv --criterion intensity
    (paste the block that it prints into lap.toml)
    fe-bridge size lap.toml --vary overlap=20:35 --load-factor 3 --report sized_lap.html
"""

import sys
from pathlib import Path

import fe_bridge
from fe_bridge.report import size_report
from fe_bridge.studies.fit import fit

HERE = Path(__file__).parent
TESTS = HERE.parent / "measurements"
# The fit gives the mean strength. This factor stands for the scatter and all else that your design rules ask for.
LOAD_FACTOR = 3


def main(folder):
    fitted = fit(TESTS / "park_guided.toml", TESTS / "park_guided.csv", "intensity", solver="builtin")
    print(f"{fitted.toml}Leave-one-out error: {fitted.leave_one_out_error:.1%}", *fitted.warnings, sep="\n")

    folder.mkdir(parents=True, exist_ok=True)
    case_file = folder / "fitted_lap.toml"
    case_file.write_text(f"{(HERE / 'lap.toml').read_text('utf-8')}\n{fitted.toml}", "utf-8")
    sizing = fe_bridge.size(fe_bridge.load_case(case_file), "overlap=20:35", LOAD_FACTOR, solver="builtin")
    size_report(sizing).save(folder / "sized_lap.html")
    print(sizing.verdict, *sizing.warnings, f"Report: {folder / 'sized_lap.html'}", sep="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "sizing.out"))

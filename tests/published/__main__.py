"""Write docs/validation.md. The exit status is 1 if a value is missed."""

import sys
from pathlib import Path

from tests.published.page import data_modules, render

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"


def main():
    modules, missed = data_modules(), 0
    for module in modules:
        for study in module.STUDIES:
            print(study.title, flush=True)
            missed += sum(not each.is_met for each in study())
    PAGE.write_text(render(modules), encoding="utf-8")
    print(f"Wrote {PAGE}; {missed} values are missed.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())

"""What the checks against Li's thesis share."""

import csv
from pathlib import Path

THESIS = (
    'Li, "Adhesive Strength Evaluation Method Focusing on the Intensity of Singular Stress Field to Minimize Bend '
    'Effect for Single Lap Joint"'
)


def table(number):
    """The rows of a printed table, as they are printed."""
    with (Path(__file__).parent / "li_tables" / f"{number}.csv").open(encoding="utf-8") as file:
        return [{key: _value(text) for key, text in row.items()} for row in csv.DictReader(file)]


def _value(text):
    try:
        return float(text)
    except ValueError:
        return text

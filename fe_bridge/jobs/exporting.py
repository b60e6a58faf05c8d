"""What `fe-bridge export` writes."""

from contextlib import suppress
from importlib.resources import files
from pathlib import Path

from fe_bridge.case.for_results import CaseSource, as_case, material_regions
from fe_bridge.models.imported.importing import placed_model
from fe_bridge.storage import write_whole
from postproc.errors import InputError
from postproc.export import Exported, export
from postproc.readers.assemble.formats import Paths, read_files
from postproc.readers.assemble.selection import Step
from postproc.readers.records.imported import Units


def export_files(paths: Paths, out: Path, case: CaseSource, units: Units, step: Step) -> Exported:
    """Files for ParaView, with the case's materials placed as `post` places them."""
    case = as_case(case)
    regions = material_regions(case)
    if regions:
        with suppress(InputError):  # `export` says so, and writes the file as it stands
            regions = placed_model(read_files(paths), case, units, step)[1]
    return export(paths, out, step=step, units=units, materials=regions, state=case.analysis.state)


def write_odb_script(out: Path) -> Exported:
    if out.suffix.lower() != ".py":
        raise InputError(f"the script is Python, so {out} will not do; use -o odb_to_csv.py")
    write_whole(out, files("input_templates").joinpath("abaqus/odb_to_csv.py.txt").read_bytes())
    return Exported([out])

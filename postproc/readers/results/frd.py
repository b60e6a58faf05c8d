"""CalculiX .frd files: short and long ASCII, and binary in single and double precision."""

import codecs
from pathlib import Path

import numpy as np

from postproc.errors import InputError
from postproc.model.arrays import Floats, Ints
from postproc.readers.records.result import DOUBLE, SINGLE, SIX_DIGITS, Block, ResultFile
from postproc.readers.results.frd_elements import read_ascii_elements, read_binary_elements
from postproc.readers.results.frd_records import Bytes, RecordError, read_values
from postproc.readers.text.files import error_at, excerpt, read_bytes

__all__ = ["read_frd"]

# By the flag that ends a block's header.
_ENCODINGS = ("short ASCII", "ASCII", "binary float32", "binary float64")
_LABEL_WIDTH = {0: 5, 1: 10}
_BINARY_TYPE = {2: "<f4", 3: "<f8"}
_PRECISION = (SIX_DIGITS, SIX_DIGITS, SINGLE, DOUBLE)
# By the analysis type in a result's header.
_ANALYSES = {0: "static", 1: "transient", 2: "modal", 3: "static", 4: "buckling"}


def read_frd(path: Path) -> ResultFile:
    """The mesh and every result block of a .frd."""
    return _Parser(Path(path), read_bytes(path).removeprefix(codecs.BOM_UTF8)).parse()


class _Parser:
    def __init__(self, path: Path, data: bytes) -> None:
        self.path = path
        self.data = data
        self.at = self.line_start = 0
        self.step: int | None = None
        self.flags: set[int] = set()
        self.result = ResultFile(path, "frd", "ccx")

    def parse(self) -> ResultFile:
        if not self.data[:256].lstrip().startswith((b"1C", b"1U", b"2C", b"1P", b"100C")):
            raise error_at(self.path, 1, "this is not a CalculiX .frd, which starts with '    1C'.")
        try:
            while not self.ends_after_mesh() and (line := self.line()).strip() != "9999":
                self.read_card(line)
        except RecordError as error:
            self.line_start = self.at + error.offset
            raise self.damaged(error.expected) from None
        except EOFError:
            raise error_at(
                self.path,
                self.data.count(b"\n", 0, len(self.data) - 1) + 1,
                "the file is cut short (truncated): it stops before its closing 9999. "
                "The run was killed or is still going, or the copy is incomplete. Run it again.",
            ) from None
        if self.data[self.at : self.at + 256].lstrip().startswith(b"1C"):
            self.line_start = self.at
            raise self.damaged("the end of the file, but a second run was appended")
        self.result.format = f"frd ({', '.join(_ENCODINGS[flag] for flag in sorted(self.flags))})"
        self.result.warn_of_nan()
        return self.result

    def ends_after_mesh(self) -> bool:
        """A run without an analysis writes its mesh and no closing line."""
        if self.result.blocks or not self.result.elements or len(self.data) - self.at > 4:
            return False
        if self.step or self.data[self.at :].strip(b"\r\n"):
            return False
        self.result.warnings.append(f"{self.path.name} ends after the mesh: the run wrote no results.")
        return True

    def read_card(self, line: str) -> None:
        key = line[:6].strip()
        if key == "2C":
            flag = self.flag(line)
            self.result.node_labels, self.result.coordinates = self.values(flag, self.count(line), 3)
            self.result.coordinate_precision = _PRECISION[flag]
        elif key == "3C":
            self.read_elements(self.flag(line), self.count(line))
        elif key == "100C":
            self.read_block(line)
        elif line.startswith("    1PSTEP"):
            self.step = self.integer(line[48:60]) or None
        elif line.startswith("    1UMAT") and line[9:14].strip().isdecimal():
            self.result.material_names[int(line[9:14].strip())] = line[14:].strip()
        elif line.startswith("    1UVERSION"):
            self.result.solver_version = line[13:].strip().removeprefix("Version ") or None
        elif key.startswith(("-1", "-2", "-4", "-5")):
            raise self.damaged("a block's header")

    def read_elements(self, flag: int, count: int) -> None:
        if flag in _BINARY_TYPE:
            groups, self.at = read_binary_elements(self.data, self.at, count)
        else:
            text = self.text()
            groups = read_ascii_elements(text, _LABEL_WIDTH[flag])
            self.at += len(text)
        self.result.elements += groups

    def read_block(self, header: str) -> None:
        flag = self.flag(header)
        count = self.count(header)
        analysis = _ANALYSES.get(self.integer(header[56:58]), "unknown")
        try:
            time = float(header[12:24].replace(",", "."))
        except ValueError:
            time = None
        title = self.line()
        if not title.startswith(" -4") or self.integer(title[18:23]) > 1:
            raise self.damaged("the name of a block of nodal results")
        components = []
        for _ in range(self.integer(title[13:18])):
            if not (line := self.line()).startswith(" -5"):
                raise self.damaged("a component's name")
            if line[33:38].strip() != "1":  # 1 marks one that the viewer computes
                components.append(line[5:13].strip())
        if not components:
            raise self.damaged("a block with components")
        labels, values = self.values(flag, count, len(components))
        name = title[5:13].strip()
        self.result.blocks.append(
            Block(name, labels, values, tuple(components), self.step, time, analysis, _PRECISION[flag])
        )

    def values(self, flag: int, count: int, components: int) -> tuple[Ints, Floats]:
        if flag in _LABEL_WIDTH:
            text = self.text()
            labels, values = read_values(text, _LABEL_WIDTH[flag], components)
            self.at += len(text)
            return labels, values
        record = np.dtype([("label", "<i4"), ("values", _BINARY_TYPE[flag], (components,))])
        if self.at + count * record.itemsize > len(self.data):
            raise EOFError
        table = np.frombuffer(self.data, record, count, self.at)
        self.at += table.nbytes
        with np.errstate(invalid="ignore"):
            return table["label"].astype(np.int64), table["values"].astype(float)

    def text(self) -> Bytes:
        """The lines from here to the block's closing -3."""
        end = self.data.find(b"\n -3", self.at - 1)
        if end < 0:
            raise EOFError
        return np.frombuffer(self.data, np.uint8, end + 1 - self.at, self.at)

    def line(self) -> str:
        end = self.data.find(b"\n", self.at)
        end = len(self.data) if end < 0 else end
        line = self.data[self.at : min(end, self.at + 256)].decode("latin-1")
        if end == len(self.data) and line.strip() != "9999":
            raise EOFError
        self.line_start = self.at
        self.at = end + 1
        return line.rstrip()

    def integer(self, text: str) -> int:
        text = text.strip() or "0"
        if not text.isdecimal():
            raise self.damaged("a header with whole numbers in its fixed columns")
        return int(text)

    def count(self, header: str) -> int:
        return self.integer(header[24:36])

    def flag(self, header: str) -> int:
        flag = self.integer(header[73:75])
        if flag >= len(_ENCODINGS):
            raise self.damaged("a header ending in a format flag from 0 to 3")
        self.flags.add(flag)
        return flag

    def damaged(self, expected: str) -> InputError:
        found = self.data[self.line_start : self.line_start + 100].split(b"\n")[0].decode("latin-1")
        return error_at(
            self.path,
            self.data.count(b"\n", 0, self.line_start) + 1,
            f"expected {expected}; found {excerpt(found)}. The file is damaged: run the job again.",
        )

"""Damaged files end in a result or an InputError. FE_BRIDGE_FUZZ sets the number of rounds."""

import contextlib
import json
import os
import random
import re

import openpyxl
import pytest

from postproc.errors import InputError
from postproc.export import export
from postproc.readers.assemble.summary import summarise
from postproc.readers.load import load_model
from tests.unit.postproc.readers.frd_files import VALUES, frd_bytes
from tests.unit.postproc.readers.small_files import ASSEMBLY, DAT, PROBE, RPT, assembly_fil
from tests.unit.postproc.readers.strip_model import STEEL, save

ROUNDS = int(os.environ.get("FE_BRIDGE_FUZZ", "120"))
WORDS = b'0 -1 3 1e308 1e-320 nan 99999999999 999999999999999999999 * ** , ; " = . \x00 \xff \xb2 A'.split(b" ")
CONSTRAINTS = (
    "*Equation\n2\nA.1, 1, 1., B.2, 1, -1.\n*Tie, name=T\nTop, Top\n*Mpc\nPIN, A.1, B.1\n*Nset, "
    "nset=N, generate\n"
    "1, 4\n*Rigid Body, tie nset=N\n*Material, name=Steel\n*Density\n1e-9\n*Expansion\n1e-5\n"
)
LOADS = "*Dload\nA.All, CENTRIF, 1., 0,0,0, 0,1,0\nA.1, P2, 1.\n"
LOADS += "*Cload\nB.3, 1, 1.\n*Temperature\nN, 0.\n*End Step"
TABLE = [["step", "instance", "node", "u1 [mm]", "u2 [mm]"]]
TABLE += [[1, name, k, 0.5, 0.25] for name in "AB" for k in (1, 2, 3, 4)]


def original(name, folder):
    if name == "a.vtu":
        export([folder / "good.inp", folder / "good.fil"], folder / name)
    elif name == "a.xlsx":
        book = openpyxl.Workbook()
        for row in TABLE:
            book.active.append(row)
        book.save(folder / name)
    elif name.endswith(".frd"):
        return frd_bytes(int(name[0]), [("DISP", 1, 0, VALUES * [1, 1, 0])])
    else:
        return {
            "a.inp": ASSEMBLY.replace("*Material, name=Steel\n", CONSTRAINTS).replace("*End Step", LOADS),
            "a.dat": DAT,
            "a.fil": assembly_fil(),
            "a.rpt": RPT,
            "probe.rpt": PROBE,
            "a.csv": "\n".join(",".join(map(str, row)) for row in TABLE),
        }[name].encode()
    return (folder / name).read_bytes()


def damaged(data, chance):
    for _ in range(chance.randint(1, 2)):
        at, lines = chance.randrange(len(data) + 1), data.split(b"\n")
        word, line = chance.choice([b"", b"\n", *WORDS]), chance.randrange(len(lines))
        token = chance.choice(list(re.finditer(rb"[\w.+-]*", data)))
        data = chance.choice(
            [
                data[:at],
                data[:at] + word + data[at + len(word) :],
                data[:at] + bytes([chance.randrange(256)]) + data[at + 1 :],
                data[: token.start()] + word + data[token.end() :],
                data[: token.start()] + word.rjust(len(token[0])) + data[token.end() :],
                b"\n".join(lines[:line] + lines[line + 1 :]),
                b"\n".join([*lines[:line], chance.choice(lines), *lines[line:]]),
            ]
        )
    return data


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "name",
    [
        "0.frd",
        "1.frd",
        "2.frd",
        "3.frd",
        "a.inp",
        "a.dat",
        "a.fil",
        "a.rpt",
        "probe.rpt",
        "a.csv",
        "a.xlsx",
        "a.vtu",
    ],
)
def test_damage_ends_in_a_result_or_a_clear_error(tmp_path, name):
    deck, results = save(tmp_path, "good.inp", ASSEMBLY), save(tmp_path, "good.fil", assembly_fil())
    data, chance, refused = original(name, tmp_path), random.Random(name), 0
    assert summarise(save(tmp_path, name, data))["nodes"] > 0
    for _ in range(ROUNDS):
        path = save(tmp_path, name, damaged(data, chance))
        try:
            json.dumps(summarise(path), allow_nan=False)
        except InputError as error:
            assert name in str(error)
            refused += 1
            continue
        for paths in ([path], [path, results if name == "a.inp" else deck]):
            with contextlib.suppress(InputError):
                load_model(paths, materials=[STEEL])
    assert refused > 0

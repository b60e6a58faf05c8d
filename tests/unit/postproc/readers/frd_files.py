"""Small .frd files, written from the format's description."""

import struct

import numpy as np

POINTS = np.array([[0, 0, 0], [2, 0, 0], [2, -1.5, 0], [0, -1.5, 0]])
VALUES = np.array([[0, 1.25e-3, -7e-12], [-2.5e-3, -3.14159e2, 1.23456e9], [1, -1, 0], [4e-20, 5, 6]])
ELEMENTS = [(7, [1, 2, 3]), (9, [1, 2, 3, 4]), (7, [1, 3, 4])]


def frd_bytes(flag=1, blocks=(("DISP", 1, 0, VALUES),), elements=ELEMENTS, number="{:12.5E}".format):
    """Blocks are (name, step, analysis type, values); `flag` picks the encoding."""
    width = 5 if flag == 0 else 10

    def lines(key, label, fields, per_line):
        starts = range(0, len(fields), per_line)
        heads = [f"{key}{label}", *[" -2" + " " * len(label)] * len(fields)]
        return "".join(heads[at] + "".join(fields[at : at + per_line]) + "\n" for at in starts)

    def records(values):
        rows = list(enumerate(values.tolist(), 1))
        if flag > 1:
            return b"".join(struct.pack(f"<i{len(row)}{'fd'[flag - 2]}", k, *row) for k, row in rows)
        return ("".join(lines(" -1", f"{k:{width}}", [*map(number, row)], 6) for k, row in rows) + " -3\n").encode()

    data = f"    1C\n    1UMAT    1STEEL\n    2C{len(POINTS):30}{flag:38}\n".encode() + records(POINTS)
    data += f"    3C{len(elements):30}{min(flag, 2):38}\n".encode()
    for label, (kind, nodes) in enumerate(elements, 1):
        if flag > 1:
            data += struct.pack(f"<{4 + len(nodes)}i", label, kind, 0, 1, *nodes)
        else:
            listed = lines(" -2", "", [f"{k:{width}}" for k in nodes], 15 if flag == 0 else 10)
            data += f" -1{label:{width}}{kind:5}    0    1\n{listed}".encode()
    data += b" -3\n" * (flag < 2)
    for name, step, analysis, values in blocks:
        count = values.shape[1]
        header = f"    1PSTEP{1:26}{1:12}{step:12}\n"
        header += f"  100CL  101 1.000000000{len(values):12}{analysis:22}{step:5}{flag:12}\n"
        header += f" -4  {name:8}{count + 1:5}    1\n"
        header += "".join(f" -5  D{n + 1:<7}    1    2{n + 1:5}    0\n" for n in range(count))
        data += (header + " -5  ALL         1    2    0    0    1ALL\n").encode() + records(values)
    return data + b" 9999\n"

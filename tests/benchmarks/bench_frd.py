"""Reading an ASCII .frd: against pyvista-frd-reader and ccx2paraview, and from 30 MB to 300 MB.

pip install pyvista-frd-reader ccx2paraview vtk
"""

import gc
import importlib.util
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from postproc.readers.results.frd import read_frd
from tests.benchmarks.timing import report

BLOCKS = (("DISP", 3), ("STRESS", 6), ("TOSTRAIN", 6), ("FORC", 3))
COMPONENTS = {3: ("D1", "D2", "D3"), 6: ("SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX")}


def write_job(path, side):
    """A cube of `side`³ nodes in bricks, with two steps of random results, laid out as ccx does."""
    random, count = np.random.default_rng(0), side**3
    labels = np.arange(1, count + 1).reshape(side, side, side)
    corners = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
    bricks = np.stack([labels[i:, j:, k:][: side - 1, : side - 1, : side - 1].ravel() for i, j, k in corners], 1)

    def records(values):
        line = " -1%10d" + "%12.5E" * values.shape[1] + "\n"
        return "".join(line % (label, *row) for label, row in enumerate(values.tolist(), 1)) + " -3\n"

    tables = {n: records(random.normal(size=(count, n)) * 10 ** random.uniform(-6, 3, (count, n))) for n in (3, 6)}
    with path.open("w") as out:
        out.write(f"    1C\n    2C{count:30d}{1:38d}\n" + records(np.argwhere(labels) / 7))
        out.write(f"    3C{len(bricks):30d}{1:38d}\n")
        brick = " -1%10d    1    0    1\n -2" + "%10d" * 8 + "\n"
        out.writelines(brick % (label, *row) for label, row in enumerate(bricks.tolist(), 1))
        out.write(" -3\n")
        for step in (1, 2):
            for name, size in BLOCKS:
                out.write(f"    1PSTEP{1:26d}{1:12d}{step:12d}\n")
                out.write(f"  100CL  10{step}{step:12.9f}{count:12d}{0:22d}{step:5d}{1:12d}\n")
                out.write(f" -4  {name:8}{size:5d}    1\n")
                out.writelines(f" -5  {each:8}    1    1    0    0\n" for each in COMPONENTS[size])
                out.write(tables[size])
        out.write(" 9999\n")
    return path.stat().st_size / 1e6


def with_pyvista(path):
    from pyvista_frd import FRDReader

    reader = FRDReader(path)
    for point in range(reader.number_time_points):
        reader.set_active_time_point(point)
        grid = reader.read()
    return grid


def with_ccx2paraview(path):
    """Its parsing alone: no derived stresses, and no file written."""
    from ccx2paraview.common import FRD, NodalResultsBlock

    with path.open() as stream:
        parser = FRD(stream)
        parser.parse_mesh()
        while line := stream.readline():
            if line.startswith("  100"):
                NodalResultsBlock(line).run(stream, parser.node_block)


def seconds(read, path, repeats):
    """The least processor time, which other work on the machine disturbs less than it does the clock."""
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        read(path)
        times.append(time.process_time() - start)
    return min(times)


def peak_megabytes(path):
    tracemalloc.start()
    read_frd(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main():
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.frd"), Path(folder, "large.frd")
        size = write_job(small, 37)
        ours = seconds(read_frd, small, 5)
        print(f"{size:.0f} MB in {ours:.3f} s: {size / ours:.0f} MB/s")
        for module, read, target in (
            ("pyvista_frd", with_pyvista, 2),
            ("ccx2paraview", with_ccx2paraview, 10),
        ):
            if importlib.util.find_spec(module) is None:
                print(f"{module} is not installed: not compared")
                continue
            ratio = seconds(read, small, 3) / ours
            report(f"speed over {module}", ratio, at_least=target, detail="all blocks")
        if importlib.util.find_spec("pyvista_frd"):
            np.testing.assert_allclose(read_frd(small).blocks[-3].values, with_pyvista(small)["STRESS"], 1e-14)
        growth = write_job(large, 77) / size
        ratio = seconds(read_frd, large, 3) / ours / growth
        report("time per MB", ratio, at_most=1.5, detail=f"{growth * size:.0f} MB against {size:.0f} MB")
        peak = peak_megabytes(large)
        ratio = peak / peak_megabytes(small) / growth
        report("peak memory per MB", ratio, at_most=1.2, detail=f"likewise, {peak:.0f} MB in all")


if __name__ == "__main__":
    main()

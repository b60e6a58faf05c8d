"""A cache of the meshes made most recently, so that trying other materials, loads or strengths does not mesh again."""

import hashlib
import io
import zipfile
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from fe_bridge.meshing.fill import fill
from fe_bridge.meshing.outline import Outline
from fe_bridge.meshing.patch import Patch
from fe_bridge.meshing.sizing import SizeField, SizeSource
from fe_bridge.storage import CACHE_FORMAT, cache_folder, fingerprint, write_whole
from postproc.errors import InputError
from postproc.model.arrays import Floats, Ints

_KEPT, _LARGEST = 60, 20_000  # files, and cells in each


def filled(outline: Outline, patches: Sequence[Patch], sources: list[SizeSource] | None) -> tuple[Floats, Ints, Ints]:
    """What `fill` gives for these sources of size, from the cache if it is there."""
    path = cache_folder() / "meshes" / f"{_key(outline, patches, sources)}.npz"
    # A damaged archive fails its checksum.
    with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile), np.load(path) as stored:
        return stored["points"], stored["cells"], stored["region"]
    points, cells, region = fill(outline, patches, None if sources is None else SizeField(sources))
    if len(cells) <= _LARGEST:
        content = io.BytesIO()
        np.savez(content, points=points, cells=cells, region=region)
        with suppress(InputError, OSError):
            write_whole(path, content.getvalue())
            oldest_first = sorted(path.parent.glob("*.npz"), key=lambda each: each.stat().st_mtime)
            for old in oldest_first[:-_KEPT]:
                old.unlink()
    return points, cells, region


def _key(outline: Outline, patches: Sequence[Patch], sources: list[SizeSource] | None) -> str:
    """A fingerprint of all that decides the mesh. Of the materials only the voids count."""
    arrays = [outline.vertices, outline.segments, *(part for each in patches for part in (each.points, each.cells))]
    arrays += [np.array([*each.start, *each.end, each.size, each.growth, each.slope]) for each in sources or []]
    shapes = [(np.array(each.polygon, dtype=float).tolist(), each.material is None) for each in outline.regions]
    return fingerprint([CACHE_FORMAT, shapes, [hashlib.sha256(each.tobytes()).hexdigest() for each in arrays]])

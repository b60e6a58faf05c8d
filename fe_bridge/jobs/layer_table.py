"""The stresses along the overlap as a table and a plot."""

from pathlib import Path
from typing import TYPE_CHECKING

from fe_bridge.result import LayerStresses
from fe_bridge.storage import write_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TABLE_FILE = "layer_stresses.csv"


def write_layer_table(layer: LayerStresses, path: Path) -> None:
    columns = {"x_mm": layer.x} | {f"{name}_MPa": values for name, values in layer.stresses.items()}
    rows = (",".join(f"{value:.7g}" for value in row) for row in zip(*columns.values(), strict=True))
    write_whole(path, "\n".join([",".join(columns), *rows, ""]))


def layer_figure(layer: LayerStresses) -> "Figure":
    from postproc.plots.layer_stresses import plot_layer_stresses

    elements = (layer.fe_peel, layer.fe_shear) if layer.fe_peel and layer.fe_shear else None
    return plot_layer_stresses(layer.x, (layer.peel, layer.shear), elements, f"corners {' and '.join(layer.left)}")

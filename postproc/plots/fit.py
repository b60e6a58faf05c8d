"""Predicted beside measured failure loads."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from postproc.model.arrays import Floats
from postproc.plots.figure import COLOURS, new_figure, plain


@dataclass(frozen=True)
class FitPoints:
    """`measured` has a row for each test: its force in N, and its `second` load (torque or moment) in N·mm.

    `errors` are predicted / measured - 1, and `left_out` the same from fits without each test.
    """

    measured: Floats
    errors: Floats
    left_out: Floats
    second: str


def plot_fit(points: FitPoints, x_label: str, x: Sequence[float], title: str) -> Figure:
    """Two panels: the predicted and measured loads, and each test's error over its value of `x`."""
    figure, (loads, errors) = new_figure(columns=2, size=(9.0, 4.2))
    figure.suptitle(plain(title), wrap=True)
    has_both_loads = points.measured.any(axis=0).all()
    if has_both_loads:
        _in_the_load_plane(loads, points)
    else:
        _against_each_other(loads, points)
    errors.axhline(0, color="0.4", linewidth=0.8)
    errors.plot(x, 100 * points.errors, "o", markersize=4, label="Fitted to all tests")
    if np.isfinite(points.left_out).any():
        errors.plot(x, 100 * points.left_out, "o", markersize=7, fillstyle="none", label="This test left out")
    errors.set(xlabel=plain(x_label), ylabel="Prediction over measurement (%)")
    if min(x) > 0 and max(x) > 50 * min(x):
        errors.set_xscale("log")
    elif all(float(each).is_integer() for each in x):
        errors.xaxis.set_major_locator(MaxNLocator(integer=True))
    errors.legend()
    return figure


def _against_each_other(axes: Axes, points: FitPoints) -> None:
    is_force = points.measured[:, 0].any()
    measured = np.abs(points.measured[:, 0 if is_force else 1]) / 1000
    predicted = measured * (1 + points.errors)
    ends = np.array([0, 1.08 * max(measured.max(), predicted.max())])
    axes.fill_between(ends, 0.9 * ends, 1.1 * ends, color="0.88", label="Within 10 %")
    axes.plot(ends, ends, color="0.4", linewidth=0.8)
    axes.plot(measured, predicted, "o", markersize=4)
    load = "failure load (kN)" if is_force else f"failure {points.second} (N·m)"
    axes.set(xlabel=f"Measured {load}", ylabel=f"Predicted {load}", xlim=ends, ylim=ends)
    axes.legend(loc="upper left")


def _in_the_load_plane(axes: Axes, points: FitPoints) -> None:
    measured = points.measured / 1000
    predicted = measured * (1 + points.errors[:, None])
    forces, second_loads = np.stack([measured, predicted]).transpose(2, 0, 1)  # a line joins each test's two points
    axes.plot(forces, second_loads, color="0.6", linewidth=0.8)
    axes.plot(*measured.T, "x", color=COLOURS[-1], label="Measured")
    axes.plot(*predicted.T, "o", color=COLOURS[0], markersize=4, label="Predicted")
    axes.set(xlabel="Force (kN)", ylabel=f"{points.second.capitalize()} (N·m)")
    axes.legend()

"""Holds each picture in the manual to the example that draws it.

Pixels change with matplotlib and its fonts, so a picture is compared by its *sketch*: a few
statistics of the points that it plots, which the PNG keeps as text. With ``REDRAW=1`` in the
environment, the tests replace the manual's pictures by those that the examples have just drawn.
"""

import json
import os

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from PIL import Image
from PIL.PngImagePlugin import PngInfo

_KEY = "Sketch"
_REDRAW = bool(os.environ.get("REDRAW"))
_savefig = Figure.savefig


def savefig(figure, path, **options):
    """``Figure.savefig``, with the sketch. Few pixels will do unless someone is to see them."""
    options["metadata"] = {_KEY: json.dumps(sketch(figure))}
    if not _REDRAW:
        options["dpi"] = 30
    _savefig(figure, path, **options)


def keep_sketches():
    """For an example that runs in a process of its own."""
    Figure.savefig = savefig


def sketch(figure):
    """For each axes: the number of its points, and their means, deviations and extremes."""
    rows = []
    for ax in figure.axes:
        points = np.concatenate([np.empty((0, 2)), *_points(ax)])
        points = points[np.isfinite(points).all(axis=1)]
        if len(points):
            statistics = [of(points, axis=0) for of in (np.mean, np.std, np.min, np.max)]
            rows.append([len(points), *np.ravel(statistics).tolist()])
    return rows


def _points(ax):
    for line in ax.lines:
        yield line.get_xydata()
    for patch in ax.patches:
        yield patch.get_patch_transform().transform(patch.get_path().vertices)
    for collection in ax.collections:
        if isinstance(collection, PathCollection):  # its paths are only the markers' shapes
            yield np.asarray(collection.get_offsets())
        else:
            yield from (path.vertices for path in collection.get_paths())


def check(shown, drawn):
    """Assert that the picture ``shown`` in the manual plots what an example has just ``drawn``."""
    assert drawn.exists(), f"no example saves {shown.name}"
    if _REDRAW:
        _copy(drawn, shown)
    advice = f"{shown.name} is not what its example draws; run this test with REDRAW=1"
    kept = _sketch_in(shown)
    fresh = _sketch_in(drawn)
    assert fresh, f"{drawn.name} plots nothing"
    assert np.shape(kept) == np.shape(fresh), advice
    assert np.allclose(kept, fresh, rtol=1e-5, atol=1e-8), advice


def _sketch_in(path):
    with Image.open(path) as image:
        return json.loads(image.info.get(_KEY, "[]"))


def _copy(drawn, shown):
    """Copy with a palette, which takes a third of the room."""
    with Image.open(drawn) as image:
        texts = PngInfo()
        texts.add_text(_KEY, image.info[_KEY])
        small = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    small.save(shown, pnginfo=texts, optimize=True)

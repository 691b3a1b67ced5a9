"""Files of arrays: numpy's .npy and .npz, and MATLAB's .mat.

Nothing is unpickled, and scipy is imported only when a file needs it.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from channel.errors import InputError
from channel.notices import notice, some

from .compression import check_unpacked
from .mat_check import check_variables
from .parsed_graph import check_size
from .text import FilePath

FORMATS = ("npy", "npz", "mat")


def load(data: bytes, path: FilePath, kind: str, variable: str | None, network: bool) -> Any:
    """The array that ``variable`` names, or else the one that ``choose`` takes; perhaps sparse."""
    if kind == "npy":
        return _npy(data, path)
    found = _npz(data, path) if kind == "npz" else _mat(data, path)
    array = found[choose({name: a.shape for name, a in found.items()}, variable, path, network)]
    if hasattr(array, "check_format"):  # scipy would crash on a sparse matrix's damaged indices
        array.check_format(full_check=True)
    return array


def _npy(data: bytes, path: FilePath) -> Any:
    if re.search(rb"'descr':[^}]*'\|O'", data[:10_000]):
        raise InputError(f"{path} holds pickled objects, which could run code, so it is not opened")
    return np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)


def _npz(data: bytes, path: FilePath) -> dict[str, Any]:
    with zipfile.ZipFile(io.BytesIO(data)) as packed:
        check_unpacked(sum(entry.file_size for entry in packed.infolist()), path)
        found = {n.removesuffix(".npy"): _npy(packed.read(n), path) for n in packed.namelist()}
    if {"format", "shape", "data"} <= found.keys():
        from scipy.sparse import load_npz

        check_size(str(path), int(max(found["shape"])), 0)
        return {"data": load_npz(io.BytesIO(data))}
    return found


def _mat(data: bytes, path: FilePath) -> dict[str, Any]:
    from scipy.io.matlab import loadmat, matfile_version

    if matfile_version(io.BytesIO(data))[0] == 1:
        check_variables(data, path)
    return dict(_numeric(loadmat(io.BytesIO(data), simplify_cells=True), ""))


def _numeric(variables: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if name.startswith("__"):  # MATLAB's own, such as the bytes behind handles and objects
            continue
        if isinstance(value, Mapping):  # a struct, such as SuiteSparse's Problem
            yield from _numeric(value, f"{prefix}{name}.")
        elif getattr(value, "ndim", 0) > 0 and value.dtype.kind in "biufc":
            yield prefix + name, value


def choose(
    sizes: Mapping[str, tuple[int, ...]], variable: str | None, path: FilePath, network: bool
) -> str:
    """The variable that was asked for, or the only one. For a ``network``, its size may decide."""
    if variable is not None:
        if variable not in sizes:
            raise InputError(f"{path} has no matrix {variable!r}; it has {some(list(sizes), 20)}")
        return variable
    tables = [name for name, size in sizes.items() if network and len(size) == 2 and min(size) > 1]
    fitting = [name for name in tables if sizes[name][0] == sizes[name][1]] or tables or list(sizes)
    if not fitting:
        hint = "; of a MATLAB graph G, save adjacency(G)"
        if not network:
            hint = "; of a MATLAB table T, save table2array(T)" if ".mat" in str(path) else ""
        raise InputError(f"{path} holds no matrix{hint}")
    if len(fitting) > 1:
        raise InputError(f"{path} holds {some(fitting)}; choose one, as in {path}:{fitting[0]}")
    if sum(len(size) > 1 for size in sizes.values()) > 1:
        notice(f"{path}: {fitting[0]} was taken for the network; {path}:NAME chooses another")
    return fitting[0]

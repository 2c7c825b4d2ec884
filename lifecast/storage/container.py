"""The netCDF file around a result's manifest and arrays, and the checks that it is whole."""

import hashlib
import io
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

import h5py
import numpy as np
from numpy.typing import NDArray

from lifecast.errors import InputError, Phrase
from lifecast.support import validation
from lifecast.version import __version__

if TYPE_CHECKING:
    import xarray as xr

FORMAT = 2
_GROUP = "lifecast"
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_SEAL = b"\nlifecast-sha256:"
_SEAL_SIZE = len(_SEAL) + 64
_BLOCK = 2**20
_SAVE = Phrase("result.save", "--save")
_WORTH_COMPRESSING = 1000  # values


class Contents(NamedTuple):
    """All that a result is rebuilt from."""

    manifest: dict[str, Any]
    arrays: Mapping[str, NDArray[Any]]


def pack(version: int, contents: Contents, groups: Mapping[str, "xr.Dataset"]) -> bytes:
    """The bytes of a file with these contents, beside the groups that ArviZ reads."""
    import xarray as xr

    text = json.dumps(contents.manifest, allow_nan=False)
    own = xr.Dataset(
        {name: (_axes(name, array), array) for name, array in contents.arrays.items()},
        attrs={"manifest": text, "sha256": _digest(text, contents.arrays)},
    )
    root = xr.Dataset(attrs={"lifecast_format": version, "lifecast_version": __version__})
    # Built in memory: HDF5 reports a full disk badly, or not at all.
    buffer = io.BytesIO()
    root.to_netcdf(buffer, engine="h5netcdf")
    for name, group in {**groups, _GROUP: own}.items():
        large = [key for key, values in group.data_vars.items() if values.size > _WORTH_COMPRESSING]
        encoding = {key: {"zlib": True, "complevel": 1, "shuffle": True} for key in large}
        group.to_netcdf(buffer, mode="a", group=name, engine="h5netcdf", encoding=encoding)
    body = buffer.getvalue()
    return body + _SEAL + hashlib.sha256(body).hexdigest().encode()


def _axes(name: str, array: NDArray[Any]) -> tuple[str, ...]:
    if array.ndim == 1:
        return ("recorded" if name == "record" else "row",)
    return (name.replace("log_draws", "parameter"), "chain", "draw")[-array.ndim :]


def unpack(path: object) -> tuple[int, Contents]:
    """The format's number, and the contents."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {validation.show(path)}.", "Pass the name of a saved result.")
    name = repr(os.fspath(path))
    try:
        file = Path(path).expanduser().open("rb")
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"Cannot open {name}: {cause}.", "Pass the name of a saved result.") from None
    with file:
        try:
            _require_hdf5(file, name)
            _check_seal(file, name)
            with h5py.File(file, "r") as opened:
                return _read(opened, name)
        except InputError:
            raise
        except (OSError, RuntimeError, LookupError, TypeError, ValueError) as error:
            raise _damaged(name, "it is cut off, or cannot be read as netCDF") from error


def _require_hdf5(file: BinaryIO, name: str) -> None:
    start = file.read(len(_HDF5_SIGNATURE))
    if not start:
        raise _damaged(name, "it is empty")
    if not _HDF5_SIGNATURE.startswith(start):
        raise InputError(
            f"{name} is not a saved result: it is not a netCDF-4 file.",
            "Pass a file written by ",
            _SAVE,
            ", or read life data with ",
            Phrase("lc.read", "lifecast predict"),
            ".",
        )


def _check_seal(file: BinaryIO, name: str) -> None:
    """HDF5 can hang on a damaged file, so the bytes are checked before it sees them.

    A program that rewrites the file drops the seal. The digest of the contents still guards that file.
    """
    size = file.seek(max(file.seek(0, os.SEEK_END) - _SEAL_SIZE, 0))
    seal = file.read()
    if not seal.startswith(_SEAL):
        return
    file.seek(0)
    found = hashlib.sha256()
    for start in range(0, size, _BLOCK):
        found.update(file.read(min(_BLOCK, size - start)))
    if seal != _SEAL + found.hexdigest().encode():
        raise _damaged(name, "its bytes have changed since it was saved")


def _read(file: h5py.File, name: str) -> tuple[int, Contents]:
    if "lifecast_format" not in file.attrs:
        raise InputError(
            f"{name} is a netCDF or HDF5 file, but lifecast did not save it.",
            "Pass a file written by ",
            _SAVE,
            ", or open this one with ArviZ or xarray.",
        )
    if (version := int(_attribute(file, "lifecast_format"))) > FORMAT:
        raise InputError(
            f"{name} has format {version}, newer than format {FORMAT}, which lifecast {__version__} reads.",
            "Upgrade lifecast.",
        )
    group = file[_GROUP]
    text = _attribute(group, "manifest")
    arrays = {key: _array(item) for key, item in group.items() if not item.is_scale}
    if _attribute(group, "sha256") != _digest(text, arrays):
        raise _damaged(name, "its contents have changed since it was saved")
    return version, Contents(json.loads(text), arrays)


def _attribute(item: h5py.HLObject, name: str) -> str:
    """Writers of netCDF differ in whether they store a scalar or an array of one, and text or bytes."""
    value = np.asarray(item.attrs[name]).item()
    return value.decode() if isinstance(value, bytes) else str(value)


def _array(variable: h5py.Dataset) -> NDArray[Any]:
    holds_flags = "dtype" in variable.attrs and _attribute(variable, "dtype") == "bool"  # xarray's convention
    return variable[...].astype(bool) if holds_flags else variable[...]


def _digest(manifest: str, arrays: Mapping[str, NDArray[Any]]) -> str:
    digest = hashlib.sha256(manifest.encode())
    for name, array in sorted(arrays.items()):
        digest.update(name.encode())
        digest.update(array.astype(array.dtype.newbyteorder("<")).tobytes())
    return digest.hexdigest()


def _damaged(name: str, cause: str) -> InputError:
    return InputError(f"{name} is damaged: {cause}.", "Copy it again from its source, or fit and save again.")

"""Numba's C callbacks as machine code, kept on disk so that a later process need not compile them.

Numba's own cache cannot hold a function that was generated at run time, as PyTensor's are.
"""

import hashlib
import io
import os
import re
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import platformdirs
from numba.core.codegen import JITCPUCodegen
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from lifecast.errors import InputError
from lifecast.support.files import replacing

_ENTRY = re.compile(r".+-[0-9a-f]{24}\.(code|npz)")  # the folder may hold a user's own files too
_LONGEST_UNUSED = 30 * 86_400  # seconds
_MOST_ENTRIES = 200
_DIGEST_SIZE = hashlib.sha256().digest_size


class MachineCode(NamedTuple):
    address: int
    owner: Any
    """The code lives as long as this does."""


def machine_code(name: str | None, build: Callable[[], Any]) -> MachineCode:
    """The code saved under `name`, or else that of the `numba.cfunc` built. With no name it is not saved."""
    path = name and _cache_folder() / f"{name}-{_fingerprint()}.code"
    if path:
        with suppress(OSError, ValueError):
            return _load(path)
    callback = build()
    if path and not callback._library.has_dynamic_globals:
        with suppress(OSError, InputError):  # a cache that cannot be written costs only time
            _save(callback, path)
            return _load(path)  # so that this process runs the very code that later ones will
    return MachineCode(callback.address, callback)


def _cache_folder() -> Path:
    return Path(os.environ.get("LIFECAST_CACHE") or platformdirs.user_cache_dir("lifecast")).expanduser()


@cache
def _fingerprint() -> str:
    """Changes with the processor, the compilers and any source file of the package."""
    package = Path(__file__).parents[2]
    sources = sorted(package.rglob("*.py"))
    versions = [metadata.version(name) for name in ("pymc", "pytensor", "numba", "llvmlite")]
    machine = cpu_target.target_context.codegen().magic_tuple()
    setting = repr([sys.version, versions, machine, os.environ.get("PYTENSOR_FLAGS")]).encode()
    return hashlib.sha256(b"".join([setting, *map(Path.read_bytes, sources)])).hexdigest()[:24]


def _save(callback: Any, path: Path) -> None:
    with global_compiler_lock:
        _, _, parts = callback._library.serialize_using_object_code()
    code, bitcode = (np.frombuffer(part, np.uint8) for part in parts)
    path.parent.mkdir(parents=True, exist_ok=True)
    body = io.BytesIO()
    np.savez(body, symbol=callback.native_name, code=code, bitcode=bitcode)
    with replacing(path) as draft:
        draft.write_bytes(hashlib.sha256(body.getvalue()).digest() + body.getvalue())
    _prune(path.parent)


def _prune(folder: Path) -> None:
    """Every upgrade leaves a set of entries that nothing will ask for again."""
    with suppress(OSError):  # another process may be pruning too
        last_used = {path: path.stat().st_mtime for path in folder.iterdir() if _ENTRY.fullmatch(path.name)}
        for place, path in enumerate(sorted(last_used, key=last_used.__getitem__, reverse=True)):
            if place >= _MOST_ENTRIES or time.time() - last_used[path] > _LONGEST_UNUSED:
                path.unlink()


def _load(path: Path) -> MachineCode:
    content = path.read_bytes()
    digest, body = content[:_DIGEST_SIZE], content[_DIGEST_SIZE:]
    if hashlib.sha256(body).digest() != digest:  # LLVM aborts the process on damaged code
        raise ValueError(f"{path} is damaged")
    with suppress(OSError):
        os.utime(path)
    with np.load(io.BytesIO(body)) as saved:
        symbol, parts = str(saved["symbol"]), (saved["code"].tobytes(), saved["bitcode"].tobytes())
    with global_compiler_lock:
        rtsys.initialize(cpu_target.target_context)
        # An engine of its own, since code from two processes may give one name to different functions.
        library = JITCPUCodegen(path.stem).unserialize_library((path.stem, "object", parts))
        return MachineCode(library.get_pointer_to_function(symbol), library)

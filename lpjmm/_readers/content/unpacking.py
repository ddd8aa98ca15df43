"""A file's bytes, taken out of any compression or archive within a limit on their size."""

import bz2
import gzip
import io
import lzma
import re
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._readers.content.source import Source

_MOST_BYTES = 200_000_000
_MOST_RATIO, _ALWAYS_ALLOWED = 100, 20_000_000  # a small file must not cost minutes
_MOST_WRAPPERS = 4
_STREAMS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d(1AY|\x17)": bz2, rb"\xfd7zXZ": lzma}
_ARCHIVES = {rb"PK(\x03\x04|\x05\x06)": "zip", rb"(?s).{257}ustar": "tar"}
_DOCUMENT = re.compile(r"mimetype|\[Content_Types\]\.xml|[^/]*\.npy")  # zip is only its wrapping
_PACKED = re.compile(r"(\.(gz|bz2|xz|zip|tar|tgz))+$", re.I)
_NODE_TABLE = re.compile(r"(.*[-_. ])?(nodes|nodelist|vertices|attributes|people)\.\w+", re.I)
_NO_TIES = re.compile(
    r"(readme|licen[cs]e|citation|meta\.|ent\.|gprops\.).*|.*(_layers\.txt|\.(md|pdf|clu|vec))",
    re.I,
)


def bare_name(path: Path) -> str:
    return _PACKED.sub("", path.name)


def beside(file: Source, pattern: str) -> list[Source]:
    """The neighbours whose name matches, whatever its case."""
    matches = re.compile(pattern, re.I).fullmatch
    if file.members is not None:
        found = {PurePosixPath(name).name: data for name, data in file.members.items()}
        return [Source(name, found[name], file.encoding) for name in found if matches(name)]
    paths = [path for path in sorted(file.folder.glob("*")) if matches(bare_name(path))]
    return [open_file(path, file.encoding) for path in paths if path.is_file()]


def bundled_nodes(file: Source) -> Source | None:
    """The node table that came in the same archive."""
    found = beside(file, _NODE_TABLE.pattern) if file.bundled else []
    return found[0] if len(found) == 1 and found[0].name != file.name else None


def open_file(path: Path, encoding: str | None = None, *, for_nodes: bool = False) -> Source:
    """`path` may go on inside an archive, as in data.zip/ties.csv."""
    try:
        outer = path if path.exists() else next((p for p in path.parents if p.is_file()), path)
        with outer.open("rb") as stream:
            data = stream.read(min(outer.stat().st_size or _MOST_BYTES, _MOST_BYTES) + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name.") from None
    wanted = path.relative_to(outer).as_posix() if outer != path else None
    name, members = outer.name, None
    usual = min(_MOST_BYTES, max(_ALWAYS_ALLOWED, _MOST_RATIO * len(data)))
    for _ in range(_MOST_WRAPPERS):
        _check_size(len(data), outer.name, _MOST_BYTES if _is_sparse_matrix(data) else usual)
        try:
            if library := next((_STREAMS[m] for m in _STREAMS if re.match(m, data)), None):
                data = library.open(io.BytesIO(data)).read(_MOST_BYTES + 1)
                name = _PACKED.sub("", name)
            elif found := _members(data, name, usual):
                chosen = _choose(found, wanted, for_nodes, outer)
                name, data, members, wanted = PurePosixPath(chosen).name, found[chosen], found, None
            elif wanted:
                raise InputError(f"Cannot read {path}: {name} is no archive. Check the name.")
            else:
                bundled = outer == path and bool(members)
                return Source(name, data, encoding, outer.parent, members, bundled)
        except InputError:
            raise
        except Exception as error:  # each library has its own classes for a damaged file
            raise InputError(
                f"{name} is damaged or encrypted, and cannot be unpacked ({error}). Fetch it "
                "again, or unpack it yourself."
            ) from None
    raise InputError(f"{outer.name} is packed too many times over. Unpack it first.")


def _is_sparse_matrix(data: bytes) -> bool:
    """These pack far better than anything else that is ordinary."""
    lines = max(data.count(b"\n"), data.count(b"\r"))
    return 500 < lines < 50_000 and data.count(b"0") > len(data) / 3


def _check_size(size: int, name: str, limit: int) -> None:
    if size > _MOST_BYTES:
        raise InputError(
            f"{name} holds over {_MOST_BYTES // 10**6} MB, which is the limit. Export it as an "
            "edge list, or export a subnetwork."
        )
    if size > limit:
        raise InputError(
            f"{name} expands to over {limit // 10**6} MB, more than {_MOST_RATIO} times its size. "
            "If that is expected, unpack it or save it as CSV."
        )


def _members(data: bytes, name: str, document_limit: int) -> dict[str, bytes] | None:
    """The files of an archive, or None if this is none."""
    if not (kind := next((_ARCHIVES[m] for m in _ARCHIVES if re.match(m, data)), None)):
        return None
    import fsspec

    archive = fsspec.filesystem(kind, fo=io.BytesIO(data), skip_instance_cache=True)
    sizes = {member: about["size"] for member, about in archive.find("", detail=True).items()}
    is_document = any(map(_DOCUMENT.fullmatch, sizes))
    _check_size(sum(sizes.values()), name, document_limit if is_document else _MOST_BYTES)
    shown = [member for member in sizes if not re.search(r"(^|/)(\.[^/]|__MACOSX/)", member)]
    if not shown:
        raise InputError(f"{name} is an empty archive. Check the file.")
    shown = [] if is_document else shown
    return {PurePosixPath(member).as_posix(): archive.cat_file(member) for member in shown}


def _choose(members: Mapping[str, bytes], wanted: str | None, for_nodes: bool, outer: Path) -> str:
    names = {member: PurePosixPath(member).name for member in members}
    if wanted:
        found = [member for member, name in names.items() if wanted in (member, name)]
    else:
        useful = [member for member, name in names.items() if not _NO_TIES.fullmatch(name)]
        found = [m for m in useful if bool(_NODE_TABLE.fullmatch(names[m])) == for_nodes]
        found = found or useful or list(names)
    if len(found) != 1:
        raise InputError(
            f"{outer.name} holds {some(list(names), 20)}. Name the file to read, as in "
            f"{outer / (found or list(names))[0]}."
        )
    return found[0]

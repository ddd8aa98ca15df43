"""A file's bytes, taken out of any compression or archive within a limit on their size."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO, Any

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._network.adjacency import MAX_NODES

_MOST_BYTES = 200_000_000
_MOST_RATIO, _ALWAYS_ALLOWED = 100, 20_000_000  # a small file must not cost minutes
_MATRIX_BYTES = min(_MOST_BYTES, 5 * MAX_NODES**2)
_MOST_WRAPPERS = 4
_STREAMS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d(1AY|\x17)": bz2, rb"\xfd7zXZ": lzma}
_DAMAGE = (
    *(OSError, EOFError, ValueError, RuntimeError, OverflowError),
    *(zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError),
)
_PACKED = re.compile(r"(\.(gz|bz2|xz|zip|tar|tgz))+$", re.I)
_NODE_TABLE = re.compile(r"(.*[-_. ])?(nodes|nodelist|vertices|attributes|people)\.\w+", re.I)
_NO_TIES = re.compile(
    r"(readme|licen[cs]e|citation|meta\.|ent\.|gprops\.).*|.*(_layers\.txt|\.(md|pdf|clu|vec))",
    re.I,
)


@dataclass(frozen=True, eq=False)
class InputFile:
    """`members` are the files of its archive; without them, its neighbours are on disk."""

    name: str
    data: bytes = field(repr=False)
    folder: Path
    members: Mapping[str, bytes] | None = field(default=None, repr=False)
    bundled: bool = False  # the whole archive was given, not this member of it

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()

    def beside(self, pattern: str, notes: Notes) -> list["InputFile"]:
        """The neighbours whose name matches, whatever its case."""
        matches = re.compile(pattern, re.I).fullmatch
        if self.members is not None:
            found = {PurePosixPath(name).name: data for name, data in self.members.items()}
            return [InputFile(n, found[n], self.folder, self.members) for n in found if matches(n)]
        paths = [path for path in sorted(self.folder.glob("*")) if matches(bare_name(path))]
        return [open_file(path, notes) for path in paths if path.is_file()]

    def bundled_nodes(self, notes: Notes) -> "InputFile | None":
        """The node table that came in the same archive."""
        found = self.beside(_NODE_TABLE.pattern, notes) if self.bundled else []
        return found[0] if len(found) == 1 and found[0].name != self.name else None


def bare_name(path: Path) -> str:
    return _PACKED.sub("", path.name)


def open_file(path: Path, notes: Notes, *, for_nodes: bool = False) -> InputFile:
    """`path` may go on inside an archive, as in data.zip/ties.csv."""
    try:
        outer = path if path.exists() else next((p for p in path.parents if p.is_file()), path)
        with outer.open("rb") as stream:
            if outer.stat().st_size > _MOST_BYTES:
                raise _too_large(outer.name, _MOST_BYTES)
            data = _read(stream, outer.name, _MOST_BYTES)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name.") from None
    wanted = path.relative_to(outer).as_posix() if outer != path else None
    name, members, usual = outer.name, None, expansion_limit(data)
    limit = max(usual, _MATRIX_BYTES)
    for _ in range(_MOST_WRAPPERS):
        try:
            if library := next((_STREAMS[m] for m in _STREAMS if re.match(m, data)), None):
                data = _read(library.open(io.BytesIO(data)), name, limit)
                name = _PACKED.sub("", name)
            elif (found := _members(data, name, limit)) is not None:
                chosen = _choose(found, wanted, for_nodes, outer, notes)
                name, data = PurePosixPath(chosen).name, found[chosen]
                members, wanted = found, None
            elif wanted:
                raise InputError(f"Cannot read {path}: {name} is no archive. Check the name.")
            elif len(data) > usual and not _is_sparse_matrix(data):
                raise _too_large(outer.name, usual)
            else:
                return InputFile(name, data, outer.parent, members, outer == path and bool(members))
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(
                f"{name} is damaged or encrypted, and cannot be unpacked ({error}). Fetch it "
                "again, or unpack it yourself."
            ) from None
    raise InputError(f"{outer.name} is packed too many times over. Unpack it first.")


def expansion_limit(packed: bytes) -> int:
    return min(_MOST_BYTES, max(_ALWAYS_ALLOWED, _MOST_RATIO * len(packed)))


def _is_sparse_matrix(data: bytes) -> bool:
    """These pack far better than anything else that is ordinary."""
    lines = max(data.count(b"\n"), data.count(b"\r"))
    return MAX_NODES / 10 < lines < 10 * MAX_NODES and data.count(b"0") > len(data) / 3


def is_workbook(data: bytes) -> bool:
    if not data.startswith(b"PK\x03\x04"):
        return False
    try:
        return "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()
    except _DAMAGE:
        return False


def check_expansion(archive: zipfile.ZipFile, name: str, limit: int) -> None:
    """zipfile never returns more than a member's stated size, so their sum is a true bound."""
    if sum(member.file_size for member in archive.infolist()) > limit:
        raise _too_large(name, limit)


def _too_large(name: str, limit: int) -> InputError:
    if limit < _MOST_BYTES:
        return InputError(
            f"{name} expands to over {limit // 10**6} MB, more than {_MOST_RATIO} times its size. "
            "If that is expected, unpack it or save it as CSV."
        )
    return InputError(
        f"{name} holds over {limit // 10**6} MB, which is the limit. Export it as an edge list, or "
        "export a subnetwork."
    )


def _read(stream: IO[bytes], name: str, limit: int) -> bytes:
    data = bytearray()
    while block := stream.read(2**20):
        data += block
        if len(data) > limit:
            raise _too_large(name, limit)
    return bytes(data)


def _members(data: bytes, name: str, limit: int) -> dict[str, bytes] | None:
    """The files of an archive, or None if this is none."""
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not is_workbook(data):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if {"mimetype", "[Content_Types].xml"} & set(archive.namelist()):  # an office document
            return None
        check_expansion(archive, name, limit)
        if {PurePosixPath(member).suffix for member in archive.namelist()} == {".npy"}:
            return None  # NumPy's own file of arrays
        found = {m.filename: archive.read(m) for m in archive.infolist() if not m.is_dir()}
    elif data[257:263] in (b"ustar\0", b"ustar "):
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tape:
            files = [member for member in tape if member.isfile()]
            if sum(member.size for member in files) > limit:
                raise _too_large(name, limit)
            found = {m.name: stream.read() for m in files if (stream := tape.extractfile(m))}
    else:
        return None
    hidden = re.compile(r"(^|/)(\.[^/]|__MACOSX/)")
    return {PurePosixPath(n).as_posix(): found[n] for n in found if not hidden.search(n)}


def _is_node_table(member: str) -> bool:
    return bool(_NODE_TABLE.fullmatch(PurePosixPath(member).name))


def _choose(
    members: Mapping[str, bytes], wanted: str | None, for_nodes: bool, archive: Path, notes: Notes
) -> str:
    names = list(members)
    if not names:
        raise InputError(f"{archive.name} is an empty archive. Check the file.")
    if wanted:
        found = [name for name in names if wanted in (name, PurePosixPath(name).name)]
    else:
        useful = [name for name in names if not _NO_TIES.fullmatch(PurePosixPath(name).name)]
        found = [name for name in useful if _is_node_table(name) == for_nodes] or useful or names
    if len(found) != 1:
        raise InputError(
            f"{archive.name} holds {some(names, 20)}. Name the file to read, as in "
            f"{archive / (found or names)[0]}."
        )
    if not wanted and (others := [name for name in names if name != found[0]]):
        notes.say(f"{archive.name}: {found[0]} was read; the archive also holds {some(others)}.")
    return found[0]

"""Pseudonyms, and the file that says whose they are."""

import os
import re
import secrets
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, product
from pathlib import Path

import pandas as pd
import platformdirs

from lpjmm._base.csv_text import as_csv, inert
from lpjmm._base.disk import write_new
from lpjmm._base.errors import InputError
from lpjmm._base.types import NodeId

# Without vowels they spell no word or month. Of so many, the wrong key will match hardly any.
_STEMS = ["".join(letters) for letters in product("bcdfghjkmnpqrstvwxz", repeat=3)]
_PSEUDONYM = re.compile(r"[a-z]{3}-\d\d")
_HEADER = ["id", "pseudonym"]


@dataclass(frozen=True)
class Key:
    """`pseudonyms` follow the network's nodes."""

    path: Path
    pseudonyms: tuple[str, ...]


def key_for(nodes: Sequence[NodeId], path: Path | None) -> Key:
    """The key in `path`, which is written unless it exists. None is a new one in the user's own
    data folder, since from Python we cannot know which folders will be passed on."""
    try:
        if path is None:
            folder = platformdirs.user_data_path("lpjmm") / "keys"
            folder.mkdir(0o700, parents=True, exist_ok=True)
            path = folder / time.strftime(f"key-%Y-%m-%d-%H%M%S-{secrets.token_hex(4)}.csv")
        if not os.path.lexists(path):
            _write(path, nodes)
    except OSError as error:
        raise InputError(
            f"Cannot write the key to the pseudonyms ({error}). Choose another place for it."
        ) from error
    if (pseudonyms := _read(path, nodes)) is None:
        raise InputError(
            f"{path} exists, and is no key to these nodes. A key is never replaced, so give "
            "pseudonyms another file name."
        )
    return Key(path.absolute(), pseudonyms)


def usable_path(first: Path, nodes: Sequence[NodeId]) -> Path:
    """`first`, or that name with a number: one that is free, or that holds these nodes' key."""
    paths = (first.with_stem(f"{first.stem}-{n}") if n > 1 else first for n in count(1))
    return next(path for path in paths if not os.path.lexists(path) or _read(path, nodes))


def _write(path: Path, nodes: Sequence[NodeId]) -> None:
    # Not from the seed, which is printed and saved.
    numbers = secrets.SystemRandom().sample(range(100 * len(_STEMS)), len(nodes))
    pseudonyms = [f"{_STEMS[number // 100]}-{number % 100:02}" for number in numbers]
    content = as_csv(pd.DataFrame(zip(map(str, nodes), pseudonyms, strict=True), columns=_HEADER))
    write_new(path, content, 0o600)


def _read(path: Path, nodes: Sequence[NodeId]) -> tuple[str, ...] | None:
    """None unless the file gives each node a pseudonym of its own."""
    with suppress(OSError, ValueError, LookupError):
        table = pd.read_csv(path, dtype=str, na_filter=False, usecols=_HEADER)
        by_id = table.groupby("id")["pseudonym"].agg(list).to_dict()  # inert ids may coincide
        found = tuple(by_id[inert(str(node))].pop(0) for node in nodes)
        if len(set(found)) == len(found) and all(map(_PSEUDONYM.fullmatch, found)):
            return found
    return None

"""Lazega's lawyers: finding the files and reading them."""

import hashlib
import os
from pathlib import Path

import numpy as np
import pandas as pd

from lpjmm._base.cache import cache_dir
from lpjmm._base.checks import one_of
from lpjmm._base.errors import DataUnavailableError, InputError
from lpjmm._network.network import Network

_URL = (
    "https://raw.githubusercontent.com/jstats1702/redes-sociales-2022-2/"
    "3d233972985f60bec1e361d6b4c1653b20d46bd9/LazegaLawyers/"
)
_SHA256 = {
    "ELadv.dat": "16c712d02ca8bfa34bc2d55fa997f111de3d565833cdef801b629138a5ec8b45",
    "ELfriend.dat": "22377bf5ee45034f02c64d09003c437b1ef7ec38525556dd3545e7fd308d83d2",
    "ELwork.dat": "1a1096c3ceb50f5161e8301a988f192d461050996f8d7bbcb540ab2a261c369e",
    "ELattr.dat": "f39032236a61cf9ff06763d0d720a4dfcabed91167b4d23cfca69e33be4fc64b",
}
_COLUMNS = ["id", "status", "gender", "office", "seniority", "age", "practice", "school"]
_CATEGORIES = {
    "status": ["partner", "associate"],
    "gender": ["man", "woman"],
    "office": ["Boston", "Hartford", "Providence"],
    "practice": ["litigation", "corporate"],
    "school": ["Harvard or Yale", "Connecticut", "other"],
}


def lazega(version: str = "original") -> Network:
    """Return advice, friendship and coworker ties among 71 lawyers.

    The data are Emmanuel Lazega's (*The Collegial Phenomenon*, 2001). They are looked for in
    ``$LPJMM_DATA_DIR/lazega``, then in the cache, and then downloaded unless
    ``LPJMM_OFFLINE=1``. The attribute is the paper's first principal component of age and
    seniority; ``node_data`` has the other columns.

    Parameters
    ----------
    version
        ``"original"`` for Lazega's files. ``"paper"`` for the widely circulated copy that the
        paper analysed, in which rows of the advice and friendship layers are spliced together.
        The splice predates the paper's authors.
    """
    one_of("version", version, ("original", "paper"))
    advice, friendship, coworker, columns = (np.loadtxt(_find(name)) for name in _SHA256)
    if version == "paper":
        advice, friendship = np.split(np.vstack([advice[:18], friendship, advice[18:]]), 2)
        np.fill_diagonal(advice, 0)
        np.fill_diagonal(friendship, 0)
    people = pd.DataFrame(columns.astype(int), columns=_COLUMNS).set_index("id")
    for column, labels in _CATEGORIES.items():
        people[column] = [labels[code - 1] for code in people[column]]
    years = people[["age", "seniority"]]
    component = -((years - years.mean()) / years.std()).sum(axis=1) / np.sqrt(2)
    network = Network(
        np.array([advice, friendship, coworker]),
        component.to_numpy(),
        nodes=people.index.tolist(),
        layers=["advice", "friendship", "coworker"],
    )
    network.attribute_name = "first principal component of age and seniority"
    network.node_data = people
    return network


def _find(name: str) -> Path:
    supplied = os.environ.get("LPJMM_DATA_DIR")
    downloads = cache_dir() / "data" / "lazega"
    if supplied and (path := Path(supplied).expanduser() / "lazega" / name).is_file():
        if not _is_intact(path):
            raise InputError(f"{path} is not the published file. Replace it with {_URL}{name}")
        return path
    if (path := downloads / name).is_file() and _is_intact(path):
        return path
    if os.environ.get("LPJMM_OFFLINE", "").lower() not in {"", "0", "false", "no"}:
        raise _unavailable("LPJMM_OFFLINE forbids a download")

    import pooch

    try:
        return Path(pooch.retrieve(_URL + name, _SHA256[name], fname=name, path=downloads))
    except ValueError as error:
        raise _unavailable(f"the downloaded {name} has the wrong checksum") from error
    except OSError as error:
        raise _unavailable(f"the download failed ({type(error).__name__})") from error


def _is_intact(path: Path) -> bool:
    return hashlib.sha256(path.read_bytes()).hexdigest() == _SHA256[path.name]


def _unavailable(cause: str) -> DataUnavailableError:
    return DataUnavailableError(
        f"The Lazega files are not on this machine, and {cause}. Put {', '.join(_SHA256)} from "
        f"{_URL} in a folder named lazega, and set LPJMM_DATA_DIR to the folder above it."
    )

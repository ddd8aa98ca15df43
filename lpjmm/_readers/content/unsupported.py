"""Naming the kinds of file that are recognised but not read."""

import re

from lpjmm._base.errors import InputError

_AS_TABLE = "Save it as .xlsx or CSV"
_AS_GRAPH = "Export it as GraphML or as an edge list"
_UNPACK = "Unpack it first"

_BY_FIRST_BYTES = (
    (rb"PK\x03\x04", "an office document other than a workbook", _AS_TABLE),
    (rb"MATLAB 7\.3", "a MATLAB file of version 7.3", "Save it with save(file, '-v7')"),
    (rb"\x89HDF", "an HDF5 or netCDF file", "If it is a saved fit, use lpjmm.load"),
    (rb"PAR1\x15|ARROW1", "a Parquet or Arrow file", "Load it with pandas, and pass the table"),
    (rb"\x80[\x02-\x05]", "a Python pickle", "If you trust it, load it and pass the object"),
    (rb"SQLite format", "an SQLite database", _AS_TABLE),
    (rb"\xe2\x9b\xbe gt", "a graph-tool file", _AS_GRAPH),
    (rb"%PDF-|\x89PNG|\xff\xd8\xff", "a PDF or an image", "Give the data themselves"),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a", "a 7-Zip or RAR archive", _UNPACK),
)
_BY_SUFFIX = (
    (r"\.##[hd]", "a binary UCINET file", "Export it from UCINET as DL"),
    (r"\.sas7bdat|\.xpt|\.por", "a SAS or portable SPSS file", _AS_TABLE),
    (r"\.gephi", "a Gephi project", "Export it from Gephi as GEXF"),
    (r"\.[gsd]6|\.lgl|\.metis|\.dimacs", "a graph6, LGL, METIS or DIMACS file", _AS_GRAPH),
)
_BY_FIRST_TEXT = (
    (r"version https://git-lfs", "a Git LFS pointer, not the data", "Fetch it with git lfs pull"),
    (r"<!doctype html|<html", "a web page", "Download the raw file instead"),
    (r"<\?xml|<(graph|dynamic\w+)\b", "XML, but neither GraphML nor GEXF", _AS_GRAPH),
    (r"(strict\s+)?(di)?graph\b[^\n,;{]{0,80}\s*\{", "a Graphviz DOT file", _AS_GRAPH),
    (r'(\[\s*)?\{\s*"|\[\s*\[', "JSON", "Load it with NetworkX or pandas, and pass the object"),
    (r"nodedef>", "a GUESS GDF file", _AS_GRAPH),
    (r"\*(node|tie) (data|properties)", "a NetDraw VNA file", "Export it as DL or Pajek"),
    (r"\(tlp\b|LEDA\.GRAPH", "a Tulip or LEDA file", _AS_GRAPH),
)


def refuse_binary(name: str, data: bytes) -> None:
    for start, what, fix in _BY_FIRST_BYTES:
        if re.match(start, data, re.S):
            raise _refusal(name, what, fix)
    for suffix, what, fix in _BY_SUFFIX:
        if re.search(rf"({suffix})$", name, re.I):
            raise _refusal(name, what, fix)


def refuse_other_text(name: str, opening: str) -> None:
    for start, what, fix in _BY_FIRST_TEXT:
        if re.match(start, opening, re.I):
            raise _refusal(name, what, fix)


def _refusal(name: str, what: str, fix: str) -> InputError:
    return InputError(f"{name} is {what}, which lpjmm does not read. {fix}.")

"""The flags that say how to read a network."""

import argparse
import csv
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from lpjmm._readers.options import ANSWERS
from lpjmm._readers.sources import FORMATS


def comma_list(text: str) -> list[str]:
    """An item that holds a comma stands in double quotes."""
    return [part.strip() for part in next(csv.reader([text], skipinitialspace=True)) or [""]]


def _joined(items: Iterable[object]) -> str:
    texts = map(str, items)
    return ",".join('"' + t.replace('"', '""') + '"' if {*t} & {*',"\n'} else t for t in texts)


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [] if value is None else [value]


def as_flags(options: Mapping[str, Any], given: Mapping[str, Any]) -> Iterator[str]:
    """The words that turn the `given` arguments of `read_network` into these `options`."""
    for name, value in options.items():
        if isinstance(value, Mapping):
            value = {key: one for key, one in value.items() if key not in (given[name] or {})}
        elif isinstance(given[name], list):
            value = [one for one in value if one not in given[name]]
        for flag, text in _flags(name, value):
            yield from (
                [flag] if text is None else [f"{flag}={text}"] if text[:1] == "-" else [flag, text]
            )


def _flags(name: str, value: Any) -> list[tuple[str, str | None]]:
    flag = "--" + name.replace("_", "-")
    if isinstance(value, bool):
        opposite = {"directed": "--undirected", "two_mode": "--one-mode"}
        return [(flag if value else opposite.get(name, f"--no-{flag[2:]}"), None)]
    if name == "answers":
        return [("--answer", answer) for answer in value]
    if name == "questions":
        return [("--question", f"{layer}={_joined(columns)}") for layer, columns in value.items()]
    if name == "directed":
        return [(f"--{'un' * (not one)}directed-layers", _joined([n])) for n, one in value.items()]
    if isinstance(value, Mapping):
        items = ((key, _as_list(one) or [""]) for key, one in value.items())
        value = [part for key, (first, *rest) in items for part in (f"{key}={first}", *rest)]
    if isinstance(value, float):
        value = f"{value!r}".removesuffix(".0")
    return [(flag, _joined(value) if isinstance(value, list) else value)]


def assignments(text: str) -> dict[str, str]:
    if not all("=" in part for part in comma_list(text)):
        raise argparse.ArgumentTypeError(f"expected name=value,name=value; got {text!r}")
    pairs = dict(part.rsplit("=", 1) for part in comma_list(text))
    if len(pairs) < len(comma_list(text)):
        raise argparse.ArgumentTypeError(f"a name is given twice in {text!r}")
    return pairs


def _roles(text: str) -> dict[str, list[str]]:
    """In "source=a,value=b,c" the value has two columns."""
    roles: dict[str, list[str]] = {}
    for part in comma_list(text):
        role, equals, column = part.partition("=")
        if equals:
            roles.setdefault(role, []).append(column)
        elif roles:
            roles[next(reversed(roles))].append(part)
        else:
            raise argparse.ArgumentTypeError(f"expected role=column,role=column; got {text!r}")
    return roles


def _question(text: str) -> dict[str, list[str]]:
    name, equals, columns = text.partition("=")
    if not (name and equals and columns):
        raise argparse.ArgumentTypeError(f"expected name=column,column; got {text!r}")
    return {name.strip(): comma_list(columns)}


def _by_layer(text: str, number: type[float]) -> float | dict[str, float]:
    try:
        if "=" in text:
            return {name.strip(): number(value) for name, value in assignments(text).items()}
        return number(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected a number, or layer=number,layer=number; got {text!r}"
        ) from None


def _separator(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)


class _NoConflict(argparse.Action):
    """Refuses to replace an earlier value. Dicts merge, as long as they agree."""

    def __call__(
        self, parser: Any, namespace: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        if self.nargs == 0:
            value = self.const
        earlier = getattr(namespace, self.dest)
        if isinstance(earlier, dict) and isinstance(value, dict):
            earlier, value = value | earlier, earlier | value
        if earlier is not None and earlier != value:
            listed = self.dest in {"sheet", "columns"}
            fix = "List several with commas." if listed else "Give it once; it holds for all files."
            parser.error(f"{flag} contradicts an earlier flag. {fix}")
        setattr(namespace, self.dest, value)


def add_input(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("ties", nargs="+", type=Path, help="one file, or one a layer")
    group = parser.add_argument_group("input")

    def once(flag: str, **details: Any) -> None:
        group.add_argument(flag, action=_NoConflict, **details)

    def listing(flag: str, metavar: str, meaning: str) -> None:
        group.add_argument(flag, type=comma_list, action="extend", metavar=metavar, help=meaning)

    def switch(dest: str, on: tuple[str, str], off: tuple[str, str]) -> None:
        for (flag, meaning), value in ((on, True), (off, False)):
            once(flag, dest=dest, nargs=0, const=value, help=meaning)

    once("--nodes", type=Path, metavar="FILE", help="the node table")
    group.add_argument(
        "--attribute",
        action="append",
        metavar="COLUMN",
        help="a name, or a number from 1; repeat it for the first principal component",
    )
    listing("--layers", "A,B", "the layers to keep, or a name for each")
    switch("directed", ("--directed", "ties have a direction"), ("--undirected", "they have none"))
    for kind in ("directed", "undirected"):
        once(
            f"--{kind}-layers",
            dest="directed",
            type=lambda text, one_way=kind == "directed": dict.fromkeys(comma_list(text), one_way),
            metavar="A,B",
            help=f"the layers that are {kind}",
        )
    listing("--missing", "9,10", "codes for a missing pair")
    listing("--impossible", "10", "codes for a pair that cannot be tied")
    listing("--attribute-missing", "98,99", "codes for a missing attribute; or as age=99,pay=-9")
    listing("--literal", "99", "ids or values that look like codes, and are none")
    once(
        "--threshold",
        type=lambda text: _by_layer(text, float),
        help="values of at least this are ties; by layer as advice=2,friend=1",
    )
    listing("--within", "COLUMN", "each node's site, such as a class; ids hold inside it")
    switch(
        "separate",
        ("--separate", "each file, sheet or object is a site; a folder may hold them"),
        ("--no-separate", "they are layers over the same people"),
    )
    once("--site-data", type=Path, metavar="FILE", help="a table with a row a site")
    once(
        "--most-nominations",
        type=lambda text: _by_layer(text, int),
        metavar="N",
        help="the most others that a node could name; by layer as friend=5,advice=3",
    )
    switch(
        "two_mode",
        ("--two-mode", "ties join two kinds of node, as people and events"),
        ("--one-mode", "all nodes are of one kind"),
    )
    once(
        "--negative",
        nargs="?",
        const=True,
        type=comma_list,
        metavar="A,B",
        help="the layers of dislike; without names, values below 0 get a layer of their own",
    )

    group = parser.add_argument_group("where a file is ambiguous")
    once("--format", choices=FORMATS)
    for name in ("empty_rows", "outsiders", "match", "spelling"):
        meaning = "; ".join(f"{value}: {said}" for value, said in ANSWERS[name].items())
        once(f"--{name.replace('_', '-')}", choices=ANSWERS[name], help=meaning)
    once(
        "--columns",
        type=_roles,
        metavar="source=A,target=B",
        help="also layer=C and value=D; value=D,E for a layer each; target=B,C for nominations",
    )
    once(
        "--question",
        dest="questions",
        type=_question,
        metavar="NAME=A,B",
        help="a survey's layer and its columns, or a range such as A:E; repeat it for each layer",
    )
    group.add_argument(
        "--answer",
        dest="answers",
        action="append",
        metavar="TEXT",
        help="repeat it for each answer, from the one that means no tie to the strongest",
    )
    switch("header", ("--header", "the ties have a header row"), ("--no-header", "they have none"))
    once("--id-column", metavar="COLUMN", help="the node table's ids, or a graph's")
    switch(
        "nodes_header",
        ("--nodes-header", "the node table has a header row"),
        ("--no-nodes-header", "it has none"),
    )
    once("--encoding", help="such as cp1250")
    once("--separator", type=_separator, help="one character, tab or space")
    once("--decimal", metavar="MARK", help=". or ,")
    once("--sheet", metavar="A,B", help="the sheets or saved objects with the ties, one a layer")
    once("--nodes-sheet", metavar="SHEET", help="the sheet with the node table")

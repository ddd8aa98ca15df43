"""Finding the header of an edge list, and what its names mean."""

import re
from collections.abc import Sequence
from dataclasses import replace

from lpjmm._base.labels import some
from lpjmm._readers.node_tables.matching import match_ids
from lpjmm._readers.options import Options, plain, question
from lpjmm._readers.tables.cells import are_moments, is_number, is_value
from lpjmm._readers.tables.table import TITLE_ROWS, Table
from lpjmm._readers.vocabulary import WEIGHTS, is_occasion

_NAMES = {
    "source": {"source", "from", "src", "node1", "id1", "nodea", "tail", "i"},
    "target": {"target", "to", "dst", "node2", "id2", "nodeb", "head", "j"},
}
_KINDS_OF_NODE = {"person", "name", "actor", "member", "author", "user", "student", "director"}
# Ties between these run one way. The first few name an end even without their partner.
_SENDERS = (
    "sender receiver, ego alter, sender recipient, send receive, speaker listener, caller callee, "
    "nominator nominee, nominator nominated, respondent nominee, chooser chosen, rater ratee, "
    "giver receiver, giver recipient, donor recipient, follower followee, follower followed, "
    "citing cited, exporter importer, lender borrower, origin destination, winner loser, "
    "respondent named, advisor advisee, mentor mentee, employee manager, employee supervisor"
)
_SENDING = [tuple(pair.split()) for pair in _SENDERS.split(", ")]
_PAIRED_NAMES = (*_SENDING, ("u", "v"), ("vertex1", "vertex2"))


def _stem(name: str) -> str:
    return re.sub(r"(?<=.)(node)?(id|col|name)?$", "", plain(name), count=1)


def roles_of(header: Sequence[str], two_mode: bool | None = False) -> list[str | None]:
    """For each column, "source", "target" or None."""
    stems = list(map(_stem, header))
    roles = [
        next((role for role, known in _NAMES.items() if {plain(name), stem} & known), None)
        for name, stem in zip(header, stems, strict=True)
    ]
    for number, pair in enumerate(_PAIRED_NAMES):
        for role, word in zip(_NAMES, pair, strict=True):
            if role not in roles and word in stems and (number < 2 or {*pair} <= {*stems}):
                roles[stems.index(word)] = role
    people = [n for n, stem in enumerate(stems) if stem in _KINDS_OF_NODE]
    occasions = [n for n, name in enumerate(header) if is_occasion(name)]
    if two_mode and not any(roles) and len(people) == len(occasions) == 1:
        roles[min(people + occasions)], roles[max(people + occasions)] = "source", "target"
    return roles


def speak_of_senders(source: str, target: str) -> bool:
    return (_stem(source), _stem(target)) in _SENDING


def named_header(table: Table, options: Options) -> int | None:
    """The row that names the source and target columns, if there is one."""
    if options.header is False:
        return None
    given = [column for column in options.asked_columns if not str(column).lstrip("#").isdecimal()]
    for number, row in enumerate(table.rows[:TITLE_ROWS]):
        if given:
            found = {plain(str(column)) for column in given} <= set(map(plain, row))
        else:
            # Further down or in a wide table, "i" and "j" are likelier to be nodes.
            lettered = number == 0 and (len(row) < 5 or plain(row[0]) in {"t", "time"})
            names = row if lettered else [cell for cell in row if len(cell) > 1]
            found = {"source", "target"} <= set(roles_of(names, options.two_mode))
            found &= number == 0 or not {"u", "v"} <= set(row)
        # A title can use the same words, but is seldom as wide as the row below.
        below = table.rows[number + 1 : number + 2] or [row]
        if found and (
            len(below[0]) == len(row)
            or (number == 0 and (_lacks_corner(table) or plain(row[-1]) in WEIGHTS))
        ):
            return number
    return None


def with_uncommented_header(table: Table, options: Options) -> Table:
    """SNAP and Netzschleuder name their columns in a comment."""
    commented = table.with_commented_header()
    if commented is None or options.header is False or named_header(table, options) is not None:
        return table
    if has_words_over_numbers(table, options):
        return table
    announced = options.header and any(map(is_number, table.rows[0][:2]))
    return commented if announced or named_header(commented, options) == 0 else table


def split_header(table: Table, options: Options) -> tuple[list[str] | None, Table]:
    """The header, if there is one, and the rows below it."""
    start = named_header(table, options)
    if start is None and not (options.within or options.questions):  # as person and event are
        start = named_header(table, replace(options, two_mode=True))
    table = table.skip_title(table.title_length() if start is None else start)
    if start is None and not _has_header(table, options):
        return None, table
    header = [""] * _lacks_corner(table) + table.rows[0]
    body = table.after(1)
    while len(body.rows) > 3 and start is not None and _are_captions(body, header, options):
        table.source.skip("a row of captions", holds_data=False)
        body = body.after(1)
    return header, body


def _are_captions(body: Table, header: list[str], options: Options) -> bool:
    """Whether the first row says what each column holds, in words that are found nowhere else."""
    ends = [n for n, role in enumerate(roles_of(header, options.two_mode)) if role]
    first, sample = body.rows[0], body.only(range(min(len(body.rows), 2000)))
    later = {cell for n in ends for cell in sample.column(n)[1:]}
    if len(first) < len(header) or not ends or any(is_value(first[n]) for n in ends):
        return False
    if any(_is_node(first[n], options) or first[n] in later for n in ends):
        return False
    longest = {n: max(len(cell.split()) for cell in sample.column(n)[1:]) for n in ends}
    wordy = all(len(first[n].split()) > longest[n] for n in ends) or any(roles_of(first))
    return wordy or has_words_over_numbers(sample, options)


def _lacks_corner(table: Table) -> bool:
    """R's write.table numbers the rows and gives that column no name."""
    if len(table.rows[0]) != table.width - 1:
        return False
    return table.column(0)[1:] == [str(number) for number in range(1, len(table.rows))]


def _is_node(cell: str, options: Options) -> bool:
    return match_ids([cell], options.known_ids or [])[0] != [None]


def has_words_over_numbers(table: Table, options: Options) -> bool:
    for index, cell in enumerate(table.rows[0]):
        if not is_value(cell, options.codes):
            cells = set(table.column(index)[1:])
            numeric = all(is_value(c, options.codes) for c in cells) and any(map(is_number, cells))
            dated = bool(cells) and are_moments(cells) and not are_moments([cell])
            if (numeric or dated) and not _is_node(cell, options):
                return True
    return False


def _has_header(table: Table, options: Options) -> bool:
    if options.header is not None or len(table.rows) == 1:
        return bool(options.header)
    if has_words_over_numbers(table, options):
        return True
    first, later = table.rows[0], {cell for row in table.rows[1:] for cell in row}
    if any(cell in later or is_number(cell) for cell in first[:2]):
        return False
    kinds = {cell.casefold().removesuffix("id").strip(" _.") for cell in first[:2]}
    if any(roles_of(first, two_mode=True)) or (options.two_mode and kinds & _KINDS_OF_NODE):
        return True
    stems = {re.sub(r"\W*([12]|\b[ab])$", "", cell.casefold()) for cell in first[:2]}
    if len(stems) == 1 and not any(cell.casefold().startswith((*stems,)) for cell in later):
        return True  # as name1 and name2 are
    if options.known_ids is not None:
        return not any(_is_node(cell, options) for cell in first[:2])
    raise question("header", f"{table.where(0)}: {some(first)} could be a header or a tie.")

"""Trying out the readings of a doubt, so that only those that work and differ are proposed."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from lpjmm._base.errors import Doubt, InputError, Reading
from lpjmm._network.network import Network, layers_of
from lpjmm._readers.options import CODE_LISTS, codes

Read = Callable[[Reading], tuple[Network, list[str]]]  # a network, and the warnings on it

_MOST_COMMANDS = 12  # once that many are foreseen, further doubts get their likeliest reading
_MOST_DOUBTS = 10
_LISTS = (*CODE_LISTS, "within")


class _Outcome(NamedTuple):
    causes: tuple[str, ...]
    meanings: tuple[str, ...]
    options: Reading
    result: tuple[Network, list[str]] | InputError


def only_reading(read: Read, given: Reading) -> tuple[Network, list[str]]:
    """What `read` gives if all readings agree. Otherwise a doubt with all that work."""
    outcomes = list(_outcomes(read, given, (), (), 1))
    causes, meanings, _, result = outcomes[0]
    if not causes:
        if isinstance(result, InputError):
            raise result
        return result
    prints = [
        None if isinstance(o.result, InputError) else _fingerprint(o.result[0]) for o in outcomes
    ]
    if not any(prints):
        raise InputError(f"{causes[0]} If {meanings[0]}, that is not all: {result}")
    if len(prints) > 1 and len(set(prints)) == 1 and not isinstance(result, InputError):
        return result
    distinct = [o for n, o in enumerate(outcomes) if prints[n] and prints[n] not in prints[:n]]
    raise Doubt(
        " ".join(dict.fromkeys(cause for outcome in distinct for cause in outcome.causes)),
        {
            ", and ".join(outcome.meanings): {
                name: value for name, value in outcome.options.items() if value is not given[name]
            }
            for outcome in distinct
        },
    )


def _outcomes(
    read: Read, options: Reading, causes: tuple[str, ...], meanings: tuple[str, ...], foreseen: int
) -> Iterator[_Outcome]:
    try:
        result: Any = read(options)
    except InputError as error:
        result = error.with_traceback(None)  # which would keep all that was read
    if isinstance(result, Doubt) and result.settled:
        yield from _outcomes(read, merged(options, result.options), causes, meanings, foreseen)
    elif isinstance(result, Doubt) and (result.cause in causes or len(causes) == _MOST_DOUBTS):
        yield _Outcome(causes, meanings, options, InputError(result.cause))
    elif isinstance(result, Doubt):
        choices = [item for item in result.choices.items() if _agree(options, item[1])]
        if not (choices := choices[: max(1, _MOST_COMMANDS // foreseen)]):
            yield _Outcome(causes, meanings, options, InputError(result.cause))
        for meaning, more in choices:
            so_far = (*causes, result.cause), (*meanings, meaning)
            yield from _outcomes(read, merged(options, more), *so_far, foreseen * len(choices))
    else:
        yield _Outcome(causes, meanings, options, result)


def _agree(given: Any, more: Any) -> bool:
    """Whether options add to those given, and contradict none."""
    if isinstance(given, Mapping) and isinstance(more, Mapping):
        return all(name in _LISTS or _agree(given.get(name), more[name]) for name in more)
    return given is None or given == more or isinstance(more, Mapping)


def merged(options: Reading, more: Reading) -> Reading:
    """As repeated flags are: lists of codes and dicts grow, and the rest is set."""
    joined = dict(options)
    for name, value in more.items():
        if name in _LISTS:
            value = [*dict.fromkeys([*codes(options[name]), *codes(value)])]
        elif isinstance(value, Mapping) and isinstance(options[name], Mapping):
            value = {**options[name], **value}
        joined[name] = value
    return joined


def _fingerprint(network: Network) -> bytes:
    digest = hashlib.sha256(repr((network.nodes, network.directed, network.negative)).encode())
    parts: list[Any] = [network.attribute]
    for layer in layers_of(network):
        parts += [layer.ties, layer.weights, layer.missing, layer.silent, layer.unseen]
        parts.append(layer.possible.count())
    for part in parts:
        digest.update(b"|" if part is None else np.asarray(part).tobytes() + b"|")
    return digest.digest()

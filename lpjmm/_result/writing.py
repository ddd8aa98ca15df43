"""The part of `Fit` that writes files, each from a copy that holds only what may be written."""

import copy
import os
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np

from lpjmm._base.disk import require_free, same_file
from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import warn
from lpjmm._base.types import Ints
from lpjmm._communities.rule import Finder
from lpjmm._model.settings import Settings
from lpjmm._posterior.draws import Posterior
from lpjmm._privacy import shuffle
from lpjmm._privacy.disclosure import Choice, Disclosure, choose, restricted
from lpjmm._result import contents, storage
from lpjmm._result.grouping import Grouping

_OF_COLUMNS = "_distinctions"  # the one cached answer that rests on the whole node table


class Writing(Grouping):
    # The report builds on this class, so it hands it these.
    _write_page: ClassVar[Callable[[Any, str | os.PathLike[str], bool, bool], Path]]
    _write_table: ClassVar[Callable[[Any, str | os.PathLike[str], bool], Path]]

    def __init__(
        self,
        posterior: Posterior,
        settings: Settings,
        seconds: float,
        versions: dict[str, str],
        disclosure: Disclosure | None = None,
    ) -> None:
        self.network = posterior.network
        self.settings = settings
        self.seconds = seconds
        self.versions = versions
        self._posterior = posterior
        self._disclosure = disclosure or Disclosure()
        self._finders = {}
        self._source: Path | None = None  # the file that it was loaded from
        self._seed = settings.seed
        self._name = settings.model.upper()

    @property
    def key_file(self) -> Path | None:
        """The CSV file that gives each id's pseudonym. A saved fit does not know where it is."""
        return None if self._disclosure.key is None else self._disclosure.key.path

    def report(
        self,
        path: str | os.PathLike[str],
        describe: Any = None,
        *,
        overwrite: bool = False,
        progress: bool = True,
    ) -> Path:
        """Write the report, one HTML file that needs no connection, and return its path.

        Of the node table it holds only the attribute, the covariates and the columns that were
        described. `describe` adds others that this fit holds: a list, or "all".
        """
        choice = self._choice(describe)
        shown = self._disclosed(choice)
        written = shown._write_page(path, overwrite, progress)
        for name in vars(shown).keys() - {_OF_COLUMNS}:  # so that nothing is worked out twice
            vars(self._as_written).setdefault(name, vars(shown)[name])
        for sentence in choice.advice() if progress else ():
            print(sentence, file=sys.stderr)
        return written

    def table(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the associations and the effects as a journal's regression table.

        The name's ending chooses the format: .tex, .docx, .md or .html.
        """
        return self._disclosed()._write_table(path, overwrite)

    def save(
        self, path: str | os.PathLike[str], describe: Any = None, *, overwrite: bool = False
    ) -> None:
        """Write one netCDF file, which `lpjmm.load` opens without Stan.

        It holds the columns that `report` would. If you never set `describe`, it warns of the rest.
        """
        target, choice = Path(path), self._choice(describe)
        require_free(target, overwrite)
        is_unasked = choice.left_out and describe is None and self._disclosure.described is None
        if is_unasked and self._source and same_file(target, self._source):
            raise InputError(
                f"{target} would lose the column(s) {some(choice.left_out)}. Choose another name, "
                "or say which to keep: describe='all', a list, or [] for none."
            )
        storage.write(target, self._disclosed(choice)._encoded())
        for sentence in choice.advice() if is_unasked else ():
            warn(sentence, UserWarning)

    def _encoded(self) -> bytes:
        parts = self._posterior, self.settings, self.seconds, self.versions, self._disclosure
        return storage.encode(*contents.pack(*parts))

    def _choice(self, describe: Any = None) -> Choice:
        return choose(self._posterior.terms, self._disclosure, describe)

    def _disclosed(self, choice: Choice | None = None) -> Self:
        """What knows nothing private cannot write it, in any sentence, table or figure."""
        source, choice = self._as_written, choice or self._choice()
        terms, disclosure = restricted(
            source._posterior.terms, self._disclosure, choice, self.network, self._order
        )
        shown = copy.copy(source)  # with all that has been worked out
        vars(shown).pop(_OF_COLUMNS, None)
        shown.network, shown._disclosure = terms.network, disclosure
        shown._posterior = replace(source._posterior, network=terms.network, terms=terms)
        return shown

    @property
    def _as_written(self) -> Self:
        return self._twin if self._disclosure.key else self

    @property
    def _order(self) -> Ints:
        """Of the nodes in files and plots."""
        if self._disclosure.key is None:
            return np.arange(len(self.network.nodes))
        return shuffle.neutral_order(self._posterior)

    @cached_property
    def _twin(self) -> Self:
        """This fit under its pseudonyms."""
        assert self._disclosure.key is not None
        posterior = shuffle.shuffled(self._posterior, self._order, self._disclosure.key.pseudonyms)
        return type(self)(posterior, self.settings, self.seconds, self.versions)

    def _new_finder(self, adjusted: bool, layer: int | None) -> Finder:
        if self._disclosure.key is None:
            return super()._new_finder(adjusted, layer)
        # The search depends on the nodes' order, and must find what the files will say.
        return self._twin._finder(adjusted, layer).renumbered(self._order)

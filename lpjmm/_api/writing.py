"""The part of `Fit` that writes files. The report loads on first use, as does matplotlib."""

import os
import sys
from pathlib import Path
from typing import Any

from lpjmm._api.network import published
from lpjmm._base.checks import one_of
from lpjmm._base.disk import require_free, same_file, write_whole
from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import warn
from lpjmm._export import storage
from lpjmm._findings.findings import Findings


class Writing:
    def __init__(self, findings: Findings, source: Path | None = None) -> None:
        self._findings, self._source = findings, source  # the file that it was loaded from
        self.network, self.settings = published(findings.network), findings.settings
        self.seconds, self.versions = findings.seconds, findings.versions

    @property
    def key_file(self) -> Path | None:
        """The CSV file that gives each id's pseudonym. A saved fit does not know where it is."""
        return None if self._findings.disclosure.key is None else self._findings.disclosure.key.path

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
        from lpjmm._report.web.page import write_page

        choice = self._findings.choice(describe)
        written = write_page(shown := self._findings.disclosed(choice), path, overwrite, progress)
        self._findings.learn_from(shown)
        for sentence in choice.advice() if progress else ():
            print(sentence, file=sys.stderr)
        return written

    def table(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the effects as a journal's regression table.

        The name's ending chooses the format: .tex, .docx, .md or .html.
        """
        from lpjmm._report.paper.table_formats import FORMATS

        target = Path(path)
        one_of("The ending of the table's name", target.suffix.lower(), FORMATS)
        require_free(target, overwrite)
        write_whole(target, FORMATS[target.suffix.lower()](self._panels()))
        return target

    def _panels(self) -> Any:
        from lpjmm._report.paper.regression_table import panels

        return panels(self._findings.disclosed())

    def methods(self) -> str:
        """A paragraph that describes this fit, then its references, and those again as BibTeX."""
        from lpjmm._report.paper.study_methods import methods_of

        return str(methods_of(self._findings))

    def save(
        self, path: str | os.PathLike[str], describe: Any = None, *, overwrite: bool = False
    ) -> None:
        """Write one netCDF file, which `lpjmm.load` opens without Stan.

        It holds the columns that `report` would. If you never set `describe`, it warns of the rest.
        """
        target, choice = Path(path), self._findings.choice(describe)
        require_free(target, overwrite)
        is_unasked = (
            choice.left_out and describe is None and self._findings.disclosure.described is None
        )
        if is_unasked and self._source and same_file(target, self._source):
            raise InputError(
                f"{target} would lose the column(s) {some(choice.left_out)}. Choose another name, "
                "or say which to keep: describe='all', a list, or [] for none."
            )
        storage.write(target, self._findings.disclosed(choice).encoded())
        for sentence in choice.advice() if is_unasked else ():
            warn(sentence, UserWarning)

"""The register of tables and figures. Each declares its caption and the fits that it reads."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from replication.run.profiles import Profile
from replication.run.store import Store
from replication.run.studies import Spec

Builder = TypeVar("Builder", bound=Callable[[Store], Any])
Fits = Iterable[Spec] | Callable[[Profile], Iterable[Spec]]


@dataclass(frozen=True, eq=False)
class Output:
    name: str  # such as table-9
    caption: str
    declared: Fits
    build: Callable[[Store], Any]
    on_request: bool = False  # a whole run leaves it out

    def fits(self, profile: Profile) -> list[Spec]:
        return list(self.declared(profile) if callable(self.declared) else self.declared)

    @property
    def title(self) -> str:
        kind, number, *variant = self.name.split("-")
        if not number.isdecimal():
            return f"{kind.capitalize()} ({' '.join([number, *variant])})"
        return f"{kind.capitalize()} {number}" + (f" ({' '.join(variant)})" if variant else "")

    @property
    def is_variant(self) -> bool:
        """Such as table-9-once, which is set beside Table 9 and not scored."""
        return self.name.count("-") > 1

    @property
    def is_figure(self) -> bool:
        return self.name.startswith("figure")


REGISTER: dict[str, Output] = {}


def output(caption: str, fits: Fits = (), on_request: bool = False) -> Callable[[Builder], Builder]:
    """Register a function named like table_9 or figure_6."""

    def register(build: Builder) -> Builder:
        name = build.__name__.replace("_", "-")
        REGISTER[name] = Output(name, caption, fits, build, on_request)
        return build

    return register

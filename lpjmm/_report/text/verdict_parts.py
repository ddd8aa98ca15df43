"""What every verdict is made of."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from lpjmm._claims.claim import Claim
from lpjmm._claims.wording import counted

EFFECTS, OUTCOMES = LISTED = "Effects", "Outcomes"  # the answers that are lists
LEADING, _MOST_SENTENCES = 4, 10


@dataclass(frozen=True)
class Verdict:
    """The `lead` opens the report, and `answers` has the sentences under each question."""

    headline: str
    lead: list[str]
    answers: dict[str, list[str]]

    def __str__(self) -> str:
        return "\n".join(
            "\n- ".join([f"{question}:", *text])
            if question in LISTED
            else f"{question}: {' '.join(text)}"
            for question, text in self.answers.items()
        )


def sentences_of(claims: Iterable[Claim]) -> list[str]:
    return [*dict.fromkeys(claim.sentence for claim in claims)]


def at_most(sentences: list[str]) -> Iterator[str]:
    yield from sentences[:_MOST_SENTENCES]
    if more := len(sentences[_MOST_SENTENCES:]):
        yield f"The table of claims has {counted(more, 'more sentence')}."

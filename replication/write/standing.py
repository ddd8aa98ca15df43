"""The twelve verdicts, and how they stand beside those of the published report."""

import pandas as pd

from replication.judge import claims, lawyers, masks
from replication.judge.verdicts import Judgement
from replication.pipeline import lacking_data
from replication.run.compute import ROOT
from replication.run.runner import run_fits
from replication.run.store import Store
from replication.run.studies import Spec
from replication.write.formats import markdown

CLAIMS = (*claims.CLAIMS[:2], *masks.CLAIMS, *claims.CLAIMS[2:], *lawyers.CLAIMS)
PUBLISHED_REPORT = ROOT / "docs" / "replication"
VERDICTS = "verdicts.csv"
_NOT_RUN = "not run"


def fit_for_verdicts(store: Store, workers: int, scheduler: str | None) -> dict[Spec, str]:
    """Only the fits that they read. Returns the failures."""
    specs = dict.fromkeys(spec for claim in CLAIMS for spec in claim.fits(store.profile))
    absent = lacking_data(specs, store)
    return run_fits([spec for spec in specs if spec not in absent], store, workers, scheduler)


def judge_all(store: Store) -> dict[str, Judgement]:
    found = {}
    for claim in CLAIMS:
        specs = list(claim.fits(store.profile))
        is_ready = not lacking_data(specs, store) and all(map(store.has, specs))
        found[claim.text] = claim.judge(store) if is_ready else Judgement(_NOT_RUN, "")
    return found


def verdict_table(judgements: dict[str, Judgement]) -> pd.DataFrame:
    rows = [(claim, judgement.verdict) for claim, judgement in judgements.items()]
    return pd.DataFrame(rows, columns=["claim", "verdict"])


def beside_published(judgements: dict[str, Judgement]) -> str:
    table = verdict_table(judgements).rename(columns={"verdict": "this run"})
    published = pd.read_csv(PUBLISHED_REPORT / VERDICTS, index_col="claim")["verdict"]
    table["published"] = table["claim"].map(published)
    judged = table[table["this run"] != _NOT_RUN]
    other = judged["claim"][judged["this run"] != judged["published"]]
    lines = [
        f"{len(judged) - len(other)} of this run's {len(judged)} verdicts are those of the "
        "published report.",
        *(f"Differs: {claim}." for claim in other),
    ]
    return "\n".join([markdown(table), "", *lines])

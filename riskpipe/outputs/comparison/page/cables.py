"""The section on how the cables were followed from one run to the other."""

import numpy as np
import pandas as pd

from riskpipe.indexing import take
from riskpipe.outputs.comparison.following.pairing import BY_ID, METHODS, REASONS
from riskpipe.outputs.comparison.following.result import Following
from riskpipe.outputs.comparison.page.tables import CABLES, LENGTH_KM, NEW_ID, OLD_ID, Tables, column
from riskpipe.outputs.report.blocks import ReportSection, section
from riskpipe.outputs.text.wording import capital, percent
from riskpipe.schema.base import SHARE, TEXT

_MANY = 0.05


def lost_share(following: Following) -> float:
    """The share of the old length that is in doubt, or gone without trace."""
    lost = following.old.doubtful | following.old.unmatched
    return float(np.average(lost, weights=following.old_records.length_m + 1e-9))


def following_cautions(following: Following) -> list[str]:
    if (share := lost_share(following)) <= _MANY:
        return []
    return [
        f"{percent(share)} of the earlier run's length was not found in the later one, or not beyond doubt. "
        "What this page says of single cables leaves it out."
    ]


def cables_section(following: Following, tables: Tables) -> ReportSection:
    old, new, pairs = following.old_records, following.new_records, following.pairs
    main = pairs.sort_values("old_share", ascending=False).drop_duplicates("old")
    method = np.full(len(old), -1)
    method[main["old"]] = np.where(main["is_renewal"], len(METHODS), main["method"])
    is_alone, new_is_alone = method < 0, np.bincount(pairs["new"], minlength=len(new)) == 0
    kinds = [(f"Followed by {words}", old, method == number) for number, words in enumerate(METHODS)] + [
        ("Replaced by a cable in its place or under its id", old, method == len(METHODS)),
        ("Listed as removed", old, is_alone & (following.old.renewed > 0)),
        ("Gone from the register", old, following.old.unmatched),
        ("In doubt, and not followed", old, following.old.doubtful),
        ("New run only: laid since", new, new_is_alone & (following.new.renewed > 0)),
        ("New run only: older, and new to the register", new, following.new.unmatched),
        ("New run only: in doubt", new, following.new.doubtful),
    ]
    totals = pd.DataFrame(
        {"what": what, "cables": rows.sum(), "length_km": records.length_m[rows].sum() / 1000}
        for what, records, rows in kinds
        if rows.any()
    )

    def named(rows: pd.DataFrame, code: str, words: tuple[str, ...]) -> pd.DataFrame:
        return rows.reset_index(drop=True).assign(
            cable_id=take(old.ids, rows["old"].to_numpy()),
            new_id=take(new.ids, rows["new"].to_numpy()),
            why=take(pd.Series([capital(text) for text in words], dtype=TEXT), rows[code].to_numpy()),
        )

    kept = following.kept_pairs
    renamed = named(kept[kept["method"] != BY_ID].sort_values("old_share", kind="stable"), "method", METHODS)
    share = column("old_share", "number", "Share of the old cable", SHARE)
    blocks = [
        tables.of(
            "What became of the cables", "", totals, [column("what", "text", "Cable"), CABLES, LENGTH_KM]
        ),
        tables.of(
            "Cables in doubt",
            "Each is given with one cable that it might be. They were not matched.",
            named(following.doubts.drop_duplicates("old"), "reason", REASONS),
            [OLD_ID, column("new_id", "text", "It might be"), column("why", "text", "The doubt")],
            is_folded=True,
        ),
        tables.of(
            "Cables followed by other means than their id",
            "Those that were split come first.",
            renamed,
            [OLD_ID, NEW_ID, column("why", "text", "Followed by"), share],
            is_folded=True,
        ),
    ]
    lead = "A cable is followed by its id, its segments, its place or its record, where that leaves no doubt."
    return section("cables", "Which cable is which?", [lead, *following.notes], blocks)

"""Whatever the names and the order of the columns, `init` is right or says that it cannot tell."""

import numpy as np
import pandas as pd
import pytest

from tests.inputs.autoconfig.exports import grid, init


def decoys(random, rows, dates):
    """Columns that resemble ours, and are none of them."""
    pool = {
        "phone": random.integers(10**9, 2 * 10**9, rows),
        "depth": random.uniform(0.5, 1.2, rows).round(2),
        "crew": random.integers(1, 60, rows),
        "exported": "2024-03-14",
        "tested": pd.Series(dates).sample(frac=1, random_state=1).where(random.random(rows) < 0.1).array,
        "street": random.choice(["High St", "Mill Rd", "Kerkstraat"], rows),
        "flag": random.choice(["Y", "N"], rows),
        "size": random.choice([95, 150, 240], rows),
        "blank": None,
        "zero": 0,
    }
    return {name: pool[name] for name in random.choice(list(pool), 6, replace=False)}


def disguised(random, table, dates):
    """The table with decoys, shuffled and renamed, and the new name of each column."""
    table = table.assign(**decoys(random, len(table), dates))
    order = random.permutation(table.columns)
    names = {name: f"col{place}" for place, name in enumerate(order, 1)}
    return table[order].rename(columns=names).sample(frac=1, random_state=0), names


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_shuffled_renamed_and_decoy_columns(tmp_path, seed):
    random = np.random.default_rng(seed)
    register, log = grid(seed)
    if seed % 2:
        register = register.drop(columns="wkt")
    if seed % 3 == 0:
        numbers = dict(zip(register["segment_id"], random.choice(90_000, 120, replace=False), strict=True))
        register["segment_id"], log["asset_id"] = (
            register["segment_id"].map(numbers),
            log["asset_id"].map(numbers),
        )
    register, in_register = disguised(random, register, np.resize(log["started"].dt.date, len(register)))
    log, in_log = disguised(random, log, log["started"].dt.date)
    draft = init(tmp_path, **dict(zip(random.permutation(["a", "b"]), (register, log), strict=True)))

    cables, outages = draft.columns("cables"), draft.columns("outages")
    assert {"segment_id", "installed"} <= set(cables) and {"started", "restored", "asset_id"} <= set(outages)
    ends = ("from_node", "to_node")  # a cable has no direction
    assert {cables.pop(end, None) for end in ends} in ({None}, {in_register[end] for end in ends})
    assert outages.pop("outage_id") in (in_log["outage_id"], in_log.get("phone"))  # either tells rows apart
    assert cables.items() <= in_register.items() and outages.items() <= in_log.items()
    if "wkt" in cables or "length_m" in cables:
        assert "100% link to a cable" in draft.check()
    else:
        assert "cannot tell which column is length_m" in draft.printed

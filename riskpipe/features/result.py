"""What the features stage hands on."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Features:
    """The covariates that the models are given, and the indicators that are published.

    >>> materials = pd.DataFrame({"material": ["PILC", "XLPE"]})
    >>> features = Features(materials, ["material"], pd.DataFrame(), {}, pd.DataFrame())
    >>> features.covariates[features.requested].shape
    (2, 1)
    """

    covariates: pd.DataFrame
    """Aligned with the network's cables: float and text columns, with what is unknown left missing.

    No value depends on an outage or a repair piece.
    """
    requested: list[str]
    """The covariates that the user asked for, or the default ones."""
    cables: pd.DataFrame
    """Aligned with the network's cables: `failures_observed` and `quality_class`, over the whole period."""
    tables: dict[str, pd.DataFrame]
    findings: pd.DataFrame

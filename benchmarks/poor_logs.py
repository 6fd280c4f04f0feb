"""What a poorer log or register costs, on synthetic towns: `python -m benchmarks.poor_logs [TOWNS]`."""

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.figures import Figure, show
from benchmarks.linking import LinkedTown, link_town
from riskpipe.arrays import Bools, Floats
from riskpipe.config.loading import load_config
from riskpipe.config.root import Config
from riskpipe.features import build_features
from riskpipe.forecast import forecast_failures
from riskpipe.forecast.validation.scores import Ranking
from riskpipe.indexing import take
from riskpipe.inputs import CableInputs
from riskpipe.inputs.tables.map_layers import read_layers
from riskpipe.network import Links, Network, build_network, link_outages
from riskpipe.sample import write_town

PLACES = ["asset_id", "connection_id", "postcode", "house_number"]


@dataclass(frozen=True)
class Trial:
    """A town, and the failures that its cables in service should truly have in the next five years."""

    town: LinkedTown
    config: Config
    truth: Floats

    @classmethod
    def of(cls, folder: Path) -> "Trial":
        town, truth = link_town(folder), pd.read_csv(folder / "truth" / "cables.csv")
        cable = town.network.segments.set_index("segment_id")["cable"][truth["segment_id"]]
        expected = np.bincount(cable, truth["expected_failures"].fillna(0), len(town.network.cables))
        return cls(town, load_config(folder / "riskpipe.toml"), expected[town.network.cables["in_service"]])

    @property
    def cables(self) -> pd.DataFrame:
        return self.town.network.cables.query("in_service")

    def link(self, inputs: CableInputs, network: Network) -> Links:
        return link_outages(inputs, network, self.config.linking, self.config.model.ageing_causes)

    def forecast(self, outages: pd.DataFrame, network: Network | None = None) -> Floats:
        inputs, network, model = (
            replace(self.town.inputs, outages=outages),
            network or self.town.network,
            self.config.model,
        )
        assert inputs.period is not None
        links, layers = self.link(inputs, network), read_layers(self.config.covariate_layers, inputs.frame)
        features = build_features(inputs, network, links, layers, model.covariates)
        forecast = forecast_failures(network, links, features, inputs.period, model, 5)
        return forecast.cables["expected_failures"].to_numpy(float)

    def capture(self, score: Floats) -> float:
        """The percentage of the true failures on the 10% of length with the highest score."""
        return 100 * float(Ranking(score, self.cables["length_m"].to_numpy(), self.truth).capture(0.1))


def without_places(town: LinkedTown, rows: Bools, **names: str) -> pd.DataFrame:
    """The log with no address, point or asset in `rows`, which get the named columns of the true cable."""
    assert town.inputs.outages is not None
    outages = town.inputs.outages.copy()
    outages.loc[rows, [*PLACES, "geometry"]] = None
    for ours, theirs in names.items():
        outages[ours] = take(town.network.cables[theirs], town.true_cable).where(rows)
    return outages


def without_pieces(network: Network) -> Network:
    """The network of a register that does not record its repairs."""
    segments = network.segments
    hidden = segments.assign(
        counted=segments["counted"] & ~segments["is_repair_piece"], is_repair_piece=False
    )
    return replace(network, pieces=network.pieces.iloc[:0], segments=hidden)


def overwritten(town: LinkedTown, *, by_year: bool) -> tuple[CableInputs, Bools]:
    """Replace a cable a month after one in five ageing faults, and overwrite its record.

    Returns the inputs, and which of their outages were on the cables that are gone.
    """
    outages, segments, cables = town.inputs.outages, town.inputs.segments.copy(), town.network.cables
    assert outages is not None and town.inputs.period is not None
    renewed = outages["started"] + pd.Timedelta(days=30)
    fatal = (np.random.default_rng(0).random(len(outages)) < 0.2) & (outages["cause"] == "ageing").to_numpy(
        bool
    )
    fatal &= cables["in_service"].to_numpy()[town.true_cable] & town.inputs.period.contains(renewed)
    day = renewed[fatal].groupby(town.true_cable[fatal]).min().dt.normalize()
    laid = day.dt.to_period("Y").dt.start_time if by_year else day
    new = town.network.segments["cable"].map(laid).astype(segments["installed"].dtype)
    segments["installed"], segments["material"] = (
        new.fillna(segments["installed"]),
        segments["material"].mask(new.notna(), "XLPE"),
    )
    ended = pd.Series(town.true_cable).map(day)
    kept = ~(outages["started"] > ended).to_numpy()
    inputs = replace(town.inputs, segments=segments, outages=outages[kept].reset_index(drop=True))
    return inputs, ended.notna().to_numpy()[kept]


def _figures(trial: Trial) -> Iterator[tuple[str, float, str]]:
    town, length_m = trial.town, trial.cables["length_m"].to_numpy()
    assert town.inputs.outages is not None
    every, bare = np.ones(len(town.true_cable), bool), without_pieces(town.network)
    feeders = without_places(town, every, network_id="feeder_id")
    for name, outages, network in (
        ("addresses, and repair pieces", town.inputs.outages, None),
        ("feeder names, and repair pieces", feeders, None),
        ("feeder names alone", feeders, bare),
        ("substation names alone", without_places(town, every, network_id="network_id"), bare),
    ):
        forecast = trial.forecast(outages, network)
        yield f"Capture at 10%: {name}", trial.capture(forecast / length_m), "%"
        yield f"Forecast over truth: {name}", forecast.sum() / trial.truth.sum(), ""
    yield "Capture at 10%: oldest first", trial.capture(-trial.cables["install_year"].to_numpy(float)), "%"

    regions = take(town.network.cables["region"], town.true_cable)
    district = regions.mode()[0]
    lost = (regions == district).to_numpy(bool) & (np.random.default_rng(0).random(len(regions)) < 0.5)
    inside = (trial.cables["region"] == district).to_numpy(bool)
    for name, outages in (
        ("all placed", town.inputs.outages),
        ("half unplaced, region in the log", without_places(town, lost, region="region")),
        ("half unplaced, region unknown", without_places(town, lost)),
    ):
        ratio = trial.forecast(outages)[inside].sum() / trial.truth[inside].sum()
        yield f"One district's forecast over truth: {name}", ratio, ""

    for dated, by_year in (("day", False), ("year", True)):
        inputs, is_gone = overwritten(town, by_year=by_year)
        outages = trial.link(
            inputs, build_network(inputs, trial.config.network, trial.config.linking)
        ).outages
        found = outages["asset_gone"].to_numpy()
        yield f"Overwritten, dated by {dated}: its outages recognised", 100 * found[is_gone].mean(), "%"
        yield f"Overwritten, dated by {dated}: other outages lost", 100 * found[~is_gone].mean(), "%"


def measure(quick: bool = False, towns: int = 5) -> list[Figure]:
    rows = []
    for seed in range(101, 101 + (1 if quick else towns)):
        with tempfile.TemporaryDirectory() as folder:
            write_town(Path(folder), seed=seed, plain=True)
            rows += _figures(Trial.of(Path(folder)))
    means = pd.DataFrame(rows, columns=["name", "value", "unit"]).groupby(["name", "unit"], sort=False).mean()
    return [Figure(name, value, unit) for (name, unit), value in means["value"].items()]


if __name__ == "__main__":
    show(measure(towns=int(sys.argv[1]) if sys.argv[1:] else 5))

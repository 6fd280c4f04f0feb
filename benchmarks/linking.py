"""How many outages of synthetic towns go to the right cable: ours beside the published algorithm."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean

import numpy as np
import pandas as pd
import shapely

from benchmarks.figures import Figure, show
from riskpipe.arrays import Ints
from riskpipe.config.loading import load_config
from riskpipe.config.network import LinkingSettings, NetworkSettings
from riskpipe.inputs import CableInputs, read_cable_inputs
from riskpipe.network import Links, Network, build_network, link_outages
from riskpipe.sample import write_town

SAMPLE = Path(__file__).parents[1] / "sample_data"
CONFIDENCE_BANDS = (0, 0.3, 0.6, 0.9, 0.99, 1)


@dataclass(frozen=True)
class LinkedTown:
    inputs: CableInputs
    network: Network
    links: Links
    true_cable: Ints

    def accuracy(self, cable: Ints) -> float:
        """The share of all outages, unlinked ones included, that `cable` has right."""
        return float(np.mean(cable == self.true_cable))


def link_town(folder: Path) -> LinkedTown:
    config = load_config(folder / "riskpipe.toml")
    inputs = read_cable_inputs(config.inputs, config.observation, [])
    network = build_network(inputs, config.network, config.linking)
    links = link_outages(inputs, network, config.linking, config.model.ageing_causes)
    truth = pd.read_csv(folder / "truth" / "outages.csv", index_col="outage_id")["segment_id"]
    cable_of = network.segments.set_index("segment_id")["cable"]
    return LinkedTown(inputs, network, links, cable_of[truth[links.outages["outage_id"]]].to_numpy())


def published_links(inputs: CableInputs, network: Network, *, fall_back: bool) -> Ints:
    """Link one outage at a time, as in figure 1 of Verweij, van Houwelingen and Prein.

    An address is traced to the cables that feed it, and a piece of the outage's year among them marks the
    failed one. Without an address, the nearest piece of that year does. With `fall_back`, it also does when
    the trace finds no piece, which is a kinder reading than the pseudocode's. The algorithm is given
    our cables and our trace, and the asset ids that the log has.
    """
    assert inputs.outages is not None and inputs.connections is not None and network.connections is not None
    segments = network.segments.assign(geometry=inputs.segments.geometry)
    cable_of = dict(zip(segments["segment_id"], segments["cable"], strict=True))
    pieces = dict(list(segments[segments["is_repair_piece"]].groupby("install_year")))
    houses = inputs.connections.assign(branch=network.connections["branch"])
    addresses = {(house.postcode, house.house_number): house for house in houses.itertuples()}
    branch_cable, upstream = network.branches["cable"].to_numpy(), network.branches["upstream"].to_numpy()

    def link(outage: pd.Series) -> int:
        if pd.notna(outage.asset_id):
            return cable_of.get(outage.asset_id, -1)
        of_year, place = pieces.get(outage.started.year), getattr(outage, "geometry", None)
        if of_year is None:
            return -1
        house = addresses.get((outage.postcode, outage.house_number)) if pd.notna(outage.postcode) else None
        if house is not None:
            branch, repaired = house.branch, set(of_year["cable"])
            while branch >= 0:
                if branch_cable[branch] in repaired:
                    return branch_cable[branch]
                branch = upstream[branch]
            place = house.geometry if fall_back else None
        if place is None:
            return -1
        return of_year["cable"].iloc[shapely.distance(place, of_year["geometry"].to_numpy()).argmin()]

    return np.array([link(outage) for outage in inputs.outages.itertuples()])


def calibration(towns: list[LinkedTown]) -> pd.DataFrame:
    """Return by band of confidence the number of links, their mean confidence and the share right."""
    links = pd.concat(
        town.links.outages.assign(right=lambda o, t=town: o["cable"] == t.true_cable) for town in towns
    )
    links = links[links["cable"] >= 0]
    band = pd.cut(links["link_confidence"], CONFIDENCE_BANDS, include_lowest=True)
    return links.groupby(band, observed=True).agg(
        links=("right", "size"), confidence=("link_confidence", "mean"), right=("right", "mean")
    )


def measure(quick: bool = False) -> list[Figure]:
    sample, others = link_town(SAMPLE), []
    for seed in range(101, 103 if quick else 111):
        with tempfile.TemporaryDirectory() as folder:
            write_town(Path(folder), seed=seed, plain=True)
            others.append(link_town(Path(folder)))

    figures = []
    for name, towns in (("sample town", [sample]), (f"{len(others)} other towns", others)):
        ours = [100 * town.accuracy(town.links.outages["cable"].to_numpy()) for town in towns]
        figures.append(Figure(f"Outages on the right cable, {name}", fmean(ours), "%", at_least=93))
        if len(towns) > 1:
            figures.append(Figure("The worst of those towns", min(ours), "%", at_least=93))
        for reading, fall_back in (("as printed", False), ("with a spatial join when the trace fails", True)):
            theirs = [t.accuracy(published_links(t.inputs, t.network, fall_back=fall_back)) for t in towns]
            figures.append(Figure(f"Published algorithm {reading}, {name}", 100 * fmean(theirs), "%"))
    inputs, linking = replace(sample.inputs, sources=None), LinkingSettings()
    untraced = link_outages(inputs, build_network(inputs, NetworkSettings(), linking), linking, None)
    accuracy = 100 * sample.accuracy(untraced.outages["cable"].to_numpy())
    figures.append(Figure("Outages on the right cable, sample town without its sources", accuracy, "%"))
    for band in calibration([sample, *others]).itertuples():
        name = f"Right among {band.links:,} links with a mean confidence of {100 * band.confidence:.1f}%"
        figures.append(Figure(name, 100 * band.right, "%"))
    return figures


if __name__ == "__main__":
    show(measure())

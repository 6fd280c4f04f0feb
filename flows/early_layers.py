"""Layers that no later stage changes. The worker writes them while the run goes on."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from riskpipe.config.root import Config
from riskpipe.outputs.gis.geopackage_tables import add_layers
from riskpipe.outputs.storage.folder import OutputFolder
from riskpipe.parallel import Later
from riskpipe.schema.published import PUBLISHED

from .executor import Executor
from .study import Study

ADDED_TO_LATER = ("cables", "networks", "findings")


class EarlyLayers:
    def __init__(self, config: Config, folder: OutputFolder, later: Later | None) -> None:
        self._config, self._folder, self._later = config, folder, later
        self._written: dict[str, tuple[pd.DataFrame, pd.DataFrame]] = {}
        """Each table as the study had it, and as it was published."""

    def add(self, study: Study) -> None:
        """Hand over the tables of `risk.gpkg` that are new in `study`."""
        if self._later is None:
            return
        new = {
            name: (rows, study.as_published(name))
            for name, rows in study.tables.items()
            if PUBLISHED[name].file == "risk" and name not in (*ADDED_TO_LATER, *self._written)
        }
        contents = [(PUBLISHED[name], published) for name, (_, published) in new.items()]
        add_layers(self._folder.ahead / "risk.gpkg", contents, self._config, self._later)
        self._written |= new

    def unchanged_in(self, study: Study) -> dict[str, pd.DataFrame]:
        """The tables that need not be written again, as no stage has replaced them."""
        return {
            name: published for name, (rows, published) in self._written.items() if study.tables[name] is rows
        }


@contextmanager
def early_layers(executor: Executor, config: Config, folder: OutputFolder) -> Iterator[EarlyLayers]:
    """The layers are written when the block has ended. With no worker, none is written early."""
    is_possible = executor.worker is not None
    try:
        if folder.ahead.exists():  # a run was killed
            shutil.rmtree(folder.ahead)
        folder.ahead.mkdir()
    except OSError:  # the last stage will say what is wrong with the disk
        is_possible = False
    with executor.meanwhile() as later:
        yield EarlyLayers(config, folder, later if is_possible else None)

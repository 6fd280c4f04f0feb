"""The background map. It is switched off and in no map theme, so QGIS asks for no tile until a user does."""

from dataclasses import dataclass
from urllib.parse import quote

from pyproj import CRS

from riskpipe.outputs.qgis.viewport import Viewport

TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


@dataclass(frozen=True)
class Background:
    source: str
    crs: CRS
    title: str = "Background, from the internet: © OpenStreetMap contributors"


def background_for(view: Viewport | None) -> Background | None:
    """A local grid has no place on the earth."""
    if view is None or view.crs is None or view.crs.geodetic_crs is None:
        return None
    return Background(f"type=xyz&url={quote(TILES, safe=':/')}&zmin=0&zmax=19", CRS.from_epsg(3857))

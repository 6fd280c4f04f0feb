from itertools import combinations

import numpy as np
import pytest

from riskpipe.outputs import palette

VISIONS = {
    "normal": np.eye(3),
    "protanopia": [
        [0.152286, 1.052583, -0.204868],
        [0.114503, 0.786281, 0.099216],
        [-0.003882, -0.048116, 1.051998],
    ],
    "deuteranopia": [
        [0.367322, 0.860646, -0.227968],
        [0.280085, 0.672501, 0.047413],
        [-0.01182, 0.04294, 0.968881],
    ],
    "tritanopia": [
        [1.255528, -0.076749, -0.178779],
        [-0.078411, 0.930809, 0.147602],
        [0.004733, 0.691367, 0.3039],
    ],
}
"""Machado, Oliveira and Fernandes (2009), at full severity, for linear RGB."""
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
SEEN_TOGETHER = {
    "plan over risk": [*palette.YEARS, *palette.RISK],
    "quality": list(palette.QUALITY.values()),
    "links": list(palette.LINK_METHODS.values()),
}


def cielab(colour, vision):
    rgb = np.array(palette.channels(colour)) / 255
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    xyz = TO_XYZ @ np.clip(VISIONS[vision] @ linear, 0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 4 / 29)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def difference(first, second, vision):
    return np.linalg.norm(cielab(first, vision) - cielab(second, vision))


@pytest.mark.parametrize("vision", VISIONS)
@pytest.mark.parametrize("map_", SEEN_TOGETHER)
def test_the_colours_of_one_map_stay_apart(map_, vision):
    assert min(difference(*pair, vision) for pair in combinations(SEEN_TOGETHER[map_], 2)) > 12


def test_the_measure_does_fail_red_against_green():
    assert difference("#d62728", "#2ca02c", "deuteranopia") < 12 < difference("#d62728", "#2ca02c", "normal")


@pytest.mark.parametrize("scale", [palette.RISK[::-1], palette.ramp(palette.YEARS, 30)])
def test_ordered_scales_keep_their_order_in_grey(scale):
    assert (np.diff([cielab(colour, "normal")[0] for colour in scale]) > 0).all()

import numpy as np
import pytest

from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.spelling import parse_voltage
from riskpipe.voltage import by_level, level_label, level_voltages, match_level


def test_near_voltages_are_one_level_named_after_the_commonest():
    given = np.array([0.22, 0.38, 0.38, 0.127, 10, 10.5, 10.5, 11, 13.8, 20, 22, np.nan, 0])
    levels = [0.38] * 4 + [10.5] * 4 + [13.8, 22, 22, np.nan, np.nan]
    assert level_voltages(given) == pytest.approx(levels, nan_ok=True)


def test_a_voltage_matches_its_level_or_none():
    assert match_level([0.23, 11, 33, np.nan], [0.4, 10]).tolist() == [0, 1, -1, -1]
    assert match_level([11], []).tolist() == [-1]


def test_labels_can_be_read_back():
    assert [level_label(kv) for kv in (10.50, 0.4, np.nan)] == ["10.5 kV", "0.4 kV", "unknown voltage"]
    assert [parse_voltage(text) for text in ("10.5 kV", "400V", "0,4", "11")] == [10.5, 0.4, 0.4, 11]
    with pytest.raises(ValueError, match="11 kV"):
        parse_voltage("MV")


def test_settings_are_keyed_by_the_registers_levels():
    findings = Findings()
    assert by_level({"230 V": 1, "33": 2}, [0.4, 11, np.nan], "x", findings) == {0.4: 1}
    assert findings.table()["value"].tolist() == ["33"]
    with pytest.raises(InputError, match="two entries"):
        by_level({"10": 1, "11": 2}, [11], "x", findings)

import pytest

from tests.features.small_grid import CABLES, CONNECTIONS, OUTAGES, SOURCES, features_of


@pytest.fixture
def run(tmp_path):
    def run(covariates=None, start="2010-01-01", model="", **changed):
        tables = {"cables": CABLES, "outages": OUTAGES, "connections": CONNECTIONS, "sources": SOURCES}
        lines = [f"[observation]\nstart = {start}\nend = 2019-12-31\n[model]\nageing_causes = ['ageing']"]
        lines.append(model)
        for name, text in (tables | changed).items():
            if text:
                (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
                lines.append(f"[inputs.{name}]\npath = '{name}.csv'")
        (tmp_path / "riskpipe.toml").write_text("\n".join(lines), encoding="utf-8")
        return features_of(tmp_path / "riskpipe.toml", covariates)[1]

    return run

"""A run's summary and key tables, as artifacts in Prefect."""

import json
import re

from prefect.artifacts import create_markdown_artifact, create_table_artifact

from riskpipe.outputs.text.digest import key_tables
from riskpipe.results import Results

from ..summary import Summary


def create_artifacts(results: Results, summary: Summary) -> None:
    paragraphs = [f"# {_plain(results.config.outputs.title)}", *map(_plain, summary.lines)]
    if summary.warnings:
        paragraphs += ["## To fix first", "\n".join(f"- {_plain(line)}" for line in summary.warnings)]
    create_markdown_artifact("\n\n".join(paragraphs), key="riskpipe-summary", description="Summary")
    for title, table in key_tables(results).items():
        key = "-".join(["riskpipe", *re.findall("[a-z0-9]+", title.lower())])
        rows = json.loads(table.to_json(orient="records", date_format="iso"))
        create_table_artifact(rows, key=key, description=title)


def _plain(text: str) -> str:
    """Users' text is never Markdown or HTML."""
    return re.sub(r"([\\`*_\[\]<>&#|~])", r"\\\1", text)

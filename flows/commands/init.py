"""`init`: a first configuration from the user's own files."""

from pathlib import Path
from typing import Annotated

import typer

from ..console import console


def init(
    files: Annotated[list[Path], typer.Argument(help="The register, the outage log and any other tables.")],
    out: Annotated[Path, typer.Option(help="The configuration to write.")] = Path("riskpipe.toml"),
    force: Annotated[bool, typer.Option("--force", help="Overwrite it if it exists.")] = False,
) -> None:
    """Look at your files, and write a commented configuration with its guesses marked."""
    import tomllib

    from riskpipe.config.inputs import Source
    from riskpipe.config.loading import validate_settings
    from riskpipe.config.root import Config
    from riskpipe.errors import InputError, OutputError
    from riskpipe.inputs import read_cable_inputs
    from riskpipe.inputs.autoconfig.draft import draft_configuration
    from riskpipe.inputs.autoconfig.questions import open_questions
    from riskpipe.inputs.autoconfig.recognise import recognise
    from riskpipe.inputs.formats.files import data_paths, without_sidecars

    out = out / "riskpipe.toml" if out.is_dir() else out
    if out.suffix.lower() != ".toml":
        raise InputError(f"--out {out}: the configuration's name must end in .toml.")
    if out.exists() and not force:
        raise InputError(
            f"{out} exists already. Write another with --out FILE, or overwrite it with --force."
        )
    paths = without_sidecars(data_paths(Source.model_construct(path=[file.resolve() for file in files])))
    sightings = recognise(paths)
    folder = out.resolve().parent

    text, obstacle = draft_configuration(sightings, folder), None
    try:
        config = validate_settings(tomllib.loads(text), Config, (), origin=str(out), folder=folder)
        period = read_cable_inputs(config.inputs, config.observation).period
        text = draft_configuration(sightings, folder, period)
    except InputError as error:
        obstacle = error
    try:
        folder.mkdir(parents=True, exist_ok=True)
        out.write_text(text, encoding="utf-8")
    except OSError as error:
        raise OutputError(f"{out} cannot be written ({error.strerror}). Choose another with --out.") from None

    for one in sightings:
        console.print(
            f"{one.label}: {one.role}" if one.role else f"{one.label} {one.why_unused}", soft_wrap=True
        )
        for question in open_questions(one) if one.role else ():
            console.print(f"  TODO: {question}", soft_wrap=True)
    console.print(
        f"\nWrote {out}. Confirm its lines marked GUESS and complete those marked TODO.", soft_wrap=True
    )
    if obstacle:
        console.print(f"Settle this first: {obstacle}", soft_wrap=True)
    console.print(f"Then: riskpipe check {out}", soft_wrap=True)

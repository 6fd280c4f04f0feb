"""The templates that every page is made from."""

from functools import cache
from importlib.resources import files

import jinja2

from riskpipe import __version__
from riskpipe.outputs import palette
from riskpipe.outputs.text import wording


def render(name: str, **values: object) -> str:
    """Fill a template. All text is escaped, unless the template marks it as safe."""
    shared = {"version": __version__, "palette": palette, "style": template("page.css")}
    return _environment().get_template(name).render(shared | values)


def load_report_templates() -> None:
    """Compile the report's templates, which a process may do while it waits for the results."""
    for name in ("page", "head", "sections", "blocks", "charts"):
        _environment().get_template(f"{name}.html")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(template),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # folding constants takes longer than it saves
    )
    environment.filters["number"] = wording.number
    return environment


def template(name: str) -> str:
    return (files(__package__) / "templates" / name).read_text(encoding="utf-8")

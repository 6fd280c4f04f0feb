"""What all sections of the configuration share. A setting's docstring is its entry in the manual."""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from riskpipe.config.recorded import Recorded
from riskpipe.passwords import refuse_password
from riskpipe.spelling import parse_voltage


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,  # ids and sheet names look like numbers, and shells strip quotes
        defer_build=True,  # most sections are only ever checked as parts of the whole
    )

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        """Pydantic's own `use_attribute_docstrings` searches the source anew for each class."""
        for base in reversed(cls.__mro__[: cls.__mro__.index(Section)]):
            for name, text in _docstrings(base.__module__).get(base.__name__, {}).items():
                if name in cls.model_fields:
                    cls.model_fields[name].description = text

    @model_validator(mode="wrap")
    @classmethod
    def _numbers_are_written_as_numbers(cls, data: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Pydantic would read "3.500" as 3.5 and true as 1."""
        section = validate(data)
        for name, given in data.items() if isinstance(data, dict) else ():
            if _was_made_a_number(given, getattr(section, name, None)):
                raise ValueError(f"{name} should be a number without quotes, such as 3_500 or 0.25")
        return section


@cache
def _docstrings(module: str) -> dict[str, dict[str, str]]:
    """By class and attribute, the string that follows the attribute in the module's source."""
    try:
        nodes = ast.parse(inspect.getsource(sys.modules[module])).body
    except (KeyError, OSError, TypeError):  # a class that was typed at a prompt has no source
        return {}
    return {
        node.name: {
            ast.unparse(line.target): inspect.cleandoc(str(after.value.value))
            for line, after in pairwise(node.body)
            if isinstance(line, ast.AnnAssign) and isinstance(after, ast.Expr)
            if isinstance(after.value, ast.Constant)
        }
        for node in nodes
        if isinstance(node, ast.ClassDef)
    }


def _was_made_a_number(given: Any, value: Any) -> bool:
    if isinstance(given, dict) and isinstance(value, dict):
        given, value = list(given.values()), list(value.values())
    if isinstance(given, list) and isinstance(value, list | tuple):
        return any(map(_was_made_a_number, given, value))
    return isinstance(given, str | bool) and type(value) in (int, float)


def _beside_the_file(given: Any, as_path: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Path:
    """Resolve a path against the configuration's folder. A Windows separator works everywhere."""
    if isinstance(given, Recorded):
        return Path(given)
    path = as_path(given)
    refuse_password(str(given))
    if any(character < " " for character in str(path)):
        raise ValueError("between double quotes, a backslash starts a special character: use / in paths")
    folder = (info.context or {}).get("folder", Path.cwd())
    return (folder / Path(str(path).replace("\\", "/")).expanduser()).resolve()


def _names_a_voltage(text: str) -> str:
    parse_voltage(text)
    return text


Voltage = Annotated[str, AfterValidator(_names_a_voltage)]
FilePath = Annotated[Path, WrapValidator(_beside_the_file)]
Money = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0)]

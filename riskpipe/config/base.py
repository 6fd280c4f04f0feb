"""What all sections of the configuration share. A setting's docstring is its entry in the manual."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


def _beside_the_file(path: Path, info: ValidationInfo) -> Path:
    """Resolve a path against the configuration's folder. A Windows separator works everywhere."""
    if any(character < " " for character in str(path)):
        raise ValueError("between double quotes, a backslash starts a special character: use / in paths")
    folder = (info.context or {}).get("folder", Path.cwd())
    return (folder / Path(str(path).replace("\\", "/")).expanduser()).resolve()


FilePath = Annotated[Path, AfterValidator(_beside_the_file)]
Money = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0)]

"""When a name in the configuration means a class in the inputs, such as a material, a cause or a region."""

import re
import unicodedata


def class_key(name: str) -> str:
    """What the spellings of one class share: they differ in case, spacing, width or a final full stop.

    Reading keeps one of a class's spellings, and the configuration may hold another. So this must equate all
    that `inputs.parsing.text.class_key` does for a whole column.
    """
    return " ".join(unicodedata.normalize("NFKC", name).casefold().strip().rstrip(".").split())


def parse_voltage(text: str) -> float:
    """Return the kV of a level as a setting names it: "11", "11 kV" or "400 V"."""
    found = re.fullmatch(r"\s*(\d+(?:[.,]\d+)?)\s*(kv|v)?\s*", text.lower())
    if not found or not (value := float(found[1].replace(",", "."))):
        raise ValueError(f'name a level by its voltage in quotes, such as "11 kV" or "0.4 kV", not "{text}"')
    return value / 1000 if found[2] == "v" else value

"""When a name in the configuration means a class in the inputs, such as a material, a cause or a region."""

import unicodedata


def class_key(name: str) -> str:
    """What the spellings of one class share: they differ in case, spacing, width or a final full stop.

    Reading keeps one of a class's spellings, and the configuration may hold another. So this must equate all
    that `inputs.text.class_key` does for a whole column.
    """
    return " ".join(unicodedata.normalize("NFKC", name).casefold().strip().rstrip(".").split())

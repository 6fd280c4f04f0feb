"""Where commands print. Users' text passes through, so neither markup nor a terminal's codes take effect."""

import re
from typing import Any

from rich.console import Console
from rich.text import Text


class _PlainConsole(Console):
    def render_str(self, text: str, **options: Any) -> Text:
        return super().render_str(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "", text), **options)


console = _PlainConsole(markup=False, highlight=False, emoji=False)
error_console = _PlainConsole(markup=False, highlight=False, emoji=False, stderr=True)

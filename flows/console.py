"""Where commands print. Markup is off, because users' text passes through."""

from rich.console import Console

console = Console(markup=False, highlight=False, emoji=False)
error_console = Console(markup=False, highlight=False, emoji=False, stderr=True)

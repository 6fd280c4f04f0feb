"""Every input and output column, declared once."""

"""Selection, projects and scenarios."""

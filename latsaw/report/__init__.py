"""Numbers, tables, figures and progress, for any task to use."""

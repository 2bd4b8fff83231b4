"""What people see: text, tables, plots and progress."""

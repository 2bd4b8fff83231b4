"""Run folders, the files in them, and their formats."""

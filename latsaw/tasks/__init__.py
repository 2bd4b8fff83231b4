"""A folder for each value of `task=`, and the files that they share."""

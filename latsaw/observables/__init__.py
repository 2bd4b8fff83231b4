"""Functions of walks: the form in which they get the walks, and the built-in ones."""

"""The command line. Nothing outside this folder knows of Hydra."""

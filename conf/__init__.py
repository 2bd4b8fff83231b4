"""The Hydra configs, installed as the package `latsaw_conf`."""

"""From batches of sums to estimates with errors. Nothing here knows of walks."""

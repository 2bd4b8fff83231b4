"""From stored sums to estimates with errors."""

"""From measurements to counts, μ and exponents."""

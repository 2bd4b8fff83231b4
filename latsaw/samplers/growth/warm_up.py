"""The first tours, which are not counted."""

from latsaw.kernel import Growth, Random

STEPS_A_CALL = 200_000


def warm_up_steps(length: int, sorts: int = 1) -> int:
    """Tours are unbiased from the first, but noisy until the sums and promises have settled."""
    return 100_000 + length * (60 + 2 * sorts)


def warm_up(growth: Growth, random: Random, steps: int) -> bool:
    """Makes some of so many steps. Says whether they are done, and with them their last tour."""
    if growth.steps < steps:
        growth.run(random, min(steps - growth.steps, STEPS_A_CALL))
    elif growth.is_in_tour:
        growth.run(random, STEPS_A_CALL, tours=1)
    return growth.steps >= steps and not growth.is_in_tour

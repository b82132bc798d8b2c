"""Draws values for the fuzzers, from a NumPy generator."""


def pick(random, *choices):
    return choices[random.integers(len(choices))]


def number(random, bits, *usual):
    """Return a value of that width: often an end of its range, or one that is in use."""
    return pick(random, 0, 1, 2**bits - 1, int(2 ** random.uniform(0, bits)), *usual, *usual)

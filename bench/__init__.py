"""Benchmarks: `./check bench [AREA...]`.

Each module here is an area, and defines `figures() -> Iterator[Figure]`. That measures each
figure once, next to its baseline. It is called several times, so the two alternate, and their
medians are reported. An area that gains nothing by this sets `REPEATS = False`.
"""

"""Benchmarks: `./check bench [AREA...]`.

Each module here but `harness` is an area, and defines `figures() -> Iterator[Figure]`.
"""

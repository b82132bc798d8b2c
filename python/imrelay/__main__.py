"""`python -m gnuradio.imrelay` is the `imrelay` command."""

from .cli import main

main()

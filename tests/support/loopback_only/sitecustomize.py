"""With this folder on PYTHONPATH, a process ends before it aims a socket off loopback."""

import os
import sys


def _guard(event, args):
    if event in ("socket.bind", "socket.connect", "socket.sendto"):
        address = args[1]
        if isinstance(address, tuple) and address[0] not in ("127.0.0.1", "::1", "localhost"):
            print(f"refused {event} to {address}", file=sys.stderr, flush=True)
            os._exit(70)


sys.addaudithook(_guard)

"""Where samples come from and go to: recordings, pipes, sockets and radios."""

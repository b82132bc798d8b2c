"""Bare samples in files, pipes and the standard streams."""

import contextlib
import errno
import functools
import os
import stat
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from .. import _blocks
from ..errors import concerning, located
from ..host import NO_WAITING, widen_pipe
from ..params.kinds import ParameterError
from ..streams import STDIN, STDOUT, descriptor_of
from .clashes import refuse_clashes
from .endpoints import Endpoint, Options

MAX_CHANNELS = 64


class Format(NamedTuple):
    datatype: str  # as SigMF names it
    half_step: bool = False  # zero lies at 127.5, not 128

    @property
    def sample_bytes(self) -> int:
        return int(self.datatype[2:4]) // 4


class _File(Endpoint):
    name: str

    def counters(self) -> dict[str, int]:
        return self.block.counters()

    def _adopt(self, descriptor: int) -> None:
        if os.isatty(descriptor):
            raise ParameterError("endpoint", self.name, "is a terminal; use a pipe or a file")
        mode = os.fstat(descriptor).st_mode
        if stat.S_ISDIR(mode):
            raise self._error(errno.EISDIR)
        self.is_regular_file = stat.S_ISREG(mode)
        if stat.S_ISFIFO(mode):
            widen_pipe(descriptor)

    def _error(self, number: int) -> OSError:
        return OSError(number, os.strerror(number), self.name)

    def _raise_if_failed(self) -> None:
        if self.block.error():
            raise self._error(self.block.error())


class FileInput(_File):
    """Reads the file `name`, or standard input for "-"; only its `extents`, if given."""

    def __init__(
        self, name: str, format: Format, channels: int, extents: Sequence[tuple[int, int]] = ()
    ) -> None:
        self.name, self.channels = name, channels
        self.files = () if name == "-" else (Path(name),)
        if not 1 <= channels <= MAX_CHANNELS:
            raise ParameterError("channels", channels, f"must be from 1 to {MAX_CHANNELS}")
        self.lost_samples = 0  # that the metadata says were never recorded
        stream = descriptor_of(name, STDIN)
        with concerning(Path(name)):
            flags = os.O_RDONLY | NO_WAITING
            descriptor = os.open(name, flags) if stream is None else os.dup(stream)
        try:
            self._adopt(descriptor)
            self.block = _blocks.recording_port.source(descriptor, *format, channels, extents)
        finally:
            os.close(descriptor)

    def counters(self) -> dict[str, int]:
        return super().counters() | {"lost_samples": self.lost_samples}

    def close(self, *, failed: bool = False) -> None:
        self.block.close()
        if not failed:
            self._raise_if_failed()


class FileOutput(_File):
    """Writes the file `name`, or standard output for "-"."""

    def __init__(self, name: str, format: Format, options: Options) -> None:
        self.name, self.channels = name, options.channels
        self.files = () if name == "-" else (Path(name),)
        self.was_written = False
        self._closed = False
        self._stream = descriptor_of(name)
        self._is_new = self._stream is None and not os.path.lexists(name)
        self._undo = contextlib.ExitStack()
        refuse_clashes(options.files_in_use, {"endpoint": Path(name)})
        if not 1 <= self.channels <= MAX_CHANNELS:
            raise ParameterError("channels", self.channels, f"must be from 1 to {MAX_CHANNELS}")
        if format.datatype == "cf64_le":
            raise ParameterError("endpoint", name, "cf64 can be read but not written; use cf32")
        with concerning(Path(name)):
            descriptor = self._open()
        try:
            if descriptor >= 0:
                self._adopt(descriptor)
            # What the shell opened, it has emptied already, or means us to append to.
            self._replaces = self.is_regular_file and self._stream is None
            self.block = _blocks.recording_port.sink(
                descriptor, os.fsencode(name), *format, self.channels, self._replaces
            )
        finally:
            if descriptor >= 0:
                os.close(descriptor)
        if self._stream is not None:
            self._borrow(self._stream)

    def _borrow(self, stream: int) -> None:
        """Until we close, never wait on the stream, and keep GNU Radio's log off it."""
        kept = os.dup(stream)
        self._undo.callback(os.close, kept)
        self._undo.callback(os.set_blocking, kept, os.get_blocking(kept))
        os.set_blocking(kept, False)
        if stream == STDOUT:
            self._undo.callback(os.dup2, kept, STDOUT)
            self._undo.callback(sys.stdout.flush)
            os.dup2(2, STDOUT)

    def _open(self) -> int:
        """Return a descriptor, or −1 for a named pipe that has no reader yet."""
        if self._stream is not None:
            return os.dup(self._stream)
        try:
            return os.open(self.name, os.O_WRONLY | os.O_CREAT | NO_WAITING, 0o666)
        except OSError as error:
            if error.errno == errno.ENXIO and Path(self.name).is_fifo():
                return -1
            raise

    def close(self, *, failed: bool = False) -> None:
        if self._closed:
            return
        self._closed = True
        try:
            self._close_samples(failed)
        finally:
            if self.was_written:  # what reached a disk that then filled is still a recording
                self._finish()

    def _finish(self) -> None:
        """Write what describes the samples, once they are all there."""

    def _close_samples(self, failed: bool) -> None:
        self.block.close()
        self._undo.close()
        took_samples = self.counters()["samples"] > 0 or self.block.error() != 0
        self.was_written = took_samples or (self.block.has_started() and not failed)
        if self._is_new and not self.was_written:
            Path(self.name).unlink(missing_ok=True)
        elif self._replaces and self.was_written and not took_samples:
            os.truncate(self.name, 0)
        if not failed:
            self._raise_if_failed()


class HeadedOutput(FileOutput):
    """Leaves room for a header, and writes it at the end, when the number of samples is known.

    `header(datatype, channels, samples, sample_rate)` must always be of one length.
    """

    def __init__(
        self,
        name: str,
        format: Format,
        options: Options,
        header: Callable[[str, int, int, float | None], bytes],
    ) -> None:
        self.sample_rate = options.sample_rate
        self._row_bytes = format.sample_bytes * options.channels
        self._header = functools.partial(header, format.datatype, options.channels)
        with located(name):
            self._room = len(self._header(0, self.sample_rate))
            if descriptor_of(name) is not None or (
                Path(name).exists() and not Path(name).is_file()
            ):
                raise ValueError("must be a regular file, as its header is written last")
        super().__init__(name, format, options)

    def _open(self) -> int:
        descriptor = super()._open()
        os.lseek(descriptor, self._room, os.SEEK_SET)
        return descriptor

    def _finish(self) -> None:
        path = Path(self.name)
        rows = max(path.stat().st_size - self._room, 0) // self._row_bytes
        with concerning(path), path.open("r+b") as file:
            file.write(self._header(rows, self.sample_rate))

"""The SSH transport: one connection per router, made again whenever it has been lost."""

import asyncio
import shlex
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import TypeVar

import paramiko

from orchestrator.errors import ContactLost
from orchestrator.observe.programs import Program, ProgramTransport
from orchestrator.observe.ssh_login import SSH_ERRORS, Login, log_in

T = TypeVar("T")

ANSWER_SECONDS = 10.0
HEARTBEAT_SECONDS = 2.0
_THREADS = 8
_SMALL_WRITE = 4096


class _Connection:
    """paramiko blocks, so its calls run on threads. One that takes too long ends the connection."""

    def __init__(self, transport: paramiko.Transport, threads: ThreadPoolExecutor) -> None:
        self.transport = transport
        self._threads = threads
        self._heartbeat = asyncio.create_task(self._beat())

    async def call(self, action: Callable[[], T]) -> T:
        try:
            async with asyncio.timeout(ANSWER_SECONDS):
                return await asyncio.get_running_loop().run_in_executor(self._threads, action)
        except TimeoutError:
            self.transport.close()
            raise ContactLost(f"SSH hangs: no answer in {ANSWER_SECONDS:g} s") from None
        except SSH_ERRORS as error:
            raise ContactLost(f"SSH: {str(error) or 'the connection broke'}") from None

    def close(self) -> None:
        self._heartbeat.cancel()
        self.transport.close()

    async def _beat(self) -> None:
        """Without it, a path that has silently died would look like a router with nothing to say."""
        with suppress(ContactLost):
            while self.transport.is_active():
                await asyncio.sleep(HEARTBEAT_SECONDS)
                await self.call(lambda: self.transport.global_request("keepalive@openssh.com"))


class _Wakeup:
    """Takes the place of a threading.Event in a channel's buffer, to wake the event loop."""

    def __init__(self) -> None:
        self.event = asyncio.Event()
        self._loop = asyncio.get_running_loop()

    def set(self) -> None:
        with suppress(RuntimeError):  # the loop has ended
            self._loop.call_soon_threadsafe(self.event.set)

    def clear(self) -> None: ...


class _Session(Program):
    def __init__(self, connection: _Connection, channel: paramiko.Channel) -> None:
        self._connection = connection
        self._channel = channel
        self._wakeup = _Wakeup()
        channel.in_buffer.set_event(self._wakeup)  # type: ignore[arg-type]

    async def receive(self) -> bytes:
        channel = self._channel
        while not (channel.recv_ready() or channel.eof_received or channel.closed):
            await self._wakeup.event.wait()
            self._wakeup.event.clear()
        try:
            return channel.recv(1 << 18)
        except SSH_ERRORS:
            raise ContactLost("the SSH connection broke") from None

    async def write(self, data: bytes) -> None:
        if len(data) > min(_SMALL_WRITE, self._channel.out_window_size):
            await self._connection.call(lambda: self._channel.sendall(data))
            return
        with suppress(*SSH_ERRORS):  # the next read reports it
            self._channel.sendall(data)

    def end_input(self) -> None:
        with suppress(*SSH_ERRORS):
            self._channel.shutdown_write()

    async def status(self) -> int:
        if (status := await self._connection.call(self._channel.recv_exit_status)) < 0:
            raise ContactLost("the SSH connection broke")
        return status

    def close(self) -> None:
        with suppress(*SSH_ERRORS):
            self._channel.close()


class SshTransport(ProgramTransport):
    def __init__(self, login: Login) -> None:
        self._login = login
        self._threads = ThreadPoolExecutor(_THREADS)
        self._connections: list[_Connection] = []
        self._logging_in = asyncio.Lock()
        self._closed = False

    async def start(self, script: str) -> Program:
        command = f"exec sh -c {shlex.quote(script)}"
        # A second connection is made only where the server's MaxSessions leaves no room on the first.
        full: list[_Connection] = []
        while True:
            connection, is_new = await self._connection(full)
            if channel := await connection.call(partial(_execute, connection.transport, command)):
                return _Session(connection, channel)
            if is_new:
                raise ContactLost("the SSH server opens no session")
            full.append(connection)

    def close(self) -> None:
        self._closed = True
        for connection in self._connections:
            connection.close()
        self._threads.shutdown(wait=False)

    async def _connection(self, full: list[_Connection]) -> tuple[_Connection, bool]:
        async with self._logging_in:
            if self._closed:
                raise ContactLost("the SSH connection was closed")
            self._connections = [known for known in self._connections if known.transport.is_active()]
            for known in self._connections:
                if known not in full:
                    return known, False
            attempt = self._threads.submit(log_in, self._login)
            try:
                transport = await asyncio.wrap_future(attempt)
            except asyncio.CancelledError:
                attempt.add_done_callback(_hang_up)
                raise
            self._connections.append(_Connection(transport, self._threads))
            return self._connections[-1], True


def _hang_up(login: Future[paramiko.Transport]) -> None:
    if not login.cancelled() and not login.exception():
        login.result().close()


def _execute(transport: paramiko.Transport, command: str) -> paramiko.Channel | None:
    """None where the server has no room for another session."""
    try:
        channel = transport.open_session()
    except paramiko.SSHException:
        # Not by the exception's type: paramiko mixes up those of requests that are refused together.
        if transport.is_active():
            return None
        raise
    channel.exec_command(command)
    return channel

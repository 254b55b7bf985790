"""A question-and-answer connection to one daemon that stays open, and knows how long answers take."""

import asyncio
from collections.abc import Awaitable, Callable

from orchestrator.errors import ContactLost
from orchestrator.observe.transport import Channel

ANSWER_SECONDS = 16.0  # beyond the lag that is forgiven even in real time


class Console:
    """`is_complete` tells from the bytes so far whether an answer has ended."""

    def __init__(
        self,
        name: str,
        connect: Callable[[], Awaitable[Channel]],
        is_complete: Callable[[bytearray], bool],
        greeting: bytes | None,
    ) -> None:
        """`greeting` is sent on each new connection and its answer dropped; b"" only awaits a banner."""
        self.name = name
        self._connect = connect
        self._is_complete = is_complete
        self._greeting = greeting
        self._channel: Channel | None = None
        self._turn = asyncio.Lock()
        self._slowest = 0.0

    async def ask(self, question: bytes) -> bytes:
        async with self._turn:
            try:
                async with asyncio.timeout(ANSWER_SECONDS):
                    if self._channel is None:
                        self._channel = await self._connect()
                        if self._greeting is not None:
                            await self._exchange(self._channel, self._greeting)
                    began = asyncio.get_running_loop().time()
                    answer = await self._exchange(self._channel, question)
            except TimeoutError:
                self.close()
                raise ContactLost(f"{self.name} hangs: no answer in {ANSWER_SECONDS:g} s") from None
            except ContactLost as error:
                self.close()
                raise ContactLost(f"{self.name}: {error}") from None
            except asyncio.CancelledError:
                self.close()  # or the next question would get this one's answer
                raise
            self._slowest = max(self._slowest, asyncio.get_running_loop().time() - began)
            return answer

    def take_slowest(self) -> float:
        """The longest wait for an answer since the last call, in the event loop's seconds."""
        slowest, self._slowest = self._slowest, 0.0
        return slowest

    def close(self) -> None:
        if self._channel is not None:
            self._channel.close()
            self._channel = None

    async def _exchange(self, channel: Channel, question: bytes) -> bytes:
        if question:
            await channel.write(question)
        answer = bytearray()
        while not self._is_complete(answer):
            answer += await channel.read()
        return bytes(answer)

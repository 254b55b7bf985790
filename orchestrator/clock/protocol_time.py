"""Protocol time: real time multiplied by the speed at which the daemons' clocks run."""

import asyncio
import time


class Clock:
    def __init__(self, speed: float) -> None:
        self.speed = speed
        self._start = time.monotonic()

    def now(self) -> float:
        return round((time.monotonic() - self._start) * self.speed, 4)

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds / self.speed)

"""Runs with the preloaded library. Waits in each known way, and prints how long that took for it."""

import ctypes
import json
import select
import signal
import sys
import threading
import time

SECONDS = int(sys.argv[1])
libc = ctypes.CDLL(None)


def timespec(seconds):
    return (ctypes.c_long * 2)(int(seconds), int(seconds % 1 * 1e9))


def on_condition(call, *clock_and_end):
    condition, lock = ctypes.create_string_buffer(64), ctypes.create_string_buffer(64)
    libc.pthread_mutex_lock(lock)
    while call(condition, lock, *clock_and_end) == 0:
        pass


def on_lock():
    lock = threading.Lock()
    lock.acquire()
    assert not lock.acquire(timeout=SECONDS)


def with_signals_blocked():
    signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    libc.ppoll(None, 0, timespec(SECONDS), (ctypes.c_long * 16)(-1))


WAYS = {
    "poll": lambda: select.poll().poll(SECONDS * 1000),
    "ppoll": with_signals_blocked,
    "select": lambda: select.select([], [], [], SECONDS),
    "epoll": lambda: select.epoll().poll(SECONDS),
    "clock_nanosleep": lambda: time.sleep(SECONDS),
    "nanosleep": lambda: libc.nanosleep(timespec(SECONDS), None),
    "usleep": lambda: libc.usleep(SECONDS * 10**6),
    "sleep": lambda: libc.sleep(SECONDS),
    "semaphore": on_lock,
    "cond_timedwait": lambda: on_condition(libc.pthread_cond_timedwait, timespec(time.time() + SECONDS)),
    "cond_clockwait": lambda: on_condition(
        libc.pthread_cond_clockwait, 1, timespec(time.monotonic() + SECONDS)
    ),
}
took = {}


def measure(name):
    began = time.monotonic(), time.time()
    WAYS[name]()
    took[name] = time.monotonic() - began[0], time.time() - began[1]


threads = [threading.Thread(target=measure, args=(name,)) for name in WAYS]
for thread in threads:
    thread.start()
for thread in threads:
    thread.join()
json.dump(took, sys.stdout)

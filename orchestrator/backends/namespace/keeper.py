"""PID 1 of a lab. Run as a script with the standard library alone, so that it starts in milliseconds.

It makes the nodes' namespaces and starts programs in them on request. When its socket to flaplab closes,
however that came about, it exits, and the kernel takes every process, mount and interface with it.
"""

import array  # noqa: F401 (socket imports it on first use, when the host's files are out of sight)
import ctypes
import json
import os
import select
import signal
import socket
import sys
from contextlib import suppress

NEW_MOUNT, NEW_UTS, NEW_IPC = 0x20000, 0x4000000, 0x8000000
NEW_USER, NEW_PID, NEW_NET = 0x10000000, 0x20000000, 0x40000000
BIND, RECURSIVE, PRIVATE, NO_SUID_DEV_EXEC, DETACH = 0x1000, 0x4000, 0x40000, 0xE, 2
READ_ONLY, ALL_IDS = 1, "0 0 4294967295"
MOUNT_SETATTR, AT_CWD, AT_RECURSIVE, DROP_FROM_BOUNDING_SET = 442, -100, 0x8000, 24
# chown, dac_override, dac_read_search, fowner, kill, setgid, setuid, net_bind_service, net_broadcast,
# net_admin, net_raw, ipc_lock, sys_admin. Without sys_ptrace no daemon can look through this process.
KEPT_CAPABILITIES = {0, 1, 2, 3, 5, 6, 7, 10, 11, 12, 13, 14, 21}
STAGE = "/sys"  # any folder that exists and holds nothing that is still needed
PAGE_BYTES = (1 << 28) + 4096  # sparse
ENVIRONMENT = {"PATH": "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", "HOME": "/tmp"}

libc = ctypes.CDLL(None, use_errno=True)


def call(what: str, result: int) -> None:
    if result < 0:
        raise OSError(ctypes.get_errno(), f"{what}: {os.strerror(ctypes.get_errno())}")


def mount(source: str, target: str, kind: str = "", flags: int = 0) -> None:
    call(f"mount {target}", libc.mount(os.fsencode(source), os.fsencode(target), kind.encode(), flags, None))


def make_read_only(path: str, flags: int = 0) -> None:
    attributes = (ctypes.c_uint64 * 4)(1, 0, 0, 0)
    call(f"make {path} read-only", libc.syscall(MOUNT_SETATTR, AT_CWD, path.encode(), flags, attributes, 32))


def write_settings(process: int | str, **settings: str) -> None:
    for name, text in settings.items():
        with open(f"/proc/{process}/{name}", "w") as file:
            file.write(text)


def become_root_of_a_user_namespace() -> None:
    uid, gid = os.geteuid(), os.getegid()
    if uid != 0:
        call("unshare", libc.unshare(NEW_USER))
        write_settings("self", setgroups="deny", uid_map=f"0 {uid} 1", gid_map=f"0 {gid} 1")
        return
    # Root keeps every id, or a run under sudo could not enter the user's home. Only an outsider may map them.
    entered, tell = os.pipe()
    if not (mapper := os.fork()):
        os.close(tell)
        os.read(entered, 1)
        with suppress(OSError):
            write_settings(os.getppid(), uid_map=ALL_IDS, gid_map=ALL_IDS)
        os._exit(0)
    allowed = libc.unshare(NEW_USER) == 0  # root can do without
    os.close(tell)
    os.waitpid(mapper, 0)
    if allowed and os.geteuid() != 0:
        write_settings("self", setgroups="deny", uid_map="0 0 1", gid_map=f"0 {gid} 1")


def isolate() -> None:
    become_root_of_a_user_namespace()
    call("unshare", libc.unshare(NEW_MOUNT | NEW_PID | NEW_NET | NEW_IPC | NEW_UTS))
    mount("none", "/", flags=RECURSIVE | PRIVATE)


class Keeper:
    def __init__(self, control: socket.socket) -> None:
        self.control = control
        self.host_view = os.open("/proc/self/ns/mnt", os.O_RDONLY)
        mount("tmpfs", STAGE, "tmpfs")  # for the page of the jumping clock, which all nodes share
        self.nodes: dict[str, dict[str, int]] = {}
        self.waiting: dict[int, int] = {}  # process id to request id

    def add_node(
        self, name: str, root: str, folder: str, mount_point: str, clock_folder: str, scratch: list[str]
    ) -> None:
        call("setns", libc.setns(self.host_view, 0))
        call("unshare", libc.unshare(NEW_MOUNT | NEW_NET | NEW_UTS))
        own_folder = os.open(folder, os.O_PATH)
        shared, stage = os.open(STAGE, os.O_PATH), STAGE
        mount(root, stage, flags=BIND | RECURSIVE)
        make_read_only(stage, AT_RECURSIVE)
        for path in ("/dev", *scratch):
            if os.path.isdir(stage + path) and not os.path.islink(stage + path):
                mount("tmpfs", stage + path, "tmpfs")
        self.fill_dev(stage + "/dev")
        for source, target in ((own_folder, mount_point), (shared, clock_folder)):
            os.makedirs(stage + target)
            mount(f"/proc/self/fd/{source}", stage + target, flags=BIND)
            os.close(source)
        mount("proc", stage + "/proc", "proc", NO_SUID_DEV_EXEC)
        # Only the node's own settings stay writable: a lab that root started could reach the host's.
        mount(stage + "/proc/sys/net", stage + "/proc/sys/net", flags=BIND)
        make_read_only(stage + "/proc")
        with suppress(OSError):  # a container may forbid it, and no daemon depends on it
            mount("sysfs", stage + "/sys", "sysfs", NO_SUID_DEV_EXEC | READ_ONLY)
        socket.sethostname(name)
        os.chdir(stage)
        call("pivot_root", libc.pivot_root(b".", b"."))
        call("umount", libc.umount2(b".", DETACH))
        self.nodes[name] = {
            kind: os.open(f"/proc/self/ns/{kind}", os.O_RDONLY) for kind in ("net", "uts", "mnt")
        }

    @staticmethod
    def fill_dev(dev: str) -> None:
        os.chmod(dev, 0o755)  # in a sticky folder, `>/dev/null` is refused to all but the device's owner
        for device in ("null", "zero", "random", "urandom", "tty"):
            os.close(os.open(f"{dev}/{device}", os.O_CREAT))
            mount(f"/dev/{device}", f"{dev}/{device}", flags=BIND)
        os.mkdir(f"{dev}/shm")
        os.symlink("/proc/self/fd", f"{dev}/fd")
        for number, name in enumerate(("stdin", "stdout", "stderr")):
            os.symlink(f"/proc/self/fd/{number}", f"{dev}/{name}")

    def enter(self, node: str) -> None:
        for namespace in self.nodes[node].values():
            call("setns", libc.setns(namespace, 0))

    def spawn(self, argv: list[str], stream: int, inherit: list[int]) -> int:
        streams = [(os.POSIX_SPAWN_DUP2, stream, number) for number in (0, 1, 2)]
        streams += [(os.POSIX_SPAWN_DUP2, descriptor, descriptor) for descriptor in inherit]
        signals = (signal.SIGPIPE, signal.SIGXFSZ)
        # No new session: the scheduler shares CPU by session, and a lab should count once.
        return os.posix_spawnp(
            argv[0], argv, ENVIRONMENT, file_actions=streams, setpgroup=0, setsigdef=signals
        )

    def keep_time(self, page: str, library: str, way_back: int, events: int, waker: int) -> None:
        timekeeper = ctypes.CDLL(library)
        with open(page, "xb+") as file, socket.socket(fileno=os.dup(way_back)) as back:
            file.truncate(PAGE_BYTES)
            socket.send_fds(back, [b"."], [file.fileno()])
            if not os.fork():
                self.control.close()
                os._exit(timekeeper.keep_time(file.fileno(), events, waker))

    def handle(self, message: bytes, descriptors: list[int]) -> None:
        request = json.loads(message)
        try:
            if request["do"] == "add_node":
                self.add_node(**request["node"])
                self.reply(request["id"], self.nodes[request["node"]["name"]]["net"])
                return
            self.enter(request["node"])
            if request["do"] == "connect":
                with socket.socket(fileno=os.dup(descriptors[0])) as client:
                    client.connect(request["path"])
                self.reply(request["id"], 0)
            elif request["do"] == "keep_time":
                self.keep_time(request["page"], request["library"], *descriptors)
                self.reply(request["id"], 0)
            elif request["do"] == "socket":
                with (
                    socket.socket(fileno=os.dup(descriptors[0])) as way_back,
                    socket.socket(*request["kind"]) as opened,
                ):
                    socket.send_fds(way_back, [b"."], [opened.fileno()])
                self.reply(request["id"], 0)
            else:
                nets = [node["net"] for node in self.nodes.values()] if request.get("with_nets") else []
                self.waiting[self.spawn(request["argv"], descriptors[0], nets)] = request["id"]
        except OSError as error:
            self.reply(request["id"], error=str(error))
        finally:
            for descriptor in descriptors:
                os.close(descriptor)

    def reply(self, request: int, value: int = 0, error: str = "") -> None:
        self.control.send(json.dumps({"id": request, "value": value, "error": error}).encode())

    def reap(self) -> None:
        with suppress(ChildProcessError):
            while (ended := os.waitpid(-1, os.WNOHANG))[0]:
                if ended[0] in self.waiting:
                    self.reply(self.waiting.pop(ended[0]), os.waitstatus_to_exitcode(ended[1]))

    def serve(self) -> None:
        woken, wake = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
        signal.signal(signal.SIGCHLD, lambda *_: None)
        signal.set_wakeup_fd(wake, warn_on_full_buffer=False)
        while True:
            ready, _, _ = select.select([self.control.fileno(), woken], [], [])
            if woken in ready:
                os.read(woken, 4096)
                self.reap()
            if self.control.fileno() in ready:
                message, descriptors, _, _ = socket.recv_fds(self.control, 1 << 17, 3)
                if not message:
                    return
                for descriptor in descriptors:
                    os.set_inheritable(descriptor, False)
                self.handle(message, descriptors)


def end_lab() -> None:
    """The kernel would kill them anyway, but only processes that are waited for count in CPU times."""
    if os.getpid() == 1:  # so -1 means this lab's processes, and no others
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(-1, signal.SIGKILL)
            while True:
                os.wait()


def main() -> None:
    control = socket.socket(fileno=os.dup(0))
    os.environ["PATH"] = ENVIRONMENT["PATH"]
    try:
        isolate()
    except OSError as error:
        sys.exit(f"no namespaces: {error}")
    if child := os.fork():
        control.close()
        os.close(0)
        os.waitpid(child, 0)
        os._exit(0)
    for capability in set(range(64)) - KEPT_CAPABILITIES:
        libc.prctl(DROP_FROM_BOUNDING_SET, capability, 0, 0, 0)
    with suppress(ConnectionError):
        Keeper(control).serve()
    end_lab()
    os._exit(0)


if __name__ == "__main__":
    main()

"""SSH and docker exec, against a real container."""

import asyncio
import os
import signal
import subprocess
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import dsa

from orchestrator.backends.containerlab.exec_transport import ExecTransport
from orchestrator.errors import ContactLost
from orchestrator.observe import ssh
from orchestrator.observe.ssh_login import Login, log_in
from orchestrator.observe.transport import Completed
from orchestrator.software.frr.reader import ask_vty, vty_console

pytestmark = [pytest.mark.lab, pytest.mark.xdist_group("docker")]


@pytest.fixture
def router(looped):
    return looped[1]["r1"]


@pytest.fixture
def login(looped, router):
    folder, (network,) = looped[0].parent, router.attrs["NetworkSettings"]["Networks"].values()
    return Login(
        network["IPAddress"], ((folder / "host_key.pub").read_text(),), key_files=(f"{folder}/user_key",)
    )


@pytest.fixture(params=["ssh", "exec"])
def transport(request, login, router):
    return ssh.SshTransport(login) if request.param == "ssh" else ExecTransport(router.id)


def using(transport, action):
    async def use():
        with closing(transport):
            async with asyncio.timeout(120):
                return await action()

    return asyncio.run(use())


def sessions(router):
    """The host's numbers for the sshd processes that serve connections."""
    return [
        int(pid) for pid, words in router.top(ps_args="-o pid,args")["Processes"] if "sshd: root" in words
    ]


def test_words_bytes_and_statuses_arrive_unchanged(transport):
    words, text = ["a b", "$HOME `id`", "it's", '"\\', "", "ä\n*"], "0123456789\n" * 300_000

    async def check():
        assert await transport.run(["printf", "%s|", *words]) == Completed(0, "|".join([*words, ""]))
        assert await transport.run(["sh", "-c", "echo out; echo err >&2; exit 7"]) == Completed(
            7, "out\nerr\n"
        )
        assert await transport.run(["wc", "-c"], text) == Completed(0, f"{len(text)}\n")
        assert (await transport.run(["seq", "500000"])).output.split() == [*map(str, range(1, 500_001))]
        assert (await transport.run(["no-such-program"])).status == 127

    using(transport, check)


def test_more_channels_stay_open_than_the_server_allows_sessions(transport):
    consoles = [vty_console("zebra", transport, "/run/frr/zebra.vty") for _ in range(8)]

    async def check():
        for _ in range(2):
            answers = await asyncio.gather(*(ask_vty(console, "show version") for console in consoles))
            assert all(answer.startswith("FRRouting") for answer in answers)
        for console in consoles:
            console.close()
        with closing(await transport.connect("/run/absent")) as channel:
            await channel.read()
            with pytest.raises(ContactLost, match="No such file"):
                await channel.read()

    using(transport, check)


def test_a_quiet_program_ends_with_its_channel(transport):
    async def check():
        with closing(await transport.open(["sh", "-c", "read word; echo $word; exec sleep 4321"])) as channel:
            await channel.write(b"hello\n")
            assert await channel.read() == b"hello\n"
        while (await transport.run(["pgrep", "-f", "sleep [4]321"])).status == 0:
            await asyncio.sleep(0.05)

    using(transport, check)


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP])
def test_a_dead_or_frozen_connection_is_noticed_and_made_again(blow, login, router, monkeypatch, eventually):
    eventually(lambda: not sessions(router))
    transport = ssh.SshTransport(login)

    async def check():
        channel = await transport.open(["cat"])
        assert (await transport.run(["true"])).status == 0
        (server,) = sessions(router)
        with monkeypatch.context() as patch:
            patch.setattr(ssh, "ANSWER_SECONDS", 1)
            os.kill(server, blow)
            with pytest.raises(ContactLost):
                await channel.read()
        if blow == signal.SIGSTOP:
            os.kill(server, signal.SIGKILL)
        assert await transport.run(["echo", "back"]) == Completed(0, "back\n")

    using(transport, check)


def test_the_wrong_keys_are_refused(login, looped):
    folder = looped[0].parent
    for wrong, complaint in (
        (replace(login, host_keys=((folder / "user_key.pub").read_text(),)), "is not the one that is known"),
        (replace(login, key_files=(f"{folder}/host_key",)), "accepts none of your keys"),
    ):
        transport = ssh.SshTransport(wrong)
        with pytest.raises(ContactLost, match=complaint):
            using(transport, lambda transport=transport: transport.run(["true"]))


@pytest.fixture
def new_key(tmp_path):
    def make(name, *options, passphrase=""):
        subprocess.run(["ssh-keygen", "-q", "-f", tmp_path / name, "-N", passphrase, *options], check=True)
        return str(tmp_path / name)

    return make


@pytest.fixture
def unusable(new_key, tmp_path):
    """More key files that give no key than the server allows tries."""
    files = [new_key("locked", "-t", "ed25519", passphrase="secret")]
    files.append(new_key("locked-pkcs8", "-t", "ecdsa", "-m", "PKCS8", passphrase="secret"))
    whole, old = Path(files[0]).read_bytes(), dsa.generate_private_key(1024)
    forms = (serialization.PrivateFormat.TraditionalOpenSSL, serialization.PrivateFormat.PKCS8)
    texts = [
        old.private_bytes(serialization.Encoding.PEM, form, serialization.NoEncryption()) for form in forms
    ]
    for number, text in enumerate([*texts, b"", bytes(range(256)), whole[:120] + whole[-40:]]):
        (tmp_path / f"bad-{number}").write_bytes(text)
        files.append(str(tmp_path / f"bad-{number}"))
    return tuple(files)


@pytest.fixture
def agent(tmp_path_factory, monkeypatch, eventually):
    """Runs ssh-add on an agent of the test's own."""
    socket = tmp_path_factory.mktemp("agent") / "s"
    environment = {**os.environ, "SSH_ASKPASS": "false", "SSH_ASKPASS_REQUIRE": "force"}
    with subprocess.Popen(
        ["ssh-agent", "-D", "-a", socket], stdout=subprocess.DEVNULL, env=environment
    ) as process:
        eventually(socket.exists)
        monkeypatch.setenv("SSH_AUTH_SOCK", str(socket))
        yield lambda *arguments: subprocess.run(["ssh-add", "-q", *arguments], check=True)
        process.kill()


def logs_in(login):
    with log_in(login) as transport:
        return transport.is_authenticated()


@pytest.mark.filterwarnings("ignore:DSA is deprecated")
def test_unusable_keys_do_not_keep_a_good_one_from_being_tried(login, unusable, agent):
    assert logs_in(replace(login, key_files=(*unusable, *login.key_files)))
    only_unusable = replace(login, key_files=unusable, use_agent=True)
    with pytest.raises(ContactLost, match="you have no key to offer") as refusal:
        log_in(only_unusable)
    assert [said.partition(" ")[2] for said in str(refusal.value).split("; ")[1:]] == [
        *["has a passphrase, and is not in your agent"] * 2,
        *["is no RSA, ECDSA or Ed25519 private key"] * 5,
    ]
    agent(*login.key_files)
    assert logs_in(only_unusable)


def test_a_pkcs8_key_logs_in(login, tmp_path):
    key = serialization.load_ssh_private_key(Path(login.key_files[0]).read_bytes(), None)
    form = (serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (tmp_path / "pkcs8").write_bytes(key.private_bytes(*form))
    assert logs_in(replace(login, key_files=(f"{tmp_path}/pkcs8",)))


def test_a_key_that_the_agent_declines_to_use_is_passed_over(login, new_key, agent):
    agent("-c", new_key("to-confirm", "-t", "ed25519"))
    agent(*login.key_files)
    assert logs_in(replace(login, key_files=(), use_agent=True))


def test_the_agents_key_that_a_file_names_goes_first(login, new_key, agent):
    agent(*(new_key(f"other-{number}", "-t", "ed25519") for number in range(7)), *login.key_files)
    with pytest.raises(ContactLost, match="hung up after 6 of 8"):
        log_in(replace(login, key_files=(), use_agent=True))
    assert logs_in(replace(login, key_files=(f"{login.key_files[0]}.pub",), use_agent=True))

"""Makes an image from a root file system on this host, so that no image registry is needed."""

import hashlib
import os
import subprocess
from pathlib import Path

from orchestrator.backends.containerlab.topology import image_name
from orchestrator.docker_engine import engine
from orchestrator.errors import HostTrouble
from orchestrator.images.cache import locked
from orchestrator.software.installation import Software

IMAGE_LABEL = "flaplab.image"
_CHUNK = 1 << 20


def ensure_image(software: Software) -> str:
    """The tag stands for the files, so that a changed root file system never runs as its older self."""
    if software.image:
        return software.image
    if software.root is None:
        raise HostTrouble(f"{software.name} has no root file system to make an image of")
    name = image_name(software, _fingerprint(software.root))
    with engine() as docker:
        if not docker.api.images(name):
            with locked("image", lambda text: None):
                if not docker.api.images(name):
                    _import(software.root, name)
        docker.api.tag(name, image_name(software))
    return name


def _fingerprint(root: Path) -> str:
    digest = hashlib.sha256()
    for folder, folders, files in os.walk(root):
        folders.sort()
        for name in sorted(files):
            facts = os.lstat(path := os.path.join(folder, name))
            digest.update(os.fsencode(f"{path} {facts.st_size} {facts.st_mtime_ns}\n"))
    return digest.hexdigest()[:12]


def _import(root: Path, name: str) -> None:
    repository, _, tag = name.partition(":")
    changes = [
        f"LABEL {IMAGE_LABEL}=1",
        "ENV PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin",
    ]
    # The cache belongs to the user, and sshd insists that its own files are root's.
    pack = ["tar", "--create", "--owner=0", "--group=0", "--numeric-owner", "--one-file-system", "."]
    with (
        engine() as docker,
        subprocess.Popen(pack, cwd=root, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as tar,
    ):
        stream = tar.stdout
        assert stream
        chunks = iter(lambda: stream.read(_CHUNK), b"")
        answer = docker.api.import_image_from_data(chunks, repository, tag, changes)
        made = docker.api.images(name)
        if tar.wait() != 0:
            if made:
                docker.api.remove_image(name)
            raise HostTrouble(f"cannot make an image of {root}: some of its files cannot be read")
        if not made:
            raise HostTrouble(f"Docker made no image of {root}: {answer.strip()}")

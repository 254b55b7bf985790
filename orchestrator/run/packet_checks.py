"""After a checkpoint, puts real packets to what the FIBs say."""

from collections.abc import Mapping
from itertools import islice

from orchestrator.backends.lab import OpenSocket
from orchestrator.detect.forwarding import ForwardingPlane
from orchestrator.detect.loops import find_loops
from orchestrator.errors import HostTrouble
from orchestrator.history.events import Checkpoint, Noted
from orchestrator.observe.recorder import Recorder
from orchestrator.run.delivery import Sender, pairs_to_try, sample
from orchestrator.run.probe import probe_loop
from orchestrator.software.family import Site

_MOST_LOOPS = 16


async def send_packets(
    checkpoint: Checkpoint, recorder: Recorder, sites: Mapping[str, Site], open_socket: OpenSocket
) -> None:
    replay, clock = recorder.replay, recorder.clock
    plane = ForwardingPlane(replay, replay.flapping(checkpoint.t, checkpoint.patience))
    undecided = set(replay.undecided(checkpoint.t, checkpoint.patience))
    blocks = [list(plane.blocks(prefix)) for prefix in replay.header.prefixes if prefix not in undecided]
    for loop in list(islice((loop for own in blocks for loop in find_loops(replay, own)), _MOST_LOOPS)):
        if probed := await probe_loop(loop, sites, clock):
            recorder.add(probed)
    pairs = pairs_to_try((block for own in blocks for block in own), replay.situation.reach)
    chosen = sample(pairs)
    try:
        async with Sender(open_socket, replay.header.sources) as sender:
            for delivered in await sender.deliver(chosen, clock):
                recorder.add(delivered)
    except HostTrouble as error:
        summary = f"No packets were sent to confirm that traffic arrives: {error}."
        recorder.add(Noted(clock.now(), "no-packets", (), summary))
        return
    if len(chosen) < len(pairs):
        summary = (
            f"Real packets were sent for a sample of {len(chosen)} of the {len(pairs)} pairs of a router "
            "and a part of a prefix. The rest was read from the FIBs."
        )
        recorder.add(Noted(clock.now(), "sampled-packets", (), summary))

"""Records each router's packets, on all its interfaces, into its folder."""

from orchestrator.backends.lab import MANAGEMENT_ADDRESSES
from orchestrator.errors import HostTrouble
from orchestrator.software.family import LabNode
from orchestrator.software.installation import NODE_FOLDER

FILE_NAME = "packets.pcap"
# Each packet is written at once, since the lab ends with no warning to tcpdump.
_START = f"""
log=/tmp/tcpdump.log
: >$log
tcpdump -i any -n -U --immediate-mode -Z root -w {NODE_FOLDER}/{FILE_NAME} 'not net {MANAGEMENT_ADDRESSES}' \\
    </dev/null >>$log 2>&1 &
until grep -q 'listening on' $log; do
    kill -0 $! 2>/dev/null || {{ cat $log; exit 1; }}
    sleep 0.02
done
"""


async def start_capture(node: LabNode) -> None:
    if (done := await node.transport.run(["sh", "-c", _START])).status != 0:
        raise HostTrouble(f"{node.name}: --pcap needs a working tcpdump in the router: {done.output.strip()}")

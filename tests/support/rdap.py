"""Registries' records (RFC 9083), and ICANN's RDAP server to serve them."""

import json
import os
import subprocess
from contextlib import contextmanager
from ipaddress import ip_network

from support import free_port, is_listening, program, wait_for


def registrant(name, **more):
    card = ["vcard", [["version", {}, "text", "4.0"], ["fn", {}, "text", name]]]
    return {"objectClassName": "entity", "handle": "ORG-EX1", "roles": ["registrant"], "vcardArray": card, **more}


def network(prefix, *remarks, **more):
    block = ip_network(prefix)
    return {
        "rdapConformance": ["rdap_level_0"],
        "objectClassName": "ip network",
        "handle": f"{block[0]} - {block[-1]}",
        "startAddress": str(block[0]),
        "endAddress": str(block[-1]),
        "ipVersion": f"v{block.version}",
        "name": "EXAMPLE-NET",
        "entities": [registrant("Example Networks")],
        "remarks": [{"description": list(remarks)}],
        **more,
    }


def autnum(number, *remarks):
    record = {key: value for key, value in network("0.0.0.0/32", *remarks).items() if key in ("entities", "remarks")}
    ends = {"startAutnum": number, "endAutnum": number}
    return {"rdapConformance": ["rdap_level_0"], "objectClassName": "autnum", "handle": f"AS{number}", **ends, **record}


@contextmanager
def rdap_server(folder, *records):
    """Gives its base address."""
    data, port = folder / f"rdap-{free_port()}", free_port()
    data.mkdir()
    for number, record in enumerate(records):
        (data / f"{number}.json").write_text(json.dumps(record))
    settings = {"DATA_DIR": str(data), "LISTEN_ADDR": "127.0.0.1", "LISTEN_PORT": str(port), "BOOTSTRAP": "false"}
    env = {"PATH": os.environ["PATH"], **{f"RDAP_SRV_{name}": value for name, value in settings.items()}}
    with subprocess.Popen([program("rdap-srv")], env=env, cwd=folder, stdout=subprocess.DEVNULL) as server:
        try:
            wait_for(lambda: is_listening(port), "rdap-srv")
            yield f"http://127.0.0.1:{port}/rdap/"
        finally:
            server.terminate()

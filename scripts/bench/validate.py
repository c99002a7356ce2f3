#!/usr/bin/env python3
"""Validates a real-size RPKI beside Routinator and rpki-client: in full, again after changes, and at a tenth."""

import json
import sqlite3
import sys
import tempfile
from pathlib import Path

from harness import HTTPS_PORT, Cost, holdmark, judge, measure, side_by_side, tal_flags, world
from rivals import Routinator, RpkiClient
from support.servers import Web

HOLDMARK = holdmark()


def validate(folder: Path, work: Path, *flags: object) -> Cost:
    payloads = json.loads((folder / "counts.json").read_text())["vrps"]
    outputs = ["--vrps", work / "holdmark.csv", "--force", "--home", work / "home"]
    expected = f"Payloads: {payloads}. Failed points: 0. Bad objects: 0."
    return measure([HOLDMARK, "validate", *tal_flags(folder), *outputs, *flags], expected)


def forget(work: Path, share: int) -> None:
    """Makes every `share`th point, and all five registries, new to the cache.

    The generator keeps no keys, so a point cannot be issued again; what is known of it is dropped instead. That costs
    more than a real change, after which a point's unchanged objects would still be remembered.
    """
    with sqlite3.connect(work / "home/cache/cache.sqlite") as cache:
        cache.execute("DELETE FROM point WHERE rowid % ? = 0 OR length(proved) > 32000", [share])
    cache.close()


def rows(path: Path) -> set[str]:
    return set(path.read_text().splitlines()[1:])


def main(work: Path) -> int:
    large, small = world(50_000), world(5000)
    routinator, rpki_client = Routinator(large, work), RpkiClient(large, work).prepare(filled=True)
    with Web(work / "tls", large / "www", HTTPS_PORT) as web:
        online = ["--allow-local", "--https-root", web.root]

        def over_cache(share: int) -> Cost:
            forget(work, share)
            return validate(large, work, *online)

        print("Fetching and validating with an empty cache")
        side_by_side(1, {"holdmark": lambda: validate(large, work, *online)})
        print("Validating")
        costs = side_by_side(
            3,
            {
                "routinator": routinator.validate,
                "5,000 CAs": lambda: validate(small, work, "--mirror", small / "mirror"),
                "mirror": lambda: validate(large, work, "--mirror", large / "mirror"),
                "cache, nothing remembered": lambda: over_cache(1),
                "cache, 1% new": lambda: over_cache(100),
            },
        )
    side_by_side(1, {"rpki-client": lambda: rpki_client.validate(fetch=False)})
    rival, full = costs["routinator"], [costs["mirror"], costs["cache, nothing remembered"]]
    results = [
        judge("payloads that differ from Routinator's", len(rows(work / "holdmark.csv") ^ rows(routinator.vrps)), 0),
        judge("full time / Routinator's", max(cost.seconds for cost in full) / rival.seconds, 0.6),
        judge("full memory / Routinator's", max(cost.mib for cost in full) / rival.mib, 1),
        judge("repeat time / Routinator's", costs["cache, 1% new"].seconds / rival.seconds, 0.15),
        judge("growth of time", costs["mirror"].seconds / costs["5,000 CAs"].seconds, 11),
        judge("growth of memory", costs["mirror"].mib / costs["5,000 CAs"].mib, 11),
    ]
    return 0 if all(results) else 1


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(Path(folder)))

"""Compares released names that another crate now defines with what they were, from rustdoc's JSON.

cargo-semver-checks reads one crate at a time, and takes such a name for a removed one. Usage: BEFORE NOW CRATE, where
the first two are folders of JSON. Prints `moved PATH` for each such name, and `lost PATH: FACT` for what it has lost.
"""

import json
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

Json = dict[str, "Json"] | list["Json"] | str | int | bool | None
Item = dict[str, Json]

# They follow from the others, or no stable program can name them.
UNPROMISED = {"Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"}


class Crate:
    def __init__(self, folder: Path, name: str) -> None:
        self.folder, self.name = folder, name
        self.json = json.loads((folder / f"{name}.json").read_text())
        # For a release: where each of its public types is defined now.
        self.homes: dict[tuple[str, ...], tuple[str, ...]] = {}
        self.own = {tuple(it["path"]): id for id, it in self.json["paths"].items() if it["crate_id"] == 0}

    def item(self, id: int | str) -> Item:
        return self.json["index"][str(id)]

    def place(self, id: int) -> tuple[str, ...]:
        return tuple(self.json["paths"][str(id)]["path"])

    def definition(self, id: int) -> tuple["Crate", Item] | None:
        """None for what a crate outside the workspace defines."""
        if str(id) in self.json["index"]:
            return self, self.item(id)
        path = self.place(id)
        if not (self.folder / f"{path[0]}.json").exists():
            return None
        other = load(self.folder, path[0])
        return other, other.item(other.own[path])

    def names(self, module: Item, path: str) -> Iterator[tuple[str, "Crate", Item]]:
        """All that a program can import from a module and below it, with the crate that defines it."""
        for item in map(self.item, module["inner"]["module"]["items"]):
            use = item["inner"].get("use")
            found = self.definition(use["id"]) if use else (self, item)
            if item["visibility"] == "public" and found:
                name = f"{path}::{(use or item)['name']}"
                yield name, *found
                if "module" in found[1]["inner"]:
                    yield from found[0].names(found[1], name)

    def shown(self, value: Json) -> Json:
        """With each type by where it is defined now, so that a move changes nothing."""
        if isinstance(value, list):
            return [self.shown(part) for part in value]
        if not isinstance(value, dict):
            return value
        if value.get("kind") and str(value.get("name")).startswith("impl "):
            # Such a parameter is named after its source text.
            value = {"kind": value["kind"]}
        if "id" in value and "path" in value:
            place = self.place(value["id"])
            value = {"type": "::".join(self.homes.get(place, place)), "args": value["args"]}
        return {key: self.shown(part) for key, part in value.items() if part is not None}

    def facts(self, item: Item) -> Iterator[str]:
        """What a program may rely on."""
        [(kind, inner)] = item["inner"].items()
        is_closed = "non_exhaustive" not in item["attrs"]
        yield f"is a {kind}"
        if isinstance(inner, dict) and "generics" in inner:
            yield f"has the parameters {self.shown(inner['generics'])}"
        if kind == "function":
            inputs = [type for _, type in inner["sig"]["inputs"]]
            yield f"takes and gives {self.shown([inputs, inner['sig']['output']])}"
            header = inner["header"]
            yield f"is async: {header['is_async']}, unsafe: {header['is_unsafe']}"
            yield from ["is const"] if header["is_const"] else []
        elif kind in ("constant", "type_alias"):
            yield f"has the type {self.shown(inner['type'])}"
        elif kind == "struct_field":
            yield f"has the type {self.shown(inner)}"
        elif kind in ("struct", "variant", "enum", "trait"):
            parts = [self.item(id) for id in part_ids(kind, inner)]
            public = [part for part in parts if kind != "struct" or part["visibility"] == "public"]
            if is_closed and public == parts:
                yield f"has exactly {sorted(part['name'] for part in parts)}"
            if kind == "enum":
                yield from (f"has {part['name']} as variant {index}" for index, part in enumerate(parts))
            yield from self.of_parts(public)
            for block in (self.item(id)["inner"]["impl"] for id in inner.get("impls", [])):
                yield from self.of_impl(block)

    def of_parts(self, parts: list[Item]) -> Iterator[str]:
        return (f"{part['name']} {fact}" for part in parts for fact in self.facts(part))

    def of_impl(self, block: Item) -> Iterator[str]:
        if block["trait"] is None:
            yield from self.of_parts([it for it in map(self.item, block["items"]) if it["visibility"] == "public"])
        elif not block["blanket_impl"] and not block["is_negative"]:
            trait = self.shown(block["trait"])
            if (name := trait["type"].split("::")[-1]) not in UNPROMISED:
                yield f"implements {name} {trait.get('args', '')}".rstrip()


def part_ids(kind: str, inner: Item) -> list[int]:
    """The fields, variants or methods."""
    if kind in ("enum", "trait"):
        return inner["variants" if kind == "enum" else "items"]
    if isinstance(inner["kind"], str):
        return []
    [fields] = inner["kind"].values()
    return fields if isinstance(fields, list) else fields["fields"]


@cache
def load(folder: Path, name: str) -> Crate:
    return Crate(folder, name)


def interface(folder: str, name: str) -> dict[str, tuple[Crate, Item]]:
    crate = load(Path(folder), name)
    return {path: (owner, item) for path, owner, item in crate.names(crate.item(crate.json["root"]), name)}


def find_homes(before: str, now: str) -> None:
    crates = [load(Path(before), file.stem) for file in Path(before).glob("*.json")]
    homes = {}
    for crate in crates:
        present = interface(now, crate.name)
        for path, (owner, item) in interface(before, crate.name).items():
            if path in present:
                homes[owner.place(item["id"])] = present[path][0].place(present[path][1]["id"])
        crate.homes = homes


def main(before: str, now: str, name: str) -> None:
    find_homes(before, now)
    present = interface(now, name)
    for path, (old_owner, old) in sorted(interface(before, name).items()):
        if path not in present:
            print(f"lost {path}: its name")
            continue
        owner, item = present[path]
        if owner.name != name or old_owner.name != name:
            print(f"moved {path}")
            for fact in sorted(set(old_owner.facts(old)) - set(owner.facts(item))):
                print(f"lost {path}: {fact}")


if __name__ == "__main__":
    main(*sys.argv[1:])

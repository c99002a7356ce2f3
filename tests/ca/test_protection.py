"""`keys`, and getting keys back once their keyring or passphrase is lost."""

import shutil

from ca.scheduler import install, run_unit
from ca.test_keys import NO_FILE, SIGN, desktop
from support.product import codes
from support.terminal import converse

STRONG = "four quite unrelated words"


def given(holdmark, words, variable="HOLDMARK_PASSPHRASE_FILE"):
    return {variable: str(holdmark.write(f"{variable}.txt", words))}


def new(holdmark, words):
    return given(holdmark, words, "HOLDMARK_NEW_PASSPHRASE_FILE")


def owners(holdmark, **options):
    return {it["name"]: (it["protection"], it["opens"]) for it in holdmark.json("keys", "status", **options)["owners"]}


def test_keys_go_from_a_passphrase_to_the_keyring_and_to_another_passphrase(holdmark, tmp_path):
    assert holdmark.json("keys", "status")["key_protection"] is None and not holdmark.home.exists()
    holdmark.run("practice")
    assert owners(holdmark, env=NO_FILE) == {"practice": ("passphrase", None)}
    assert codes(holdmark.json("keys", "protect", "keyring", exit=2)) == ["keys.no-keyring"]
    assert codes(holdmark.json("keys", "protect", "passphrase", exit=2)) == ["passphrase.needed"]
    guess = given(holdmark, "guess") | new(holdmark, STRONG)
    assert codes(holdmark.json("keys", "protect", "passphrase", env=guess, exit=1)) == ["passphrase.wrong"]
    with desktop(tmp_path / "user", tmp_path / "run") as (env, _):
        holdmark.run(
            "keys",
            "protect",
            "keyring",
            env=env | {"HOLDMARK_PASSPHRASE_FILE": holdmark.env["HOLDMARK_PASSPHRASE_FILE"]},
        )
        assert owners(holdmark, env=env) == {"practice": ("keyring", True)}
        holdmark.run(*SIGN, env=env)
        report = holdmark.json("keys", "protect", "passphrase", env=env | new(holdmark, "a"))
        assert codes(report, "warnings") == ["passphrase.weak"]
    assert codes(holdmark.json(*SIGN, exit=1)) == codes(holdmark.json("keys", "status", exit=1)) == ["passphrase.wrong"]
    holdmark.run(*SIGN, env=given(holdmark, "a"))
    code, said = converse(holdmark, ("keys", "protect", "passphrase"), ("keys:", "a"), ("new", "b"), ("again", "b"))
    assert code == 1 and "too easy to guess" in said
    holdmark.run(*SIGN, env=given(holdmark, "a"))


def test_a_throwaway_passphrase_gives_way_before_the_first_real_key(holdmark):
    assert converse(holdmark, ("ca", "create", "mine"), ("choose", "a"), ("again", "a"))[0] == 1
    assert converse(holdmark, ("practice",), ("choose", "a"), ("again", "a"))[0] == 0
    assert "passphrase.weak" in codes(holdmark.json("ca", "create", "scripted", env=given(holdmark, "a")), "warnings")
    assert converse(holdmark, ("ca", "create", "mine"), ("keys:", "a"), ("too weak", STRONG), ("again", STRONG))[0] == 0
    assert set(owners(holdmark, env=given(holdmark, STRONG)).values()) == {("passphrase", True)}
    assert set(owners(holdmark, env=given(holdmark, "a"), exit=1).values()) == {("passphrase", False)}


def test_after_a_reset_keyring_a_backup_replaces_the_ca_and_others_keep_what_they_have(newcomer, tmp_path):
    ca, words = newcomer, ("--backup-passphrase-file", newcomer.env["HOLDMARK_PASSPHRASE_FILE"])
    with desktop(tmp_path / "user", tmp_path / "run1") as (env, _):
        ca.env |= env
        ca.run("practice")
        ca.enrol().run("ca", "backup", ca.name, "ca.backup", *words)
        ca.add(ca.route(1))
    with desktop(tmp_path / "reset", tmp_path / "run2") as (env, _):
        ca.env |= env
        assert "--replace" in ca.sync(exit=2)["problems"][0]["remedy"]
        ca.run("ca", "restore", "ca.backup", "--replace", *words)
        ca.add(ca.route(2))
        assert len(ca.stored()) == 4
        ca.run("ca", "create", "later")
        assert owners(ca, exit=1) == {
            ca.name: ("keyring", True),
            "later": ("keyring", True),
            "practice": ("keyring", False),
        }
        assert codes(ca.json("keys", "protect", "passphrase", env=new(ca, STRONG), exit=1)) == ["keyring.no-entry"]
    with desktop(tmp_path / "user", tmp_path / "run3") as (env, _):
        assert set(owners(ca, env=env | given(ca, STRONG)).values()) == {("passphrase", True), ("keyring", True)}


def test_a_forgotten_passphrase_is_no_obstacle_to_replacing(holdmark):
    words = ("--backup-passphrase-file", holdmark.env["HOLDMARK_PASSPHRASE_FILE"])
    holdmark.run("practice")
    holdmark.run("ca", "create", "mine")
    holdmark.run("ca", "backup", "mine", "mine.backup")
    report = holdmark.json("ca", "restore", "mine.backup", "--replace", *words, env=given(holdmark, STRONG))
    assert "keys.sealed-anew" in codes(report, "warnings")
    assert owners(holdmark, env=given(holdmark, STRONG), exit=1) == {
        "mine": ("passphrase", True),
        "practice": ("passphrase", False),
    }
    holdmark.run(*SIGN)


def test_no_default_keyring_is_no_keyring(holdmark, tmp_path):
    with desktop(tmp_path / "user", tmp_path / "run", has_default=False) as (env, _):
        assert codes(holdmark.json("practice", env=env, exit=2)) == ["passphrase.needed"]


def test_a_new_passphrase_says_that_the_schedule_cannot_open_the_keys(ca):
    install(ca)
    unit = ca.json("schedule", "on")["files"][0]
    assert codes(ca.json("keys", "protect", "passphrase", env=new(ca, STRONG)), "warnings") == ["schedule.keys-locked"]
    assert codes(ca.json("schedule", "status"), "warnings") == ["schedule.keys-locked"]
    ca.write(".passphrase", STRONG)
    ca.make_due()
    assert ca.json("keys", "status")["warnings"] == [] and run_unit(unit).returncode == 0


def test_the_schedule_refuses_a_program_on_a_volume_that_will_go(holdmark, tmp_path):
    install(holdmark)
    mounted = tmp_path / ".mount_Holdm4rk/holdmark"
    mounted.parent.mkdir()
    holdmark.program = shutil.copy(holdmark.program, mounted)
    assert codes(holdmark.json("schedule", "on", exit=2)) == ["schedule.temporary-place"]
    assert not holdmark.json("schedule", "status")["enabled"]

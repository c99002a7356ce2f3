"""Runs the command line at a terminal, and answers its prompts."""

import os
import pty
import select


def converse(holdmark, args, *dialogue, env=None):
    """Each item of `dialogue` is words to wait for and what to type then. Gives the exit code and all it printed."""
    ours, theirs = pty.openpty()
    terminal = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    env, said, dialogue, read = {"HOLDMARK_PASSPHRASE_FILE": "", **(env or {})}, "", list(dialogue), 0
    with holdmark.start(*args, env=env, preexec_fn=lambda: os.login_tty(os.dup(theirs)), **terminal) as run:
        try:
            for _ in range(1200):
                is_over = run.poll() is not None
                if select.select([ours], [], [], 0.1)[0]:
                    said += os.read(ours, 1 << 16).decode(errors="replace")
                elif is_over:
                    break
                elif dialogue and dialogue[0][0] in said[read:]:
                    read = len(said)
                    os.write(ours, f"{dialogue.pop(0)[1]}\n".encode())
        finally:
            run.kill()
            os.close(ours), os.close(theirs)
    assert not dialogue, f"it never said {dialogue[0][0]!r}: {said}"
    return run.returncode, said

-- What a CA key has signed, in the validator's own form: its revocations, and how far its manifests have come.
CREATE TABLE history (
    -- A digest of the key's identifier and its CA's name.
    key BLOB PRIMARY KEY,
    -- In milliseconds since 1970.
    learnt_at INTEGER NOT NULL,
    -- Whether an answer has rested on this key.
    is_followed INTEGER NOT NULL,
    -- SHA-256 of the key and the bytes, since SQLite would not notice a flipped bit.
    digest BLOB NOT NULL,
    bytes BLOB NOT NULL
) STRICT;
CREATE INDEX history_unfollowed ON history (learnt_at) WHERE NOT is_followed;

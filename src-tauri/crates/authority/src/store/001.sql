-- How the master key is kept. One row.
CREATE TABLE vault (id INTEGER PRIMARY KEY CHECK (id = 1), protection TEXT NOT NULL) STRICT;

CREATE TABLE ca (name TEXT PRIMARY KEY COLLATE NOCASE, state TEXT NOT NULL) STRICT;

-- Private keys, sealed under the master key.
CREATE TABLE secret (
    ca TEXT NOT NULL COLLATE NOCASE REFERENCES ca ON DELETE CASCADE,
    id BLOB NOT NULL,
    bytes BLOB NOT NULL,
    PRIMARY KEY (ca, id)
) STRICT;

-- Issued objects, by SHA-256.
CREATE TABLE object (
    ca TEXT NOT NULL COLLATE NOCASE REFERENCES ca ON DELETE CASCADE,
    id BLOB NOT NULL,
    bytes BLOB NOT NULL,
    PRIMARY KEY (ca, id)
) STRICT;

-- Records outlive their CA. Signing and revoking write here without waiting for the CA's lock.
CREATE TABLE checklist (
    serial TEXT NOT NULL,
    key TEXT NOT NULL,
    ca TEXT NOT NULL,
    revoked_at INTEGER,
    record TEXT NOT NULL,
    der BLOB NOT NULL,
    PRIMARY KEY (serial, key)
) STRICT;
CREATE INDEX checklist_revoked ON checklist (key) WHERE revoked_at IS NOT NULL;

CREATE TABLE history (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    ca TEXT NOT NULL COLLATE NOCASE REFERENCES ca ON DELETE CASCADE,
    at INTEGER NOT NULL,
    kind TEXT NOT NULL,
    message TEXT NOT NULL,
    request BLOB,
    reply BLOB
) STRICT;
CREATE INDEX history_by_kind ON history (ca, kind, id);

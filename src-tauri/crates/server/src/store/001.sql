CREATE TABLE server (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    rsync_base TEXT NOT NULL,
    https_base TEXT NOT NULL,
    identity BLOB NOT NULL,
    sealed_key BLOB NOT NULL
) STRICT;

CREATE TABLE publishers (
    handle TEXT PRIMARY KEY,
    directory TEXT NOT NULL UNIQUE COLLATE NOCASE,
    identity BLOB NOT NULL,
    max_objects INTEGER NOT NULL,
    max_bytes INTEGER NOT NULL,
    objects INTEGER NOT NULL DEFAULT 0,
    bytes INTEGER NOT NULL DEFAULT 0,
    last_change INTEGER
) STRICT;

-- The messages of each sender's latest second. They outlive the publisher, which may be added again.
CREATE TABLE messages (
    directory TEXT NOT NULL,
    key_id BLOB NOT NULL,
    fingerprint BLOB NOT NULL,
    signing_time INTEGER NOT NULL,
    PRIMARY KEY (directory, key_id, fingerprint)
) STRICT, WITHOUT ROWID;

CREATE TABLE objects (
    uri TEXT PRIMARY KEY,
    hash BLOB NOT NULL,
    content BLOB NOT NULL
) STRICT;

-- What has changed since the last serial, and what was there before.
CREATE TABLE journal (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    uri TEXT NOT NULL,
    old_hash BLOB
) STRICT;

-- A file is in the notification until it is retired, and on disk for a while longer.
CREATE TABLE rrdp_files (
    name TEXT PRIMARY KEY,
    is_snapshot INTEGER NOT NULL,
    session TEXT NOT NULL,
    serial INTEGER NOT NULL,
    hash BLOB NOT NULL,
    size INTEGER NOT NULL,
    retired INTEGER
) STRICT;

-- Times are milliseconds since 1970.

-- An RRDP notification address, one rsync directory, or MANIFEST#quick for the part of one that a quick check read.
-- A relay's copy of a point is MANIFEST#KEY@RELAY or MANIFEST#KEY-quick@RELAY, and its index erik:HOST@RELAY.
CREATE TABLE repository (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    address TEXT NOT NULL UNIQUE,
    fetched_at INTEGER NOT NULL,
    state TEXT NOT NULL
) STRICT;

-- One directory as one repository has it. Its version rises with every change.
CREATE TABLE folder (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    repository INTEGER NOT NULL REFERENCES repository ON DELETE CASCADE,
    uri TEXT NOT NULL,
    version INTEGER NOT NULL DEFAULT 0,
    UNIQUE (repository, uri)
) STRICT;

-- A file that is no longer current stays only while a last good manifest lists it.
CREATE TABLE object (
    id INTEGER PRIMARY KEY,
    folder INTEGER NOT NULL REFERENCES folder ON DELETE CASCADE,
    name TEXT NOT NULL,
    current INTEGER NOT NULL,
    digest BLOB NOT NULL,
    bytes BLOB NOT NULL
) STRICT;
CREATE INDEX object_by_name ON object (folder, name, current);
CREATE INDEX object_retired ON object (folder) WHERE NOT current;

-- The last good manifest of a CA key, and the version of the folder in which all its files were found.
CREATE TABLE point (
    key BLOB NOT NULL UNIQUE,
    folder INTEGER NOT NULL REFERENCES folder ON DELETE CASCADE,
    version INTEGER NOT NULL,
    name TEXT NOT NULL,
    manifest BLOB NOT NULL,
    number BLOB NOT NULL,
    this_update INTEGER NOT NULL,
    next_update INTEGER NOT NULL,
    -- For a large point: its manifest in brief, and the names in the folder that it does not list, a line each.
    summary BLOB,
    unlisted TEXT,
    proved BLOB
) STRICT;
CREATE INDEX point_by_folder ON point (folder);

CREATE TABLE anchor (
    key BLOB PRIMARY KEY,
    uri TEXT NOT NULL,
    fetched_at INTEGER NOT NULL,
    bytes BLOB NOT NULL
) STRICT;

-- What checks, and Krill's folder, have shown of a CA key. It outlives the CA, as its checklists' records do, and is
-- written without the CA's lock.
CREATE TABLE finding (key TEXT PRIMARY KEY, record TEXT NOT NULL) STRICT;

-- Files that a checklist lists under another name than their own. `copies` is a JSON array of the paths
-- at which Holdmark has put a copy.
CREATE TABLE renamed (
    serial TEXT NOT NULL,
    name TEXT NOT NULL,
    sha256 TEXT NOT NULL,
    original TEXT NOT NULL,
    source TEXT,
    copies TEXT NOT NULL,
    PRIMARY KEY (serial, name)
) STRICT;
CREATE INDEX renamed_by_name ON renamed (name);

-- Letters, signed or not, with their PDF. They outlive any CA, and are written without a CA's lock.
-- From this version on a CA's state has the ends of ROAs, which an earlier release would pass over.
CREATE TABLE letter (id TEXT PRIMARY KEY, digest BLOB NOT NULL, record TEXT NOT NULL, pdf BLOB NOT NULL) STRICT;

-- Times are seconds since 1970. What is large stands apart from `review`, so that listing reads little.
CREATE TABLE review (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    -- The name in lower case, so that "Acme" and "acme" are one review.
    folded TEXT NOT NULL UNIQUE,
    -- As the user wrote it: for ROAs, two /24s are not their /23.
    require TEXT NOT NULL,
    origin INTEGER,
    challenge TEXT NOT NULL UNIQUE,
    opened_at INTEGER NOT NULL,
    closed_at INTEGER,
    -- Of the answer that counts. NULL while there is none. Closing keeps it.
    verdict TEXT CHECK (verdict IN ('valid', 'invalid', 'undetermined')),
    summary TEXT NOT NULL,
    is_practice INTEGER NOT NULL,
    changed_at INTEGER NOT NULL,
    checked_at INTEGER,
    -- Of the accepted answer. NULL while there is none.
    expires_at INTEGER
) STRICT;

-- The answer that is verified again and again.
CREATE TABLE accepted (
    review INTEGER PRIMARY KEY REFERENCES review ON DELETE CASCADE,
    -- The event of its arrival.
    event INTEGER NOT NULL,
    was_valid INTEGER NOT NULL,
    checklist BLOB NOT NULL,
    -- JSON: the objects' names and digests, and the anchors that the user named.
    circumstances TEXT NOT NULL
) STRICT;

-- What `verify --json` would print of the answer that counts.
CREATE TABLE report (
    review INTEGER PRIMARY KEY REFERENCES review ON DELETE CASCADE,
    json TEXT NOT NULL
) STRICT;

-- Checklists and CA certificates that were seen revoked. The cache remembers that too, but may be thrown away.
CREATE TABLE revoked (
    review INTEGER NOT NULL REFERENCES review ON DELETE CASCADE,
    -- The issuer's key and the serial number.
    certificate TEXT NOT NULL,
    PRIMARY KEY (review, certificate)
) STRICT;

CREATE TABLE event (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    review INTEGER NOT NULL REFERENCES review ON DELETE CASCADE,
    at INTEGER NOT NULL,
    kind TEXT NOT NULL,
    -- The review's, afterwards.
    state TEXT NOT NULL,
    message TEXT NOT NULL,
    -- A file in the review's folder.
    evidence TEXT,
    -- The title of a notification that is still owed.
    alert TEXT
) STRICT;
CREATE INDEX event_of_review ON event (review, id);
CREATE INDEX event_untold ON event (id) WHERE alert IS NOT NULL;

-- Deleted reviews, until their folders are known to be gone.
CREATE TABLE discarded (challenge TEXT PRIMARY KEY) STRICT;

-- Every way in which keys have been protected. None holds a secret, so none is ever deleted. A sealed key names its
-- own, and a new CA gets the last usual one.
CREATE TABLE protection (id INTEGER PRIMARY KEY, record TEXT NOT NULL, is_usual INTEGER NOT NULL) STRICT;
INSERT INTO protection SELECT 1, protection, 1 FROM vault;
DROP TABLE vault;

-- SHA-256, filled in by the same transaction.
ALTER TABLE ca ADD COLUMN digest BLOB;
ALTER TABLE checklist ADD COLUMN digest BLOB;

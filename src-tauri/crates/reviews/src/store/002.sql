-- Why the answer is invalid, where that has a type: revoked, ca-revoked, expired or resources.
ALTER TABLE review ADD COLUMN loss TEXT;
-- JSON: why it is not valid.
ALTER TABLE review ADD COLUMN problems TEXT NOT NULL DEFAULT '[]';
-- When a check was last tried, if that was after `checked_at` and did not count.
ALTER TABLE review ADD COLUMN tried_at INTEGER;
-- These three are of the accepted answer.
ALTER TABLE review ADD COLUMN was_valid INTEGER NOT NULL DEFAULT 0;
ALTER TABLE review ADD COLUMN told_expiring INTEGER NOT NULL DEFAULT 0;
ALTER TABLE review ADD COLUMN told_unchecked INTEGER NOT NULL DEFAULT 0;
-- The certificates of its last pass, in the validator's own form.
ALTER TABLE review ADD COLUMN marks BLOB NOT NULL DEFAULT x'00';
-- SHA-256 of the evidence. NULL for what version 1 saved.
ALTER TABLE event ADD COLUMN digest BLOB;

-- Every answer that was accepted. A review's last is the one that is verified again and again.
CREATE TABLE answer (
    -- Its arrival, which has its evidence.
    event INTEGER PRIMARY KEY REFERENCES event ON DELETE CASCADE,
    review INTEGER NOT NULL REFERENCES review ON DELETE CASCADE,
    checklist BLOB NOT NULL,
    -- JSON: the objects' names and digests, what was reported of them, and the anchors that the user named.
    circumstances TEXT NOT NULL
) STRICT;
CREATE INDEX answer_of_review ON answer (review, event);

-- The CA certificates of an answer's last pass, from the trust anchor down.
CREATE TABLE path (
    answer INTEGER NOT NULL REFERENCES answer ON DELETE CASCADE,
    depth INTEGER NOT NULL,
    uri TEXT NOT NULL,
    certificate BLOB NOT NULL,
    PRIMARY KEY (answer, depth)
) STRICT;

-- Evidence that has yet to be read again, so that the memory of revocations learns what it proves.
CREATE TABLE unproved (event INTEGER PRIMARY KEY REFERENCES event ON DELETE CASCADE) STRICT;

-- A report that is damaged shows as that when it is read, and must not stop the others from being migrated.
CREATE TEMP VIEW sound AS SELECT * FROM report WHERE json_valid(json);

INSERT INTO answer SELECT event, review, checklist, iif(json_valid(circumstances), json_set(
    json_remove(circumstances, '$.certificate'),
    '$.of_files',
    json((SELECT json_object(
        'checklist', json -> 'checklist',
        'files', json -> 'files',
        'mentions', json -> 'mentions',
        'read', json -> 'read',
        'not_read', json -> 'not_read',
        'warnings', json((
            SELECT json_group_array(json(value)) FROM json_each(sound.json, '$.warnings')
            WHERE value ->> 'code' GLOB 'file.*' OR value ->> 'code' GLOB 'letter.*'
        ))
    ) FROM sound WHERE sound.review = accepted.review))
), circumstances) FROM accepted;

UPDATE review SET
    problems = coalesce((SELECT json -> 'problems' FROM sound WHERE review = review.id), '[]'),
    was_valid = EXISTS (SELECT 1 FROM accepted WHERE review = review.id AND was_valid),
    told_expiring = (
        SELECT kind FROM event WHERE review = review.id AND kind IN ('accepted', 'expiring') ORDER BY id DESC LIMIT 1
    ) IS 'expiring',
    told_unchecked = (
        SELECT kind FROM event WHERE review = review.id AND kind IN ('accepted', 'changed', 'reopened', 'unchecked')
        ORDER BY id DESC LIMIT 1
    ) IS 'unchecked';

-- Version 1 took revocations on a checklist's word. They are dropped, and those that its evidence proves are learnt again.
INSERT INTO unproved SELECT id FROM event
WHERE evidence IS NOT NULL AND (state = 'invalid' OR review IN (SELECT review FROM revoked));

DROP VIEW sound;
DROP TABLE revoked;
DROP TABLE accepted;

-- `challenge` now only names the review's folder. This is the one that answers must sign, or NULL for none.
ALTER TABLE review ADD COLUMN asked TEXT;
ALTER TABLE review ADD COLUMN party TEXT;
-- The reviewer's own words for the message.
ALTER TABLE review ADD COLUMN wording TEXT;
-- JSON, each 'null' until there is one.
ALTER TABLE review ADD COLUMN roas TEXT NOT NULL DEFAULT 'null';
ALTER TABLE review ADD COLUMN registration TEXT NOT NULL DEFAULT 'null';
ALTER TABLE review ADD COLUMN decision TEXT NOT NULL DEFAULT 'null';
-- No new answer has come since the decision.
ALTER TABLE review ADD COLUMN is_settled INTEGER NOT NULL DEFAULT 0;
-- From here on the review's own verdict, these checks and its `report` are of the last answer that was refused.
ALTER TABLE review ADD COLUMN checks TEXT NOT NULL DEFAULT '{}';
ALTER TABLE event ADD COLUMN is_imported INTEGER NOT NULL DEFAULT 0;
-- What `verify --json` would print of it at its last check.
ALTER TABLE answer ADD COLUMN report TEXT;

-- How each accepted answer stands. What is large stays in `answer`, so that listing reads little.
CREATE TABLE standing (
    answer INTEGER PRIMARY KEY REFERENCES answer ON DELETE CASCADE,
    review INTEGER NOT NULL REFERENCES review ON DELETE CASCADE,
    -- Among the review's answers, by when each first came.
    place INTEGER NOT NULL,
    came_at INTEGER NOT NULL,
    changed_at INTEGER NOT NULL,
    expires_at INTEGER NOT NULL,
    challenge TEXT,
    was_valid INTEGER NOT NULL,
    is_ended INTEGER NOT NULL,
    told_expiring INTEGER NOT NULL,
    told_unchecked INTEGER NOT NULL,
    -- JSON: for each of its checklists, in hexadecimal, the certificates of its last pass in the validator's own form.
    marks TEXT NOT NULL,
    verdict TEXT NOT NULL,
    loss TEXT,
    summary TEXT NOT NULL,
    problems TEXT NOT NULL,
    checks TEXT NOT NULL,
    is_practice INTEGER NOT NULL,
    checked_at INTEGER,
    tried_at INTEGER
) STRICT;
CREATE INDEX standing_of_review ON standing (review, place);

-- The line that each deleted review leaves, as JSON.
CREATE TABLE deleted (id INTEGER PRIMARY KEY, json TEXT NOT NULL) STRICT;

-- Only the last answer was watched. One that is lost gets an empty row, which shows as damage when it is checked.
INSERT OR IGNORE INTO answer (event, review, checklist, circumstances)
SELECT max(event.id), review.id, x'', '' FROM review JOIN event ON event.review = review.id
WHERE expires_at IS NOT NULL AND review.id NOT IN (SELECT review FROM answer) GROUP BY review.id;

INSERT INTO standing
SELECT last.event, id, 0, coalesce((SELECT at FROM event WHERE event.id = last.event), changed_at), changed_at, expires_at,
    challenge, was_valid, 0, told_expiring, told_unchecked, json_array(hex(marks)), coalesce(verdict, 'undetermined'),
    loss, summary, problems, '{}', is_practice, checked_at, tried_at
FROM review JOIN (SELECT review, max(event) AS event FROM answer GROUP BY review) AS last ON last.review = id
WHERE expires_at IS NOT NULL;

-- The answers that it displaced count again once a check has shown how they stand. Their own ends were not kept.
INSERT INTO standing
SELECT answer.event, last.review, answer.event - last.answer, event.at, last.changed_at, last.expires_at, last.challenge,
    0, 0, 0, 0, '[]', 'undetermined', NULL, 'It has not been checked since a later answer came.', '[]', '{}',
    last.is_practice, NULL, NULL
FROM standing AS last JOIN answer ON answer.review = last.review JOIN event ON event.id = answer.event
WHERE last.was_valid AND answer.event < last.answer AND NOT EXISTS (
    SELECT 1 FROM answer AS later
    WHERE later.review = answer.review AND later.event > answer.event AND later.checklist = answer.checklist
);

UPDATE answer SET report = (SELECT json FROM report WHERE report.review = answer.review)
WHERE event IN (SELECT answer FROM standing WHERE place = 0);
DELETE FROM report WHERE review IN (SELECT review FROM standing);
UPDATE review SET asked = challenge, verdict = iif(expires_at IS NULL, verdict, NULL);

ALTER TABLE review DROP COLUMN expires_at;
ALTER TABLE review DROP COLUMN was_valid;
ALTER TABLE review DROP COLUMN told_expiring;
ALTER TABLE review DROP COLUMN told_unchecked;
ALTER TABLE review DROP COLUMN marks;

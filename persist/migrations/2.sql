-- When a warning was last on the air, in Unix microseconds, and 0 for other messages.
ALTER TABLE messages ADD COLUMN last_heard INTEGER NOT NULL DEFAULT 0;
-- 1 for a warning that the device made itself.
ALTER TABLE messages ADD COLUMN drill INTEGER NOT NULL DEFAULT 0;

-- These are for warnings alone. engine.Heard describes them.
ALTER TABLE heard ADD COLUMN tone TEXT NOT NULL DEFAULT '';
ALTER TABLE heard ADD COLUMN words TEXT NOT NULL DEFAULT '';
ALTER TABLE heard ADD COLUMN replaces INTEGER NOT NULL DEFAULT 0;
ALTER TABLE heard ADD COLUMN original INTEGER NOT NULL DEFAULT 0;
ALTER TABLE heard ADD COLUMN other_serial INTEGER NOT NULL DEFAULT 0;
ALTER TABLE heard ADD COLUMN on_air INTEGER NOT NULL DEFAULT 0; -- in nanoseconds
ALTER TABLE heard ADD COLUMN stopped INTEGER NOT NULL DEFAULT 0;

-- Pages join only within their place, which is these columns and the network.
ALTER TABLE waiting ADD COLUMN technology TEXT NOT NULL DEFAULT '';
ALTER TABLE waiting ADD COLUMN area_code INTEGER NOT NULL DEFAULT 0;
ALTER TABLE waiting ADD COLUMN cell INTEGER NOT NULL DEFAULT 0;
ALTER TABLE waiting ADD COLUMN located INTEGER NOT NULL DEFAULT 0;
ALTER TABLE waiting ADD COLUMN tone TEXT NOT NULL DEFAULT '';

UPDATE messages SET last_heard = received WHERE kind = 'warning';
UPDATE messages SET last_heard = max(received, heard.last_heard)
    FROM heard WHERE heard.message = messages.id AND messages.kind = 'warning';

UPDATE heard SET
    replaces = messages.replaces,
    words = iif(messages.partial OR messages.pages IS NULL, messages.text, '')
    FROM messages WHERE messages.id = heard.message AND heard.level != '';

-- Version 1 does not say why a warning stayed silent, so its record may speak only for
-- the modem that heard it.
UPDATE heard SET other_serial = 1 WHERE level != '' AND message = 0;

-- Format 1. docs/store.md explains the tables.

-- What cannot be derived.

CREATE TABLE record (
    id       INTEGER PRIMARY KEY,
    key      TEXT NOT NULL UNIQUE,
    kind     TEXT NOT NULL,
    changed  TEXT NOT NULL,
    digest   INTEGER NOT NULL,
    sequence INTEGER NOT NULL UNIQUE,
    context  TEXT,
    source   BLOB NOT NULL
);

CREATE TABLE setting (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;

CREATE TABLE harvest (source TEXT PRIMARY KEY, until TEXT NOT NULL) WITHOUT ROWID;

CREATE TABLE push (
    endpoint TEXT NOT NULL,
    graph    TEXT NOT NULL,
    profile  TEXT NOT NULL,
    mapping  TEXT NOT NULL,
    sequence INTEGER NOT NULL,
    sending  REAL,
    PRIMARY KEY (endpoint, graph)
) WITHOUT ROWID;

-- The indexes.

CREATE TABLE entity (
    id       INTEGER PRIMARY KEY,
    label    TEXT NOT NULL,
    dates    TEXT NOT NULL,
    redirect TEXT NOT NULL,
    rank     INTEGER NOT NULL,
    links    TEXT NOT NULL
);

CREATE VIRTUAL TABLE name USING fts5(preferred, variant, tokenize = 'ascii', detail = column, columnsize = 0);

CREATE TABLE link (target TEXT, property TEXT, rank INTEGER, PRIMARY KEY (target, property, rank)) WITHOUT ROWID;

CREATE TABLE link_count (target TEXT, property TEXT, count INTEGER, PRIMARY KEY (target, property)) WITHOUT ROWID;

CREATE TABLE kind_count (kind TEXT PRIMARY KEY, count INTEGER) WITHOUT ROWID;

CREATE TABLE idn (idn TEXT PRIMARY KEY, number TEXT NOT NULL) WITHOUT ROWID;

CREATE TABLE former (id INTEGER, number TEXT, PRIMARY KEY (id, number)) WITHOUT ROWID;
CREATE INDEX former_by_number ON former (number);

CREATE TABLE waiting (id INTEGER, idn TEXT, PRIMARY KEY (id, idn)) WITHOUT ROWID;
CREATE INDEX waiting_by_idn ON waiting (idn);

"""From files to records: unpack, decode, tell the format, cut into batches, parse."""

"""Flow files of every kind: file → grid → table → a record for each gauge."""

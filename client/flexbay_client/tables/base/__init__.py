"""What all parts of the table reader share: sheets, words, the schema, the map and the diagnostics."""

"""What all parts of the table reader share: sheets, words, TableKind, the map and the diagnostics."""

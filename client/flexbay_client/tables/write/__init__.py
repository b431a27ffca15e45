"""What flexbay writes about tables: an instance, the template, a map, and the import report."""

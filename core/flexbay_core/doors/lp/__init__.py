"""The linear program that makes a layout with doors exact. It moves the new aisles too."""

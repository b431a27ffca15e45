"""The user's files as API messages: instances, layouts and results.

The modules here choose the format by a path's extension. They leave spreadsheets to `tables`, DXF to
`drawings`, and the access to the disk to `disk`.
"""

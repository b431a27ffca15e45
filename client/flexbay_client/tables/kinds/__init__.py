"""The kinds of table, one in each module: its columns, its words, and how it is read and written.

`registry` lists them all, and `shared` has what several of them use.
"""

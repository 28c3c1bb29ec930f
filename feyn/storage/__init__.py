"""Files on disk, whatever their format.

`files` turns a path into text, and writes bytes whole or not at all. `gallery` gives the text of
the bundled diagrams by name. `cache` keeps the results of slow work.
"""

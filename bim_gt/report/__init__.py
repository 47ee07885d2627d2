"""Presentation of results: sentences, tables, charts and files.

story.py       `Story`, the content of a report, independent of any file format
kinds/         a module for each kind of result, which builds its `Story` and reads its JSON
parts/         the sentences, tables and charts that several kinds share
writers/       writers of HTML, workbooks, LaTeX, CSV and JSON, the same for every kind
stored.py      `read_result`
validation.py  type checks of a result that was read from JSON
"""

"""Tables in CSV, TSV and workbooks: one grid that every table format reads, edits and creates."""

"""Tables of text cells, from delimited text, workbooks and frames."""

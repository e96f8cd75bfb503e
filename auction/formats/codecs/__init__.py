"""One module for each format. Reading delimited text and workbooks is the job of `tables`."""

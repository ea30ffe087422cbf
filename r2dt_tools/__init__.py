"""What is built on ``r2dt``: the book, the commands, the reader of patient files and the store."""

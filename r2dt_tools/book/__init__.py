"""From notebooks to the book, the design report and the handouts."""

"""The interview as files: the questions to print, and the answers to fill in."""

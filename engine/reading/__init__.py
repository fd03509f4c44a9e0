"""One reader for the files that people really save: probability tables and samples."""

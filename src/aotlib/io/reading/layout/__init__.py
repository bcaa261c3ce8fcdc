"""Where the table sits in a file, and what its rows and columns stand for."""

"""The hermetic compressor: its shell, sump and films, and the compression."""

"""Keys, pads and spent blocks on disk. No other package speaks SQL."""

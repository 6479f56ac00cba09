"""Grids of plans, and the paper's tables and figures. Files are made in memory."""

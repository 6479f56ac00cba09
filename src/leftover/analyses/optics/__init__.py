"""Plans that start from an optical link, steady or along a pass. No key rests on these models."""

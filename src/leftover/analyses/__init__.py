"""The security analyses. `table` lists them, and `interface` says what each provides."""

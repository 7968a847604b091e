"""Every text that a user reads in results, with one folder of TOML files a language."""

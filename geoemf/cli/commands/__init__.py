"""One module a command. Heavy libraries are imported inside the command, to keep --help quick."""

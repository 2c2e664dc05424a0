"""The `bustap` command: one module per subcommand."""

"""What the screens show, kept up to date by background threads. Nothing here draws."""

"""Parts of a screen. They draw only their visible lines, and take no text for markup."""

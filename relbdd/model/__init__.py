"""From the user's question to the one `Problem` that every engine reads."""
